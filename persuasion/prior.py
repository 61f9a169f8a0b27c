"""What every game has: a prior over states and types, and receivers who respond to messages."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from persuasion.checks import Floats, Ints, frozen, probabilities, weight_table
from persuasion.labels import Labels, aligned, axes_of, make_labels, own_labels

Positions = Ints | slice
EVERYONE = slice(None)


def labelled_table(
    value: Any, name: str, states: Iterable[Any] | None = None, types: Iterable[Any] | None = None
) -> tuple[Floats, Labels, Labels]:
    """A states x types table of weights, with the labels given or else its own."""
    table = weight_table(value, name)
    axes = axes_of(value)
    if any(str(axis[-1]) == "All" for axis in axes):
        raise ValueError(
            f"{name} ends with a row or column named 'All', which looks like totals. "
            "Leave out margins=True in pd.crosstab, or rename it."
        )
    labels = []
    for axis, (kind, given) in enumerate([("state", states), ("type", types)]):
        own = axes[axis] if axes else None
        labels.append(make_labels(own if given is None else given, table.shape[axis], kind))
        if own and given is not None and own_labels(value, axis):
            lines = dict(zip(own, table.swapaxes(0, axis), strict=True))
            table = aligned(lines, name, (kind, labels[axis])).swapaxes(0, axis)
    return table, labels[0], labels[1]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class BaseGame(ABC):
    """The prior of a game. Games are immutable, and their arrays are read-only."""

    states: Labels
    types: Labels
    weights: Floats
    conditional: Floats
    beliefs: Floats

    def _set(self, **fields: Any) -> None:
        for name, value in fields.items():
            self.__dict__[name] = frozen(value) if isinstance(value, np.ndarray) else value

    def _set_prior(
        self, joint: Any, states: Iterable[Any] | None, types: Iterable[Any] | None
    ) -> None:
        table, state_labels, type_labels = labelled_table(joint, "joint", states, types)
        self._set(states=state_labels, types=type_labels)
        table = table / table.max()
        totals = table.sum(axis=0)
        table /= np.where(totals > 0, totals, 1)
        self._set(weights=totals / totals.sum(), conditional=table, beliefs=table)

    @cached_property
    def joint(self) -> Floats:
        """``joint[w, t]`` is P(state w, type t)."""
        return frozen(self.conditional * self.weights)

    def _likelihood(self, likelihood: Any) -> Floats:
        chances = probabilities(
            aligned(likelihood, "likelihood", ("state", self.states)), "likelihood"
        )
        if chances.shape != (len(self.states),):
            raise ValueError(
                f"likelihood needs P(message | state) for each of the {len(self.states)} states, "
                f"but its shape is {chances.shape}."
            )
        if not chances.any():
            raise ValueError("likelihood is 0 in every state; the message must be sent sometimes.")
        return chances

    def _state_position(self, state: Any) -> int:
        return self.states.position(state, "state")

    def _type_positions(self, types: Iterable[Any]) -> Ints:
        return np.array([self.types.position(label, "type") for label in types], dtype=int)

    def _cautious(self, margin: float) -> "BaseGame":
        """The game that a sender with this ``margin`` aims at. Only a `Game` takes a margin."""
        return self

    def _earnings(self, matrix: Floats, types: Positions) -> Floats:
        """What the sender expects from each of these types, who respond optimally to ``matrix``."""
        return self._payoffs(matrix, self._respond(matrix, types), types)

    @abstractmethod
    def _respond(self, likelihoods: Floats, types: Positions = EVERYONE) -> Ints:
        """The action of each type (column) on each message (row of ``likelihoods``)."""

    @abstractmethod
    def _payoffs(self, matrix: Floats, actions: Ints, types: Positions = EVERYONE) -> Floats:
        """What the sender expects from each type, given that type's ``actions`` on each message."""

    @property
    @abstractmethod
    def _stakes(self) -> tuple[float, float]:
        """The sender's lowest payoff, and the width of her range of payoffs."""


def check_game(game: object) -> None:
    """Refuse a table, or anything else, passed where a game belongs."""
    if not isinstance(game, BaseGame):
        raise TypeError(
            f"Expected a game, not {type(game).__name__}. Make one with Game(joint, utility)."
        )
