"""The most likely prior with monotone likelihood ratios."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np
import pandas as pd
from scipy.special import rel_entr

from persuasion import checks
from persuasion.checks import Floats
from persuasion.labels import aligned
from persuasion.prior import labelled_table

MAX_CELLS = 10_000


def fit_monotone(counts: Any, pseudo_count: float | None = None) -> Any:
    """The maximum-likelihood prior in which higher types believe in higher states.

    It maximises ``sum(counts * log(prior))`` over log-supermodular priors. With a utility that
    rises with the state and does not fall with the type, the result is an ordered game.

    Parameters
    ----------
    counts
        A states x types table, lowest first on both axes. A warning says if it seems reversed.
    pseudo_count
        Added to every cell first. The default is 0.5 if some cell is empty, and 0 otherwise.

    Returns
    -------
    A table that sums to 1: a DataFrame with the same labels if ``counts`` is one, else an array.

    Examples
    --------
    >>> fit_monotone([[30, 10, 20], [10, 20, 10]]).round(3).tolist()
    [[0.3, 0.15, 0.15], [0.1, 0.15, 0.15]]
    """
    table = labelled_table(counts, "counts")[0]
    if table.size > MAX_CELLS:
        raise checks.TooLargeError(
            f"counts has {table.size:,} cells, past the limit of {MAX_CELLS:,}. Use fewer bands."
        )
    _warn_if_reversed(table)
    shares = table + _pseudo_count(table, pseudo_count)
    shares /= shares.sum()
    prior = _with_margins_of(shares, _log_odds_ratios(shares))
    if isinstance(counts, pd.DataFrame):
        return pd.DataFrame(prior, counts.index.copy(), counts.columns.copy())
    return prior


def _pseudo_count(table: Floats, given: float | None) -> float:
    if given is None and table.all():
        return 0.0
    if given is None and (table == table.round()).all():
        return 0.5
    amount = checks.non_negative(0 if given is None else given, "pseudo_count")
    if amount.ndim or not (table + amount).all():
        raise ValueError(
            "pseudo_count must be one number, and positive if counts has empty cells: about half "
            "the weight of one observation."
        )
    return float(amount)


def _warn_if_reversed(table: Floats) -> None:
    shares = table / table.sum()
    rows, columns = (
        np.arange(n) - np.arange(n) @ shares.sum(1 - k) for k, n in enumerate(table.shape)
    )
    if rows @ shares @ columns < -1e-9:
        warnings.warn(
            "In this table higher types go with lower states, so the fit will erase most of what "
            "the type says. List both lowest first; counts.iloc[:, ::-1] reverses the types.",
            stacklevel=3,
        )


def _interactions(logs: Any) -> Any:
    """The log odds ratio of every 2 x 2 block of neighbouring cells."""
    return logs[1:, 1:] + logs[:-1, :-1] - logs[1:, :-1] - logs[:-1, 1:]


def _log_odds_ratios(shares: Floats) -> Floats:
    observed: Floats = _interactions(np.log(shares))
    if (observed >= -1e-12).all():
        return np.maximum(observed, 0)
    # The Poisson likelihood has the same maximiser and needs no constraint on the total.
    # Measuring from the data keeps every exponential near 1.
    change = cp.Variable(shares.shape)
    likelihood = cp.sum(cp.multiply(shares * shares.size, change - cp.exp(change)))
    problem = cp.Problem(cp.Maximize(likelihood), [observed + _interactions(change) >= 0])
    for solver, options in (cp.CLARABEL, {}), (cp.SCS, {"eps": 1e-8}):
        try:
            with warnings.catch_warnings(action="ignore"):  # the status is checked instead
                problem.solve(solver=solver, **options)
        except cp.SolverError:
            continue
        if problem.status == cp.OPTIMAL:
            fitted = observed + _interactions(change.value)
            return np.where(fitted > 1e-6, fitted, 0.0)  # solver noise must not cross two types
    raise checks.SolverError("The fit did not converge. Use fewer bands or a larger pseudo_count.")


def _with_margins_of(shares: Floats, log_odds_ratios: Floats) -> Floats:
    """The table with these odds ratios and the data's row and column sums, as the optimum has."""
    logs = np.pad(log_odds_ratios.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    residual = np.log(shares) - logs
    prior: Floats = np.exp(logs + residual.mean(1)[:, None] + residual.mean(0) - residual.mean())
    rows, columns = shares.sum(axis=1), shares.sum(axis=0)
    for _ in range(10_000):
        prior *= (rows / prior.sum(axis=1))[:, None]
        prior *= columns / prior.sum(axis=0)
        if np.allclose(prior.sum(axis=1), rows, rtol=1e-12, atol=0):
            break
    return prior


@dataclass(frozen=True)
class FitDistance:
    """How far a fitted prior lies from the data.

    Attributes
    ----------
    moved
        The share of all observations that would have to change cell (total variation).
    deviance
        Twice the log-likelihood lost against the raw table, in the unit of the counts.
    cell, observed, fitted
        The (state, type) that changed most, and its count in the data and under the fit.
    """

    moved: float
    deviance: float
    cell: tuple[Hashable, Hashable]
    observed: float
    fitted: float

    def __str__(self) -> str:
        return (
            f"The fit moves {self.moved:.1%} of the data (deviance {self.deviance:.1f}). Largest "
            f"change: state {self.cell[0]}, type {self.cell[1]}, from {self.observed:g} to "
            f"{self.fitted:.1f}."
        )


def fit_distance(counts: Any, prior: Any) -> FitDistance:
    """Measure how far ``prior`` moved the table ``counts``.

    >>> counts = [[30, 10, 20], [10, 20, 10]]
    >>> round(fit_distance(counts, fit_monotone(counts)).moved, 3)
    0.1
    """
    table, states, types = labelled_table(counts, "counts")
    fitted = checks.weight_table(
        aligned(prior, "prior", ("state", states), ("type", types)), "prior"
    )
    if fitted.shape != table.shape:
        raise ValueError(f"counts has shape {table.shape} but prior has shape {fitted.shape}.")
    fitted *= table.sum() / fitted.sum()
    change = np.abs(fitted - table)
    w, t = np.unravel_index(change.argmax(), change.shape)
    return FitDistance(
        moved=float(change.sum() / table.sum() / 2),
        deviance=float(2 * rel_entr(table, fitted).sum()),
        cell=(states[w], types[t]),
        observed=float(table[w, t]),
        fitted=float(fitted[w, t]),
    )
