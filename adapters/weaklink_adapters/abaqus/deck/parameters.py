"""The values of *Parameter, and their use as <name>. Nothing in a deck is ever executed."""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Iterable
from typing import Any

from weaklink_adapters.abaqus.deck.card import Card

Values = dict[str, float | str]

_LONGEST_LINE = 500
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "exp")},
    "log": math.log,
    "log10": math.log10,
    "abs": abs,
    "int": int,
    "float": float,
    "min": min,
    "max": max,
}


def evaluate(cards: Iterable[Card]) -> Values:
    """Each parameter's last value, which Abaqus uses everywhere. Those that we cannot work out are absent."""
    values: Values = {"pi": math.pi}
    for card in cards:
        text = card.data.decode().replace("\\\n", " ") if card.keyword == "PARAMETER" else ""
        for line in map(str.strip, text.split("\n")):
            if not line or line.startswith(("#", "import ", "from ")):
                continue
            name, _, expression = map(str.strip, line.partition("="))
            if not name.isidentifier() or ";" in expression or len(line) > _LONGEST_LINE:
                # A branch or a loop could change any of them.
                return {}
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    values[name] = _value(ast.parse(expression, mode="eval").body, values)
            except (
                ArithmeticError,
                LookupError,
                MemoryError,
                RuntimeError,
                SyntaxError,
                TypeError,
                ValueError,
            ):
                values.pop(name, None)
    return values


def _value(node: ast.expr, values: Values) -> float | str:
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float | str):
        return node.value
    if isinstance(node, ast.Name):
        return values[node.id]
    if isinstance(node, ast.UnaryOp):
        return _OPERATORS[type(node.op)](_number(node.operand, values))
    if isinstance(node, ast.BinOp):
        left, right = _number(node.left, values), _number(node.right, values)
        whole = isinstance(left, int) and isinstance(right, int)
        if whole and isinstance(node.op, ast.Div) and left % right:
            raise ValueError("1/2 is 0 or 0.5, depending on the release of Abaqus")
        result = _OPERATORS[type(node.op)](left, right)
        return int(result) if whole and result == int(result) else result
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and not node.keywords:
        found: float = _FUNCTIONS[node.func.id](*(_number(each, values) for each in node.args))
        return found
    raise ValueError("not simple arithmetic")


def _number(node: ast.expr, values: Values) -> float:
    value = _value(node, values)
    if isinstance(value, str) or not abs(value) < 1e100:
        raise ValueError("not a number of ordinary size")
    return value


def substitute(card: Card, values: Values) -> None:
    """Replace each <name> in a card whose data has not been looked at yet."""

    def value_of(match: re.Match[str]) -> str:
        if match[1] not in values:
            raise card.error(
                f"uses <{match[1]}>, which no *Parameter gives by simple arithmetic. Write its value in its "
                "place, or use the .pes file that Abaqus writes, renamed to .inp."
            )
        return str(values[match[1]])

    def filled(text: str) -> str:
        return re.sub(r"<(\w+)>", value_of, text)

    card.parameters = {key: filled(value) for key, value in card.parameters.items()}
    card.pieces = [
        piece._replace(text=filled(piece.text.decode()).encode()) if b"<" in piece.text else piece
        for piece in card.pieces
    ]
