"""Turn what users pass into clean arrays, or say what is wrong with it."""

import inspect
import math
import warnings
from numbers import Real
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from persuasion import limits
from persuasion.limits import TooLargeError as TooLargeError

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
_Scalar = TypeVar("_Scalar", bound=np.generic)


class SolverError(RuntimeError):
    """A numerical solver failed, or its answer did not survive being checked."""


def warn(message: str) -> None:
    """Warn, pointing at the user's own line of code."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("persuasion."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def frozen(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """Make an array that we own read-only."""
    array.flags.writeable = False
    return array


def divided(amounts: Floats, totals: Floats) -> Floats:
    """Each amount over its total. Where a total is 0, its amount stays as it is."""
    return amounts / np.where(totals > 0, totals, 1)


def _refuse(wrong: Bools, array: Any, name: str, remedy: str) -> None:
    """Name the first entry that is ``wrong``, if any is."""
    if wrong.any():
        index = np.argwhere(wrong)[0].tolist()
        item = array.item(*index)
        shown = f"{item:g}" if isinstance(item, float) else repr(item)
        shown = {"nan": "missing (NaN)", "inf": "infinite", "-inf": "infinite"}.get(shown, shown)
        raise ValueError(f"{name}{index or ''} is {shown}; {remedy}.")


def numbers(value: Any, name: str) -> Floats:
    """A copy of ``value`` as finite floats."""
    if hasattr(value, "toarray"):  # a sparse matrix
        if math.prod(value.shape) > limits.SPARSE_ENTRIES:
            raise TooLargeError(f"{name} has over {limits.SPARSE_ENTRIES:,} cells. Merge types.")
        value = value.toarray()
    try:
        raw = np.ma.filled(value.astype(float), np.nan) if np.ma.isMA(value) else np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths; make it rectangular.") from None
    if raw.dtype.kind not in "biuf":
        items = np.asarray(value, dtype=object)
        hint = ". If a column holds labels, make it the index" if hasattr(value, "columns") else ""
        wrong = [isinstance(x, str | complex) or not hasattr(x, "__float__") for x in items.flat]
        _refuse(
            np.array(wrong, bool).reshape(items.shape),
            items,
            name,
            f"it must be a real number{hint}",
        )
    array = raw.astype(float)
    _refuse(~np.isfinite(array), array, name, "put a finite number there")
    return array


def non_negative(value: Any, name: str) -> Floats:
    """A copy of ``value`` as finite floats, none below zero."""
    array = numbers(value, name)
    _refuse(array < 0, array, name, f"{name} cannot be negative. Use 0 or more")
    return array


def probabilities(value: Any, name: str) -> Floats:
    """A copy of ``value`` with every entry in [0, 1]."""
    array = non_negative(value, name)
    _refuse(array > 1 + 1e-12, array, name, "it is a probability, so use 0 to 1")
    return np.minimum(array, 1.0)


def distributions(array: Floats, name: str) -> Floats:
    """Check that each row sums to 1, up to rounding."""
    totals = array.sum(axis=1, keepdims=True)
    worst = int(np.abs(totals - 1).argmax())
    if abs(totals.flat[worst] - 1) > 1e-6:
        raise ValueError(
            f"Each row of {name} must sum to 1, but row {worst} sums to "
            f"{totals.flat[worst]:.7g}. Divide it by its sum, or transpose {name}."
        )
    return np.asarray(array / totals)


def weight_table(value: Any, name: str) -> Floats:
    """A states x types table of non-negative weights, not all zero."""
    table = non_negative(value, name)
    if table.ndim != 2 or table.size == 0:
        raise ValueError(
            f"{name} must be a table with a row for each state and a column for each type, "
            f"but its shape is {table.shape}. For one type, write [[0.7], [0.3]]."
        )
    if not table.any():
        advice = "at least one must be positive. If it was reindexed, no label matched"
        raise ValueError(f"Every weight in {name} is zero; {advice}.")
    return table


def whole_number(value: Any, name: str, least: int = 0) -> int:
    """``value`` as an int, if it is a whole number of at least ``least``."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and least <= value < math.inf and value == int(value)):
        raise ValueError(f"{name} must be a whole number, {least} or more, but it is {value!r}.")
    return int(value)


def fraction(value: Any, name: str, *, zero: bool = True, one: bool = True) -> float:
    """One number between 0 and 1; ``zero`` and ``one`` say whether the ends are allowed."""
    array = numbers(value, name)
    inside = array.ndim == 0 and (0 < array < 1 or (zero and array == 0) or (one and array == 1))
    if isinstance(value, bool) or not inside:
        low, high = "at least 0" if zero else "above 0", "at most 1" if one else "below 1"
        raise ValueError(f"{name} must be one number, {low} and {high}, but it is {value!r}.")
    return float(array)


def observed_counts(counts: Any) -> Floats:
    """A states x types table of counts. Weighted ones need not be whole, but shares are refused."""
    table = weight_table(counts, "counts")
    is_whole, line = not (table % 1).any(), shares_by_line(table)
    if line and np.asarray(counts).dtype.kind in "iu":  # percentages, or a quota of 100 for each
        if isinstance(counts, pd.DataFrame) and counts.attrs.get("total") != table.sum():
            raise ValueError(
                f"Each {line} of counts adds up to 100, as percentages do. Pass the numbers of "
                "observations or, if these are they, set counts.attrs['total'] to their sum."
            )
        if not isinstance(counts, pd.DataFrame):
            warn(f"Each {line} of counts adds up to 100, and is taken for that many observations.")
    elif line or (not is_whole and (table.sum() < 1.5 or _are_shares(table.reshape(1, -1)))):
        raise ValueError(
            "counts seems to hold shares or percentages, which hide the size of the sample. Pass "
            "the numbers of observations, as integers. For a known prior, use ps.Game."
        )
    return table


def shares_by_line(table: Floats) -> str | None:
    """Either "row" or "column", if every one of those has been scaled to 1 or to 100."""
    lines = {"row": table[table.any(axis=1)], "column": table.T[table.any(axis=0)]}
    return next((name for name, x in lines.items() if min(x.shape) > 1 and _are_shares(x)), None)


def _are_shares(rows: Floats) -> bool:
    """Whether each row sums to 1 or to 100, but for the rounding that the entries show."""
    rows = rows.clip(max=1000)  # so that nothing overflows
    digits = next((d for d in range(5) if np.allclose(rows, rows.round(d), 1e-7, 0)), 5)
    slack, sums = 10.0**-digits * np.sqrt(rows.shape[1]), rows.sum(axis=1)
    wholes = (1, 100) if digits else (100,)
    return any(np.allclose(sums, x, 1e-6, min(slack, x / 30)) for x in wholes)
