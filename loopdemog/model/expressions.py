"""Matrices of symbols and exact numbers, for sympy.

Text is turned into expressions by walking Python's syntax tree, so nothing in it is evaluated.
"""

import ast
import operator
from collections.abc import Iterable
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from loopdemog.errors import LoopdemogError, located
from loopdemog.model.matrices import Names, as_names, numbered, told_apart
from loopdemog.model.model import Model

MAX_SYMBOLIC_STAGES = 8

_LONGEST, _HIGHEST_POWER = 120, 12
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_NOT_NAMES = ("na", "nan", "inf", "null", "none", "λ")


def expression(cell: Any) -> Any:
    """A rate as a sympy expression. Decimals are exact, and symbols are positive.

    >>> expression("0.5 * s * (1 - g)")
    s*(1 - g)/2
    """
    import sympy

    if isinstance(cell, sympy.Expr):
        result = cell.xreplace(
            {x: sympy.Rational(f"{float(x)!r}") for x in cell.atoms(sympy.Float)}
        )
    elif isinstance(cell, Fraction | Integral):
        result = sympy.Rational(int(cell.numerator), int(cell.denominator))
    else:
        result = _parsed(repr(float(cell)) if isinstance(cell, Real) else str(cell).strip())
    if result.has(sympy.zoo, sympy.nan, sympy.oo, sympy.I):
        raise LoopdemogError(f"'{cell}' is not a finite real number.", "not a number")
    if any(symbol.name in ("λ", "lambda") for symbol in result.free_symbols):
        raise LoopdemogError("λ is the growth rate. Give the rate another name.")
    if result.is_negative:
        raise LoopdemogError(f"the rate '{cell}' is negative. Enter 0 or more.", "negative rate")
    return result


def _parsed(text: str) -> Any:
    import sympy

    def build(node: ast.expr, in_power: bool = False) -> Any:
        match node:
            case ast.Name(id=name) if name.casefold() not in _NOT_NAMES:
                return sympy.Symbol(name, positive=True)
            case ast.Constant(value=value) if type(value) in (int, float):
                return sympy.Rational(repr(value))
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -build(operand, in_power)
            case ast.BinOp(op=ast.Pow(), left=left, right=ast.Constant(value=int(power))) if (
                power <= _HIGHEST_POWER and not in_power
            ):
                return build(left, in_power=True) ** power
            case ast.BinOp(op=op, left=left, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](build(left, in_power), build(right, in_power))
        raise ValueError

    try:
        if len(text) <= _LONGEST:
            source = text.translate(str.maketrans({"^": "**", "·": "*", "×": "*", "−": "-"}))
            return build(ast.parse(source, mode="eval").body)
    except (SyntaxError, ValueError, TypeError, RecursionError):
        pass
    raise LoopdemogError(
        f"'{text[:_LONGEST]}' is not a rate. Use numbers, names such as f or p1, brackets, "
        f"+ - * / and whole powers up to ^{_HIGHEST_POWER}.",
        "not an expression",
    )


def symbolic_matrix(matrix: Any, stages: Iterable[object] | None = None) -> tuple[Any, Names]:
    """A sympy matrix and its stages, from rows of rates, a sympy matrix or a model's mean."""
    import sympy

    if hasattr(matrix, "columns") or hasattr(matrix, "toarray"):
        matrix = Model(matrix)
    if isinstance(matrix, Model):
        stages = matrix.stages if stages is None else stages
        check_symbolic_size(len(matrix.stages))
        # Averaging leaves rounding in the last digits, which would make unreadable fractions.
        matrix = [[f"{rate:.14g}" for rate in row] for row in matrix.mean]
    if not isinstance(matrix, Iterable | sympy.MatrixBase) or isinstance(matrix, str):
        raise LoopdemogError("give the matrix as rows of rates, such as [[0, 'f'], ['p', 's']].")
    rows = matrix.tolist() if hasattr(matrix, "tolist") else list(matrix)
    check_symbolic_size(len(rows))
    if not rows or any(not isinstance(row, list | tuple) or len(row) != len(rows) for row in rows):
        raise LoopdemogError("the matrix must be square, with a row and a column for each stage.")
    names = numbered(len(rows)) if stages is None else told_apart(as_names(stages, "stages"))
    if len(names) != len(rows):
        raise LoopdemogError(f"there are {len(names)} stage names for {len(rows)} stages.")
    result = sympy.zeros(len(rows))
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            with located(f"row {i + 1}, column {j + 1}"):
                result[i, j] = expression(cell)
    return sympy.ImmutableMatrix(result), names


def check_symbolic_size(stages: int) -> None:
    """Refuse a matrix that is too large for algebra."""
    if stages > MAX_SYMBOLIC_STAGES:
        raise LoopdemogError(
            f"algebra is limited to {MAX_SYMBOLIC_STAGES} stages, and this has {stages}. "
            "Use `analyze`.",
            "too large",
        )
