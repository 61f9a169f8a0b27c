"""An ordered game as the planners see it: rungs of types, lowest first."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from persuasion.checks import Floats, Ints
from persuasion.game import Game
from persuasion.messaging import threshold_program
from persuasion.program import FORBIDDEN, Program, scaled


@dataclass(frozen=True)
class Ladder:
    """Types that no query can tell apart share a rung. Policies aim ``margin`` above a tie."""

    game: Game
    margin: float = 0.0

    def __len__(self) -> int:
        return len(self.game._rungs)

    @cached_property
    def ranked(self) -> Ints:
        """The types' positions, lowest first."""
        return np.concatenate(self.game._rungs)

    @cached_property
    def starts(self) -> Ints:
        """Where each rung begins in `ranked`."""
        return np.cumsum([0, *map(len, self.game._rungs[:-1])])

    @cached_property
    def rung_of(self) -> Ints:
        """The rung of each type, by position."""
        rungs = np.repeat(np.arange(len(self)), list(map(len, self.game._rungs)))
        return rungs[np.argsort(self.ranked)]

    def pooled(self, by_type: Floats) -> Floats:
        """Add up the rows of the types on each rung."""
        return np.add.reduceat(by_type[self.ranked], self.starts)

    @cached_property
    def mass(self) -> Floats:
        """P(rung, state), rungs x states."""
        return self.pooled(self.game.joint.T)

    @cached_property
    def gains(self) -> Floats:
        """Rungs x states: a whole rung acts on a message x if ``gains[rung] @ x >= 0``."""
        game = self.game._cautious(self.margin)
        rows = scaled(game._gains.T[self.ranked])
        rows[~game._persuadable[self.ranked]] = FORBIDDEN  # they get no message of their own
        return scaled(np.minimum.reduceat(rows, self.starts))

    def program(self, weights: Floats) -> Program:
        """The program for a sender who gives these weights to the types."""
        present = self.ranked[weights[self.ranked] > 0]
        rungs, starts = np.unique(self.rung_of[present], return_index=True)
        mass = np.add.reduceat((self.game.conditional[:, present] * weights[present]).T, starts)
        return threshold_program(mass, self.gains[rungs])
