"""Algorithm 2 step by step, and the two lemmas behind it."""

from typing import Any

import numpy as np
from traitlets import validate

from persuasion import Game, paper, solve
from persuasion.inputs.checks import fraction, whole_number
from persuasion.viz.live.figure import LiveFigure, linked, shared, stylesheet
from persuasion.viz.live.inputs import at_most

SETTINGS = ("market", "prices", "square", "states", "types")
PRICES = (0.01, 0.02, 0.05)
MAX_QUERIES = 3


class Rounding(LiveFigure):
    """Drag the bins of Algorithm 2, and see what its plan promises and earns.

    Parameters
    ----------
    setting
        ``"market"`` steps through Algorithm 2 on 100 states and 100 types (Theorem 3.7).
        ``"prices"`` charges for each query (Corollary B.1), and ``"square"`` rounds the continuous
        unit square (Corollary 3.10). ``"states"`` steps through the proof of Lemma 3.2, and
        ``"types"`` shows Lemma 3.3.
    epsilon
        The size of a bin: a whole number of hundredths, from 0.05 to 0.5.
    queries
        The budget in the market and the square, at most 3.
    step
        The step to start from. Algorithm 2 ends at step 4, and the proof of Lemma 3.2 at step 3.

    Examples
    --------
    >>> from persuasion.viz import live
    >>> figure = live.Rounding("square", epsilon=0.25)
    >>> [round(value, 3) for value in figure.optima[:2]]
    [0.5, 0.625]
    """

    _esm = linked("rounding.js")
    _css = stylesheet("rounding.css")
    setting: str = shared(read_only=True)
    epsilon: float = shared()
    queries: int = shared()
    step: int = shared()
    prices: list[float] = shared(read_only=True)
    optima: list[float] = shared(read_only=True)

    def __init__(
        self, setting: str = "market", epsilon: float = 0.2, queries: int = 2, step: int = 0
    ) -> None:
        if not isinstance(setting, str) or setting not in SETTINGS:
            raise ValueError(f"setting must be one of {', '.join(SETTINGS)}, not {setting!r}.")
        super().__init__(epsilon=epsilon, queries=queries)
        self.set_trait("setting", setting)
        self.step = step
        self.set_trait("prices", list(PRICES))
        self.set_trait("optima", _optima(setting))

    def _room(self) -> tuple[int, int]:
        return {"states": (580, 745), "types": (500, 685)}.get(self.setting, (515, 885))

    @validate("epsilon")
    def _check_epsilon(self, proposal: Any) -> float:
        hundredths = 100 * fraction(proposal.value, "epsilon")
        if not 5 <= round(hundredths) <= 50 or abs(hundredths - round(hundredths)) > 1e-9:
            raise ValueError(
                f"This figure draws an epsilon of 0.05, 0.06 and so on up to 0.5, not "
                f"{proposal.value!r}. For any other, use persuasion.rounding.algorithm_2."
            )
        return round(hundredths) / 100

    @validate("queries")
    def _check_queries(self, proposal: Any) -> int:
        queries = whole_number(proposal.value, "queries")
        at_most(MAX_QUERIES, queries, "queries")
        return queries

    @validate("step")
    def _check_step(self, proposal: Any) -> int:
        step = whole_number(proposal.value, "step")
        at_most(3 if self.setting == "states" else 4, step, "steps")
        return step


def _optima(setting: str) -> list[float]:
    """The real game's best value at each budget or price. The browser solves only rounded games."""
    budgets = range(MAX_QUERIES + 1)
    if setting == "square":
        return [paper.algorithm_1(_square_values(), 2**K - 1)[0] for K in budgets]
    points = (np.arange(100) + 0.5) / 100
    market = Game(np.ones((100, 100)), points[:, None] - (0.85 - 0.4 * points**2))
    if setting == "market":
        return [solve(market, K).value for K in budgets]
    if setting == "prices":
        return [solve(market, cost=price).value for price in PRICES]
    return []


def _square_values() -> np.ndarray:
    """The value of each cell [a, b] of the continuous square, with ends at multiples of 1/120.

    The best policy pools the top 2a of the states, which persuades the whole cell, and reveals
    the others.
    """
    ends = np.linspace(0, 1, 121)
    a, b = ends[:-1, None], ends[1:]
    pooled, revealed = np.minimum(2 * a, 1) * (b - a), np.maximum(b - 2 * a, 0) ** 2 / 2
    return np.asarray(np.triu(pooled + revealed))
