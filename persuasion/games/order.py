"""The receivers of a two-action game, and their order (Lemma 2.6) or a witness that there is none.

Everything here works on gains: ``gains[w, t]`` is type t's belief in state w times his utility
there, so he acts on a message with likelihood ``x`` when ``gains[:, t] @ x >= 0``.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, cmp_to_key
from itertools import pairwise
from math import exp, log, tanh
from typing import NamedTuple

import numpy as np

from persuasion import progress
from persuasion.games.base import EVERYONE, TOLERANCE, Positions, Receivers, lenient
from persuasion.inputs.checks import Bools, Floats, Ints, divided, frozen
from persuasion.inputs.labels import Labels, listing, text
from persuasion.programs.pricing import raised_prices
from persuasion.programs.program import scaled

# A query needs more margin than the tie rule forgives; a crossing matters only if it needs as much.
_TELLS_APART = 2 * TOLERANCE
_CROSSES = TOLERANCE / 4
# The share of a margin given up where the best margin is a limit that no message attains.
_CONCESSION = 1e-3
# Rounding a prior to a few digits makes types cross by less than this margin.
_SLIGHT = 1e-3


class NotOrderedError(ValueError):
    """Two types cross: each acts on a message that the other refuses.

    Attributes
    ----------
    types
        The labels of the two types.
    messages
        Two likelihoods, P(message | state). Of the two types, only ``types[k]`` acts on
        ``messages[k]``.
    """

    def __init__(
        self, reason: str, types: tuple[Hashable, Hashable], messages: tuple[Floats, Floats]
    ) -> None:
        super().__init__(reason, types, messages)
        self.types, self.messages = types, messages

    def __str__(self) -> str:
        return str(self.args[0])


class Separation(NamedTuple):
    """A message that one type acts on and another refuses.

    ``margin`` is the smaller of their two ``|expected gain| / expected absolute gain``.
    """

    likelihood: Floats
    margin: float


def separate(refuser: Floats, actor: Floats) -> Separation:
    """The message with the most margin that ``actor`` acts on and ``refuser`` does not.

    There is none exactly if ``refuser >= c * actor`` for some c >= 0 (Farkas), and the margin is
    then 0. Two states are always enough, so this takes one pass.
    """
    refuser, actor = lenient(refuser), lenient(actor)
    likelihood = ((actor >= 0) & (refuser < 0)).astype(float)
    (good,), (bad,) = (actor > 0).nonzero(), (refuser < 0).nonzero()
    with np.errstate(divide="ignore", over="ignore"):
        if likelihood.any():
            if good.size and actor @ likelihood == 0:  # do not leave the actor on a tie
                room = _CONCESSION * -(refuser @ likelihood) / abs(refuser[good].sum())
                likelihood[good] = min(1.0, room)
            return Separation(likelihood, 1.0)
        if not good.size or not bad.size:
            return Separation(likelihood, 0.0)
        best_good = good[(refuser[good] / actor[good]).argmin()]
        best_bad = bad[(actor[bad] / refuser[bad]).argmin()]
    # The bad state's odds against the good one must lie between the two types' breaking points.
    ceiling = log(actor[best_good]) - log(-actor[best_bad])
    floor = ceiling + 2 * log(_CONCESSION)
    if refuser[best_good] > 0:
        floor = log(refuser[best_good]) - log(-refuser[best_bad])
    log_odds = (floor + ceiling) / 2
    likelihood[best_good], likelihood[best_bad] = exp(min(-log_odds, 0)), exp(min(log_odds, 0))
    return Separation(likelihood, max(0.0, tanh((ceiling - floor) / 4)))


def made_possible(likelihood: Floats, refuser: Floats, actor: Floats) -> Floats:
    """Nearly the same message, sent in as many states as the two answers allow."""
    rooms = [
        _CONCESSION * abs(g @ likelihood) / np.abs(g).sum() for g in (refuser, actor) if g.any()
    ]
    floor = min((room for room in rooms if room > 0), default=_CONCESSION)
    harmless = (actor >= 0) | (floor * np.abs(actor).sum() < actor @ likelihood)
    harmless &= (refuser <= 0) | (floor * np.abs(refuser).sum() < -refuser @ likelihood)
    result: Floats = np.maximum(likelihood, floor * harmless)
    return result


def ordered_but_for_rounding(joint: Floats, utility: Floats) -> bool:
    """Whether the prior could be a monotone one rounded, under a utility that would order it.

    A fit ties many types exactly, so any rounding makes some of them cross.
    """
    step = np.diff(np.unique(joint.round(14))).min(initial=1)  # that of the last digit kept
    error = max(min(5e-5, 0.01 / joint.size), min(step, 1e-3) / 2) + 1e-6 * joint
    high, low = joint + error, np.maximum(joint - error, 0)
    is_monotone = (high[1:, 1:] * high[:-1, :-1] >= low[1:, :-1] * low[:-1, 1:]).all()
    return bool(is_monotone and all((np.diff(utility, axis=k) >= 0).all() for k in (0, 1)))


def describe_message(likelihood: Floats, states: Sequence[Hashable]) -> str:
    """The states in which a message is sent, with their chances."""
    sent = np.flatnonzero(likelihood).tolist()
    return "{" + listing([f"{text(states[w])}: {likelihood[w]:.3g}" for w in sent]) + "}"


@dataclass(frozen=True, eq=False)
class TwoActionReceivers(Receivers):
    """Receivers who act or do not. Type t acts on a message x if ``gains[:, t] @ x >= 0``.

    It holds the game's tables and not the game, so that a discarded game is freed at once.
    """

    states: Labels
    types: Labels
    conditional: Floats
    beliefs: Floats
    utility: Floats
    payoff: Floats
    action_count = 2

    @cached_property
    def span(self) -> float:  # type: ignore[override]
        return float(self.payoff.max()) or 1.0

    @cached_property
    def prizes(self) -> Floats:
        """P(state | type) times what the sender earns if he acts, states x types."""
        return self.conditional if (self.payoff == 1).all() else self.conditional * self.payoff

    @cached_property
    def gains(self) -> Floats:
        """Belief times utility, states x types, in a unit of each type's own."""
        unit = np.abs(self.utility).max(axis=0)
        return frozen(self.beliefs * divided(self.utility, unit))

    @cached_property
    def _lenient(self) -> Floats:
        return lenient(self.gains)

    @cached_property
    def persuadable(self) -> Bools:
        """Which types would act in some state that they think possible."""
        return np.asarray(((self.beliefs > 0) & (self.utility >= 0)).any(axis=0))

    @cached_property
    def crossing(self) -> NotOrderedError | None:
        """Two types that cross, or None if the types are ordered."""
        try:
            _ = self.rungs
        except NotOrderedError as crossing:
            return crossing.with_traceback(None)  # its frames would keep the game alive
        return None

    @cached_property
    def rungs(self) -> tuple[tuple[int, ...], ...]:
        """The types' positions, hardest to persuade first, grouped where no query tells them apart.

        Types that never act form the first group. Raises `NotOrderedError` if two types cross.
        """
        rows = np.ascontiguousarray(self.gains.T)

        @cache
        def lead(actor: int, refuser: int) -> float:
            if actor % 5000 == 4999:  # only a huge game takes long to order
                progress.step()
            return separate(rows[refuser], rows[actor]).margin

        def compare(s: int, t: int) -> int:
            smaller, larger = sorted((lead(s, t), lead(t, s)))
            if smaller > _CROSSES and larger > _TELLS_APART:
                raise self._not_ordered(min(s, t), max(s, t), smaller)
            return (lead(s, t) > lead(t, s)) - (lead(s, t) < lead(t, s))

        # The share of positive gain already sorts almost every game, which leaves few comparisons.
        keenness = np.maximum(rows, 0).sum(axis=1) / np.maximum(np.abs(rows).sum(axis=1), 1e-300)
        guess = [t for t in np.argsort(keenness, kind="stable").tolist() if self.persuadable[t]]
        ranked = sorted(guess, key=cmp_to_key(compare))
        groups = [np.flatnonzero(~self.persuadable).tolist(), ranked[:1]]
        for lower, higher in pairwise(ranked):
            if compare(lower, higher) < 0 and lead(higher, lower) > _TELLS_APART:
                groups.append([])
            groups[-1].append(higher)
        return tuple(tuple(group) for group in groups if group)

    def _not_ordered(self, s: int, t: int, margin: float) -> NotOrderedError:
        def witness(actor: Floats, refuser: Floats) -> Floats:
            likelihood = separate(refuser, actor).likelihood
            if not np.abs(actor) @ likelihood:
                likelihood = made_possible(likelihood, refuser, actor)
            return frozen(likelihood)

        ours, theirs = self.gains.T[[s, t]]
        types = self.types[s], self.types[t]
        messages = witness(ours, theirs), witness(theirs, ours)
        first, second = (describe_message(message, self.states) for message in messages)
        cause = (
            f" They cross by a margin of only {margin:.1g}, as when a fitted prior was rounded or "
            "stored in 32 bits. If so, keep all its digits, or pass it through fit_monotone again."
        )
        return NotOrderedError(
            f"The types are not ordered. Type {types[0]!r} acts and type {types[1]!r} does not on "
            f"a message sent with chances {first} by state, and the reverse holds on {second}."
            f"{cause if margin < _SLIGHT else ''}",
            types,
            messages,
        )

    def respond(self, likelihoods: Floats, types: Positions = EVERYONE) -> Ints:
        willing = likelihoods @ self._lenient[:, types] >= 0
        return (willing & self.persuadable[types]).astype(np.int8)

    def respond_kindly(self, likelihoods: Floats, reach: float) -> Ints:
        upside = np.minimum(likelihoods + reach, 1) @ np.maximum(self.gains, 0)
        downside = np.maximum(likelihoods - reach, 0) @ np.minimum(self.gains, 0)
        return np.asarray((upside + downside >= 0) & self.persuadable, dtype=np.int8)

    def advantages(self, types: Ints | int, actions: Ints | int, rivals: Ints | int) -> Floats:
        gains = np.where(self.persuadable[types, None], self.gains.T[types], -1.0)
        return np.asarray(gains * np.subtract(actions, rivals)[..., None])

    def rewards(self, actions: Ints, types: Ints, weights: Floats) -> Floats:
        return np.asarray(actions @ (self.prizes[:, types] * weights).T)

    def informed_value(self, weights: Floats) -> float:
        """What the sender earns if she always knows the type."""
        prices = raised_prices((self.prizes * weights).T, scaled(self.gains.T), 0.0)
        return float(prices[self.persuadable].sum())

    def earnings(self, matrix: Floats, types: Positions = EVERYONE) -> Floats:
        sent = matrix @ self.prizes[:, types]
        return np.asarray((sent * self.respond(matrix, types)).sum(axis=0))
