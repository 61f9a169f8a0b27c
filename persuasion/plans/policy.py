"""Messaging policies: their value, and the revelation principle (Proposition A.1)."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from persuasion.games.action_game import ActionGame
from persuasion.games.base import EVERYONE, BaseGame, Positions, check_game
from persuasion.inputs import checks
from persuasion.inputs.checks import Floats, Ints, divided, frozen
from persuasion.inputs.labels import aligned, axes_of, listing, printable, text
from persuasion.plans import words
from persuasion.plans.forgiving import forgiven
from persuasion.programs.program import fewest_messages


@dataclass(frozen=True, eq=False, repr=False)
class Policy:
    """A rule for sending messages, and how receivers respond to it.

    Attributes
    ----------
    game
        The game it is for.
    matrix
        P(message | state), messages x states. Each column sums to 1.
    actions
        What each type does on each message, messages x types. In an uncertain game, it is what
        most receivers of that type do.
    value
        What the sender expects to earn. At the end of a plan, this is given the answers so far.
    types
        The labels of the types that the sender may be facing.
    """

    game: BaseGame
    matrix: Floats
    actions: Ints
    value: float
    types: tuple[Hashable, ...]

    @classmethod
    def from_matrix(cls, game: BaseGame, matrix: Any) -> "Policy":
        """Play any table of P(message | state), messages x states, against the game's receivers.

        A solver's rounding is forgiven. Where a message only just misses a receiver, the chances
        move by about 0.000001 to reach him, or by up to 0.001 if their sums show a rough solver.

        >>> import persuasion as ps
        >>> ps.Policy.from_matrix(ps.Game.binary([0.3]), [[1, 0], [0, 1]]).actions.tolist()
        [[0], [1]]
        """
        check_game(game)
        is_rough = not isinstance(matrix, Policy) and game.is_certain
        if isinstance(matrix, Policy):
            matrix = matrix.to_frame()
        if len(axes_of(matrix)) == 2:
            matrix = aligned(matrix.T, "The policy", ("state", game.states)).T
        table = checks.numbers(matrix, "matrix")
        if table.ndim != 2 or table.shape[1] != len(game.states) or not table.size:
            raise ValueError(
                f"A policy has a row for each message and a column for each of the "
                f"{len(game.states)} states, but this one has shape {table.shape}."
            )
        table, met = forgiven(game, table, mend=is_rough), game.played
        value = float(met.receivers.earnings(table) @ met.weights)
        return cls(game, frozen(table), frozen(game.receivers.respond(table)), value, game.types)

    @property
    def messages(self) -> tuple[str, ...]:
        """A name for each message, which says what it makes receivers do."""
        audience = self.game.types.positions(self.types)
        return tuple(self._name(row[audience]) for row in self.actions)

    def _name(self, actions: Ints) -> str:
        if isinstance(self.game, ActionGame):
            chosen = [self.game.actions[a] for a in actions]
            return text(chosen[0]) if len(set(chosen)) == 1 else listing(chosen, most=8)
        acting = [label for label, acts in zip(self.types, actions, strict=True) if acts]
        if len(acting) in (0, len(actions)):
            return "persuades all" if acting else "persuades none"
        return f"persuades {listing(acting, most=4)}"

    def posterior(self, message: int) -> Floats:
        """Each type's belief after a message (a row of ``matrix``), states x types.

        A type who thinks the message impossible gets a column of zeros.
        """
        odds = self.matrix[message][:, None] * self.game.beliefs
        chance = odds.sum(axis=0)
        return divided(odds, chance)

    def at(self, state: Any) -> Floats:
        """The chance of each message in a state: a label, or a real number in a continuous game."""
        return self.matrix[:, self.game.states.position(state, "state")]

    def send(self, state: Any, rng: np.random.Generator | int | None = None) -> int:
        """Draw the message to send in a state, as a row number of ``matrix``."""
        return int(np.random.default_rng(rng).choice(len(self.matrix), p=self.at(state)))

    def in_words(self, messages: Iterable[str] | None = None, *, state: str = "the state") -> str:
        """The policy as a rule that someone could follow, in natural frequencies.

        They have as many digits as it takes for every type to act as before, and for what the
        sender earns from him to move by at most 0.001. ``messages`` names the rows of ``matrix``;
        without it they are numbered, and the text ends with what each does. A pass mark's rows
        are "fail" and "pass", and a policy with one message uses the last name.

        >>> import persuasion as ps
        >>> print(ps.optimal_messaging(ps.examples.prosecutor()).in_words(["acquit", "convict"]))
        Send one message, by this rule:
        - when the state is innocent: at random, send "acquit" 4 times out of 7 and "convict" 3
          times out of 7
        - when the state is guilty: always send "convict"
        """
        if messages is None:
            names = [f"message #{number}" for number in range(len(self.matrix))]
            verb = "leads to " if isinstance(self.game, ActionGame) else ""
            key = [f"Message #{m} {verb}{effect}." for m, effect in enumerate(self.messages)]
        else:
            names, key = [f'"{name}"' for name in messages], []
            names = names[-1:] if len(self.matrix) == 1 else names
            if isinstance(messages, str) or not len(set(names)) == len(names) == len(self.matrix):
                raise ValueError(
                    f"messages must be a list of {len(self.matrix)} different names, one for each "
                    f"of this policy's: {', '.join(self.messages)}."
                )
        return "\n".join([words.rule(self.game, self.matrix, names, state), *key])

    def to_frame(self) -> pd.DataFrame:
        """``matrix`` with its labels."""
        states = pd.Index(list(self.game.states), tupleize_cols=False)
        return pd.DataFrame(self.matrix.copy(), pd.Index(self.messages), states)

    def __repr__(self) -> str:
        table = self.to_frame().rename(columns=text)
        body = table.to_string(float_format="{:.4f}".format, max_rows=24, max_cols=10)
        return printable(f"Policy with value {self.value:.6f}; P(message | state):\n{body}")

    def _repr_html_(self) -> str:
        heading = f"Policy with value {self.value:.6f}; P(message | state):"
        return in_html(heading, self.to_frame().rename(columns=text), max_rows=24, max_cols=10)


def in_html(heading: str, table: pd.DataFrame, **options: Any) -> str:
    """A table for a notebook. Its classes keep MathJax from reading "$5 or $10" as a formula."""
    classes = "tex2jax_ignore mathjax_ignore"
    body = table.to_html(float_format="{:.4f}".format, border=0, classes=classes, **options)
    return f"<div><p>{heading}</p>{body}</div>"


def pass_or_fail(message: Floats) -> Floats:
    """The policy that sends this message, and otherwise says "fail"."""
    return np.array([1 - message, message] if message.min() < 1 else [message])


def merged(game: BaseGame, matrix: Floats, types: Positions = EVERYONE) -> Floats:
    """Add up the messages on which each of these types acts the same; fewest actors first."""
    matrix = matrix[matrix.any(axis=1)]
    actions = game.receivers.respond(matrix, types)
    groups: dict[bytes, list[int]] = {}
    for message in np.argsort(actions.sum(axis=1), kind="stable").tolist():
        groups.setdefault(actions[message].tobytes(), []).append(message)
    return np.array([matrix[group].sum(axis=0) for group in groups.values()])


def tidied(game: BaseGame, matrix: Floats, types: Ints, belief: Floats) -> Floats:
    """A matrix at least as good, with one message per behaviour and at most one per state."""
    matrix = merged(game, matrix, types)
    if len(matrix) <= matrix.shape[1]:
        return np.asarray(matrix / matrix.sum(axis=0))
    worth = [game.receivers.earnings(row, types) @ belief for row in matrix[:, None]]
    return fewest_messages(matrix, np.array(worth))


def policy_value(game: BaseGame, policy: Any) -> float:
    """What a `Policy`, or any matrix of P(message | state), earns in a game.

    >>> import persuasion as ps
    >>> round(ps.policy_value(ps.Game.binary([0.3]), [[1, 0], [0, 1]]), 6)
    0.3
    """
    return Policy.from_matrix(game, policy).value


def direct_policy(game: BaseGame, policy: Any) -> Policy:
    """Proposition A.1: the equivalent policy with one message for each way the types can respond.

    With T ordered types that makes at most T + 1 messages.

    >>> import persuasion as ps
    >>> ps.direct_policy(ps.Game.binary([0.3]), [[0.5, 0], [0.5, 0], [0, 1]]).matrix.tolist()
    [[1.0, 0.0], [0.0, 1.0]]
    """
    matrix = Policy.from_matrix(game, policy).matrix
    game.check_known("direct_policy")
    return Policy.from_matrix(game, merged(game, matrix))
