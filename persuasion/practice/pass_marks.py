"""Plans for any two-action game: sort the receivers by their own marks, and run Algorithm 1."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property
from hashlib import blake2b

import numpy as np

from persuasion.games.game import Game
from persuasion.inputs.checks import Floats, divided
from persuasion.planners.messaging import informed_value
from persuasion.planners.ordered.schedules import Planner, Tree, best_cuts
from persuasion.planners.tallies import (
    Line,
    best_votes,
    check_endings,
    flipping,
    greedy_votes,
    tally_count,
)
from persuasion.planners.unordered.menu import Menu, best_choice
from persuasion.plans.building import Asker, Draft, Situation, build, scripted
from persuasion.plans.oracles import Answers, Cell, Flip, arriving, split
from persuasion.plans.policy import pass_or_fail
from persuasion.plans.queries import Query
from persuasion.plans.rules import Rules
from persuasion.practice.ranking import Ranking
from persuasion.practice.samples import SampleGame

# Past any of these, the plan is chosen from fewer candidates.
MARKS = 500  # on one ranking of the states; also the bins of receivers
MARK_CELLS_TIMES_ENTRIES = 500_000  # to choose queries by real answers, with no shared ranking
MARK_BUDGETS = 8  # past that, the plans for this many small budgets are played too
MARK_TALLIES = 150_000  # with flip, these two limit the cuts that are chosen among exactly
MARK_PRODUCTS = 3_000_000_000

Branches = dict[Answers, list[Answers]]


def shortlist(marks: Floats, weights: Floats) -> Floats:
    """At most `MARKS` of these marks: half spaced evenly by weight, and half by size."""
    distinct = np.unique(marks)
    distinct = distinct[np.diff(distinct, prepend=-1) > 1e-13 * distinct]  # not by rounding alone
    if len(distinct) <= MARKS:
        return distinct
    steps = np.linspace(0, 1, MARKS // 2, endpoint=False)
    mass = np.bincount(np.searchsorted(distinct, marks, side="right") - 1, weights).cumsum()
    by_size = np.searchsorted(distinct, distinct[0] + steps / steps[-1] * np.ptp(distinct))
    picked = np.union1d(np.searchsorted(mass, steps * mass[-1]), by_size)
    return np.unique(distinct.take(picked, mode="clip"))


def plainest_between(low: float, high: float) -> float:
    """The number with the fewest decimals in the middle half of an interval."""
    middle = float(low + high) / 2
    rounded = (round(middle, digits) for digits in range(17))
    return next((x for x in rounded if abs(x - middle) <= (high - low) / 4 + 1e-15 and x), high)


def _natural_step(game: Game, marks: Floats) -> float:
    """Whole percentages, unless the sample pins the marks down more finely than that."""
    if not isinstance(game, SampleGame) or not game.is_sampled:
        return 0.0
    type_of, weights = game.planned.type_of, game.planned.game.weights
    means = np.bincount(type_of, marks) / np.maximum(np.bincount(type_of), 1)
    spread = weights @ np.abs(marks - means[type_of])
    return float(10.0 ** np.clip(np.floor(np.log10(spread / 2 + 1e-300)), -6, -2))


class Bins:
    """Receivers grouped by their own marks, and what each shortlisted mark earns from each bin."""

    def __init__(self, given: Game, margin: float) -> None:
        self.game = game = given.planned.game if isinstance(given, SampleGame) else given
        self.aimed_at, everyone = game.with_margin(margin), np.arange(len(game.types))
        # A loss is the more worth passing, the more that she earns by it.
        self.stakes = (game.payoff / game.receivers.span).clip(1e-6)
        self.ranking = Ranking.of(game.utility / self.stakes, game.weights)
        own = self.ranking.own_marks(game, everyone)
        self.step = _natural_step(given, own)
        self.own = self._rounded(own)
        self.edges = shortlist(self.own, game.weights)
        self.bin_of = np.searchsorted(self.edges, self.own, side="right") - 1
        self.weights = np.bincount(self.bin_of, game.weights).astype(float)
        self.marks = self._marks(self.ranking, game.weights)
        earned = self.ranking.earnings(self.aimed_at, game.weights, self.marks, self.bin_of)
        self.earned = earned / game.receivers.span
        self.policies: dict[bytes, Floats] = {}

    def _rounded(self, marks: Floats) -> Floats:
        return (np.floor(marks / self.step + 1e-9) * self.step).round(9) if self.step else marks

    def _marks(self, ranking: Ranking, weights: Floats) -> Floats:
        """The marks worth trying on the receivers who have some weight."""
        present = np.flatnonzero(weights)
        own = shortlist(self._rounded(ranking.own_marks(self.aimed_at, present)), weights[present])
        return np.append(own[(own > 0) & (own < ranking.top)], ranking.top)

    @cached_property
    def values(self) -> Floats:
        """``values[i, j]`` is what the best single mark earns from bins i to j."""
        values = np.zeros((len(self.edges), len(self.edges)))
        running = self.earned.cumsum(axis=0)
        for low, below in enumerate(running - self.earned):
            values[low, low:] = (running[low:] - below).max(axis=1)
        return values

    def question(self, cut: int) -> Floats:
        """A mark that lies between the own marks of bins ``cut`` and ``cut + 1``."""
        low, high = self.own[self.bin_of == cut].max() + self.step, self.edges[cut + 1]
        low += (1 - self.game.gap) * (high - low)
        return self.ranking.message(plainest_between(low, high))

    def policy(self, weights: Floats) -> Floats:
        """The best policy of "fail" and "pass", given the sender's weights on the receivers."""
        # Many of the plans that are tried meet one cell. Where answers flip, its weights differ.
        key = blake2b((weights / weights.sum()).astype(np.float32)).digest()
        if key not in self.policies:
            self.policies[key] = pass_or_fail(self._best_message(weights))
        return self.policies[key]

    def _best_message(self, weights: Floats) -> Floats:
        if self.ranking.is_shared:
            shares = divided(np.bincount(self.bin_of, weights).astype(float), self.weights)
            tried, earned = [(self.ranking, self.marks)], [shares @ self.earned]
        else:  # those who are left may do better on a ranking of their own
            left = np.flatnonzero(weights)
            own = Ranking.of(self.aimed_at.utility[:, left] / self.stakes[:, left], weights[left])
            tried = [(own, self._marks(own, weights)), (self.ranking, self.marks)]
            earned = [
                x.earnings(self.aimed_at, weights, marks, 0 * self.bin_of)[0] for x, marks in tried
            ]
        enough = max(x.max() for x in earned) * (1 - 1e-13)
        k = int(earned[0].max() < enough)
        ranking, marks = tried[k]
        return ranking.message(marks[np.argmax(earned[k] >= enough)])

    def worth(self, weights: Floats) -> float:
        """What that policy really earns."""
        return float(self.game.receivers.earnings(self.policy(weights)) @ weights)


