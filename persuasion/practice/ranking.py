"""Pass marks: the messages that pass the best states, down to some share of one.

Number the states by level, best first. The pass mark 2.4 is sent on levels 0 and 1, and on 40% of
level 2. If a receiver shares this ranking, his expected gain rises and then falls as the mark
grows, so he acts exactly up to a mark of his own.
"""

from typing import NamedTuple

import numpy as np

from persuasion import limits, progress
from persuasion.games.base import TOLERANCE, lenient
from persuasion.games.game import Game
from persuasion.inputs.checks import Floats, Ints, divided
from persuasion.plans.queries import Query
from persuasion.practice.people import check_pilotable

_FEW_STATES = 100  # up to here, a product of matrices is quicker than a running sum
_PILOT_QUESTIONS = 8
_SHARES = np.outer(0.1 ** np.arange(2, 8), np.arange(10, 100))
"""A mark passes a share of one state, which has two digits so that it is easy to say."""


class Ranking(NamedTuple):
    """The level of each state, the mark that passes all, and whether every type ranks them so."""

    level: Ints
    top: int
    is_shared: bool

    @classmethod
    def of(cls, utility: Floats, weights: Floats) -> "Ranking":
        """Rank the states by the average utility of these types. Equal states share a level."""
        utility = divided(utility, np.abs(utility).max(axis=0))
        # Of two states with one average, the more divisive is first, since somebody likes it more.
        utility += 1e-6 * utility**2
        best_first = np.argsort(-(utility @ weights))
        drops = utility[best_first[:-1]] - utility[best_first[1:]]
        # Drops that cancel but for rounding are a tie, in whatever order they were added up.
        is_lower = drops @ weights > TOLERANCE * (np.abs(drops) @ weights)
        level = np.append(0, is_lower.cumsum())[np.argsort(best_first)]
        is_shared = (drops >= 0).all() and not drops[~is_lower].any()
        return cls(level, int(is_lower.sum()) + 1, bool(is_shared))

    def message(self, mark: float) -> Floats:
        """P(pass | state)."""
        chances = np.clip(mark - self.level, 0, 1)
        plain = chances.round(9)  # 2.4 - 2 is not quite 0.4
        return np.asarray(np.where(abs(plain - chances) <= 1e-11 * chances, plain, chances))

    def _passed(self, table: Floats) -> Floats:
        """How much of a table, states x types, each whole mark passes."""
        if len(table) <= _FEW_STATES:
            return np.asarray((self.level < np.arange(self.top + 1)[:, None]) @ table)
        order = self.level.argsort()
        totals = np.vstack([0 * table[0], table[order].cumsum(axis=0)])
        return totals[self.level[order].searchsorted(np.arange(self.top + 1))]

    def own_marks(self, game: Game, types: Ints) -> Floats:
        """The largest mark on which each of these types acts, or 0.

        He takes as many whole levels as he will, and spends the gain that is left on the next.
        """
        gains, each = game.receivers.gains.take(types, axis=1), np.arange(len(types))
        whole = self.top - (self._passed(lenient(gains))[::-1] >= 0).argmax(axis=0)
        left, after = self._passed(gains)[[whole, np.minimum(whole + 1, self.top)], each]
        share = np.divide(left, left - after, out=0 * left, where=(left > 0) & (left > after))
        marks = whole + np.minimum(share, 1)
        rounded_up = marks - whole > share * (1 + 1e-12)
        marks[~game.receivers.persuadable[types]] = 0
        return np.asarray(np.where(rounded_up, np.nextafter(marks, 0), marks))

    def earnings(self, game: Game, weights: Floats, marks: Floats, group: Ints) -> Floats:
        """What each of these rising marks earns from each group of types, groups x marks.

        Within a level, a type's gain and her earnings are linear in the mark. So he acts on a run
        of marks, whether he hears "pass" or "fail", and only the ends of each run are written.
        """
        people, width = game.receivers, len(marks) + 1
        steps = np.zeros((2, (group.max() + 1) * width))
        starts = marks.searchsorted(np.arange(self.top + 1), side="right")  # of the levels
        present = np.flatnonzero(weights * people.persuadable)
        size = 1 + limits.BATCH // 8 // len(self.level)
        for types in (present[k : k + size] for k in range(0, len(present), size)):
            gains = self._passed(lenient(people.gains.take(types, axis=1)))
            prizes = self._passed(people.prizes.take(types, axis=1) * weights[types])
            gains, prizes = (np.hstack([x, x[-1] - x]).ravel() for x in (gains, prizes))
            row = 2 * len(types)  # each type hears "pass", and then each hears "fail"
            at = np.flatnonzero((gains[:-row] >= 0) | (gains[row:] >= 0))
            level, first, last = at // row, gains[at], gains[at + row]
            low, high = starts[level], starts[level + 1]
            starts_late, ends_early = first < 0, last < 0
            root = level + first / np.where(starts_late | ends_early, first - last, 1)
            low[starts_late] = marks.searchsorted(root[starts_late]).clip(low[starts_late])
            high[ends_early] = marks.searchsorted(root[ends_early], side="right")
            offset = width * group[types][at % len(types)]
            for total, prize in zip(steps, (prizes[at], prizes[at + row]), strict=True):
                np.add.at(total, offset + low, prize)
                np.subtract.at(total, offset + high, prize)
            progress.step()
        before, after = steps.reshape(2, -1, width).cumsum(axis=2)[..., :-1]
        return np.asarray(before + (after - before) * (marks - np.ceil(marks) + 1))


def pilot(game: Game) -> tuple[Query, ...]:
    """Up to eight pass marks to put to a few dozen people, for `Game.from_answers`.

    They run from the best state alone to every state, in even steps of risk, so they bracket
    people who are far more or less wary than the game says. Put them to each person in a shuffled
    order, and again on another day.

    >>> import persuasion as ps
    >>> [question.at("low") for question in ps.pilot(ps.Game.binary([0.2]))]
    [0.0, 0.034, 0.078, 0.14, 0.23, 0.36, 0.58, 1.0]
    """
    check_pilotable(game)
    ranking, gains = Ranking.of(game.utility, game.weights), game.receivers.gains
    prior = game.joint.sum(axis=1)
    whole = np.arange(ranking.level[prior > 0].min(), ranking.top) + 1
    marks = np.union1d(whole, np.add.outer(whole[:-1], _SHARES))
    up, down, sent = (  # how much of each a mark passes
        np.interp(marks, whole, np.bincount(ranking.level, x).cumsum()[whole - 1]) + 1e-300
        for x in (gains.clip(0) @ game.weights, -gains.clip(max=0) @ game.weights, prior)
    )
    # The two small terms part the marks that have no downside, or no upside.
    risk = down / (up + down) + up / up[-1] / 3 + sent / 20
    picked = np.unique(np.searchsorted(risk[:-1], np.linspace(risk[0], risk[-1], _PILOT_QUESTIONS)))
    return tuple(Query(game, ranking.message(mark).round(9)) for mark in marks[picked])
