"""*Nset and *Elset."""

import numpy as np

from weaklink_adapters.abaqus.deck.card import Card
from weaklink_adapters.abaqus.deck.numbers import is_whole_numbers, labels, table
from weaklink_adapters.abaqus.deck.scope import SHIFT, Listing, Scope, Thing, counting, distinct
from weaklink_core.arrays import Ints


def read_set(card: Card, scope: Scope) -> None:
    thing: Thing = "node" if card.keyword == "NSET" else "element"
    card.allow(*{card.keyword, "ELSET"}, "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED", "INPUT")
    name = card.required(card.keyword)
    owner = scope.instance(card, card.name("INSTANCE")) if card.name("INSTANCE") else scope
    prefix = 0 if owner is scope else owner.number << SHIFT
    if thing == "node" and "ELSET" in card.parameters:
        names = [card.name("ELSET"), *(each for row in card.rows() for each in row)]
        keys = named = _nodes_of(owner, owner.all_members(card, "element", names))
        scope.budget.spend(card, len(keys))
    elif "GENERATE" in card.parameters:
        keys, named = _generated(card, scope)
    elif is_whole_numbers(card.data):
        values = labels(card, table(card).values, 0)
        keys = named = values[values > 0]
    else:
        keys = owner.all_members(card, thing, [each for row in card.rows() for each in row])
        scope.budget.spend(card, len(keys))
        # What nested sets hold has been listed already.
        known = [each for row in card.rows() for each in row if each.rpartition(".")[2].isdigit()]
        named = owner.all_members(card, thing, known)
        keys = keys if "UNSORTED" in card.parameters else distinct(keys)
    if "UNSORTED" in card.parameters:
        scope.unsorted.add(name)
    scope.listings.append(Listing(card, thing, named | prefix))
    scope.add_to_set(thing, name, keys | prefix)


def _generated(card: Card, scope: Scope) -> tuple[Ints, Ints]:
    """All labels in the ranges, which may span gaps, and the last of each."""
    found = table(card)
    first, last, step = labels(card, found.padded(3), 0).T
    last, step = np.where(last == 0, first, last), np.maximum(step, 1)
    found.refuse((last < first) | (found.counts > 3), "with GENERATE needs first, last and step. Correct it.")
    counts = (last - first) // step + 1
    scope.budget.spend(card, counts.sum())
    row, place = counting(counts)
    return first[row] + place * step[row], first + (counts - 1) * step


def _nodes_of(scope: Scope, elements: Ints) -> Ints:
    keys = [np.empty(0, np.int64)]
    for number, owner in enumerate([scope, *scope.instances.values()]):
        for group in owner.elements:
            nodes = group.nodes[np.isin(group.labels | number << SHIFT, elements)]
            keys.append(nodes[nodes > 0] | number << SHIFT)
    return distinct(np.concatenate(keys))