def pass_mark_plan(game: Game, rules: Rules, method: str = "pass_marks") -> Draft:
    """The best plan in which every query is a pass mark, and every policy some receiver's own."""
    if not isinstance(game, Game):
        raise ValueError("Pass marks are for a Game, with two actions. Leave method out.")
    if rules.flip is not None:
        check_endings(rules.queries, len(game.type_of))
    # Users try one budget after another on a sample, whose bins are slow to make.
    kept: dict[float, tuple[Bins, float]] = game.prepared if isinstance(game, SampleGame) else {}
    if rules.margin not in kept:
        kept.clear()
        kept[rules.margin] = Bins(game, rules.margin), informed_value(game)
    bins, bound = kept[rules.margin]

    def draft(ask: Asker, branches: Branches) -> Draft:
        def message(at: Situation) -> Floats:
            return bins.policy(
                at.belief if bins.game is game else _belief(bins.game, rules, ask, at)
            )

        return Draft(
            "pass_marks", "bound", ask, message, bound=bound, branches=branches, tidy=False
        )

    drafts = [draft(*candidate) for candidate in _candidates(game, bins, rules, method)]
    if len(drafts) == 1:
        return drafts[0]
    return max(drafts, key=lambda x: round(build(game, rules, x).value / game.receivers.span, 12))


