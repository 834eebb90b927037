"""What a .frd file and its deck show of a result set's non-linearity."""

from weaklink_adapters.abaqus.deck import Deck
from weaklink_adapters.calculix import records
from weaklink_adapters.calculix.blocks import Layout, Result
from weaklink_core.model import Case, Stress
from weaklink_core.nonlinearity import Nonlinearity

_LINEAR_ANALYSES = (2, 4)
"""Frequency and buckling."""


def nonlinearity(
    layout: Layout, result: Result, deck: Deck | None, case: Case, stress: Stress
) -> Nonlinearity:
    # These may repeat the plastic strain of the state before them.
    if result.analysis in _LINEAR_ANALYSES or (deck and deck.procedures.is_perturbation(case)):
        return Nonlinearity.NONE
    beside = {each.name: each for each in layout.results if each.frame == result.frame}
    if deck:
        causes = deck.procedures.of(case, stress)
    else:
        # Only a deck tells tied contact from the other kinds.
        has_contact = any(each.name == "CONTACT" for each in layout.results)
        causes = Nonlinearity.CONTACT if has_contact else Nonlinearity.NONE
    return causes.given(_has_yielded(layout, beside["PE"], result) if "PE" in beside else None)


def _has_yielded(layout: Layout, strain: Result, stress: Result) -> bool | None:
    span = strain.span
    with layout.reading(span) as body:
        values = records.node_values(body, span.form, span.count, len(strain.components))[1]
    if values.any():
        return True
    return False if span.count >= stress.span.count else None