def _belief(planned: Game, rules: Rules, ask: Asker, at: Situation) -> Floats:
    """Her belief over the receivers that she planned for, after the same answers."""
    cell, heard = Cell.everyone(planned), 0
    while heard < len(at.history):
        queries = ask(Situation(at.history[:heard], cell.simulated, at.belief))
        said, heard = at.history[heard : heard + len(queries)], heard + len(queries)
        cell = split(planned, queries, cell, rules.flip).get(said, cell)
    chances = arriving(planned, None, *cell)
    return chances / chances.sum() if chances.any() else planned.weights


def _candidates(
    game: Game, bins: Bins, rules: Rules, method: str
) -> Iterator[tuple[Asker, Branches]]:
    """The ways of asking that are worth playing, those with the fewest queries first.

    If the types share the ranking, every query is a threshold, and the best script is known. If
    not, a type may refuse a mark below his own, and a cell may be worth more than its bins say.
    Then the queries are chosen by their real answers, with as large a budget as that allows, and
    the script for each larger budget is played against that choice.
    """
    cuts = len(bins.edges) - 1
    ask = cache(lambda cut: Query(game, bins.question(cut)))
    budgets = [cuts if rules.queries is None else rules.queries]
    # To choose among plans by what they earn on held-out draws would flatter the winner.
    if not bins.ranking.is_shared and not bins.step:
        budgets = sorted({*range(min(budgets[0], MARK_BUDGETS)), *budgets})
        most = MARK_CELLS_TIMES_ENTRIES // bins.game.beliefs.size
        # k queries leave at most (2 cuts)^k different cells, and each is a set of types.
        small = [k for k in budgets if min(2 ** len(bins.own), (2 * cuts) ** k) <= most]
        if rules.flip is None and (exact := max(small, default=0)):
            menu = Menu(bins.game, replace(rules, queries=exact), map(ask, range(cuts)), bins.worth)
            yield best_choice(menu, rules).ask, {}
            budgets = [k for k in budgets if k > exact]
    prices = np.full(cuts, rules.cost / game.receivers.span)
    for budget in budgets:
        if rules.flip is None:
            tree = Planner(bins.weights, prices, budget, rules.adaptive)(bins.values).tree
            yield scripted(
                {said: tuple(map(ask, asked)) for said, asked in _by_history(tree, 0, cuts)}
            )
        else:
            votes = _despite_flips(bins, prices, rules.flip, budget, method)
            yield scripted({said: (ask(cut),) for said, cut in votes.items()})


def _by_history(
    tree: Tree, low: int, high: int, said: Answers = ()
) -> Iterator[tuple[Answers, Sequence[int]]]:
    """Each run of answers that starts with ``said``, and the cuts to ask after it."""
    cuts = tree.get((low, high), ())
    yield said, cuts
    if len(cuts) == 1:
        yield from _by_history(tree, low, cuts[0], (*said, 0))
        yield from _by_history(tree, cuts[0] + 1, high, (*said, 1))


def _despite_flips(
    bins: Bins, prices: Floats, flip: Flip, budget: int, method: str
) -> dict[Answers, int]:
    """The better of greedy choice among all the cuts, and exact choice among the most useful."""
    line = Line.of_policies(bins.weights, prices, flipping(len(bins.weights), flip), bins.earned)
    if method == "greedy":
        return greedy_votes(line, budget).cuts
    room = MARK_PRODUCTS // len(bins.marks)
    count = max(
        cuts
        for cuts in range(len(prices) + 1)
        if tally_count(cuts, budget) <= min(MARK_TALLIES, room // max(cuts, 1))
    )
    if count == len(prices):
        return best_votes(line, budget).cuts
    useful = np.array(best_cuts(bins.values, count, 0 * prices)[1], dtype=int)
    weights, earned = (np.add.reduceat(x, [0, *useful + 1]) for x in (bins.weights, bins.earned))
    exact = best_votes(
        Line.of_policies(weights, prices[useful], flipping(len(weights), flip), earned), budget
    )
    greedy = greedy_votes(line, budget)
    if greedy.value > exact.value:
        return greedy.cuts
    return {said: int(useful[cut]) for said, cut in exact.cuts.items()}
