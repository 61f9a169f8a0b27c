"""The people who answered a pilot, as a game, and the best plan for them."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from persuasion import limits
from persuasion.games.base import EVERYONE, Positions
from persuasion.games.game import Game
from persuasion.games.order import TwoActionReceivers
from persuasion.inputs import checks
from persuasion.inputs.checks import Floats, Ints, divided
from persuasion.inputs.labels import Labels
from persuasion.planners.messaging import informed_value
from persuasion.planners.tallies import Line, best_votes, tally_count
from persuasion.plans.building import Draft, Situation, scripted
from persuasion.plans.oracles import Answers
from persuasion.plans.policy import in_html, pass_or_fail
from persuasion.plans.queries import Query
from persuasion.plans.rules import Rules
from persuasion.practice.answers import Summary, count_votes, fault
from persuasion.practice.crowd import KINDS, Crowd, fit_crowd, places
from persuasion.practice.worlds import Population, UncertainGame

DEEPEST = 10  # a plan asks no more questions than this, whatever the budget
TALLIES = (150_000, 2_000)  # the first queries are exact within one; later ones, the other


@dataclass(frozen=True, eq=False)
class People(TwoActionReceivers):
    """Receivers who answer and act by chance. A type is today's kind, in one world or in any."""

    crowd: Crowd

    @property
    def gains(self) -> Floats:
        raise ValueError("People waver, so they have no sharp thresholds. Pass them to solve.")

    @cached_property
    def yes(self) -> Floats:
        """P(yes), messages x types."""
        return np.resize(self.crowd.yes, (len(self.types), len(self.crowd.messages))).T

    @cached_property
    def acts(self) -> Floats:
        """P(he acts on another day), messages x types."""
        joint = self.crowd.tables[1].reshape(-1, *self.yes.T.shape).sum(axis=0)
        return np.asarray(joint.T / self.crowd.weights(len(self.types)))

    @cached_property
    def policies(self) -> list[Floats]:
        """For each message, the policy that sends it or says "fail"."""
        return [pass_or_fail(x) for x in self.crowd.messages]

    @cached_property
    def earned(self) -> Floats:
        """What each of `policies` earns, types x policies."""
        return np.column_stack([self.earnings(policy) for policy in self.policies])

    def _chances(self, table: Floats, likelihoods: Floats, types: Positions) -> Floats:
        """The rows of `yes` or `acts` for these messages. Nobody is counted on to act on "fail"."""
        known = np.vstack([self.crowd.messages, 1 - self.crowd.messages])
        # A message may have been rounded, to be put in words.
        if not np.isclose(likelihoods[:, None], known, 1e-3, 1e-12).all(axis=2).any(axis=1).all():
            raise ValueError(
                "The pilot did not measure this message, so how people take it is unknown. Use a "
                "plan solved for these people, or add the message to a new pilot."
            )
        rows = np.abs(likelihoods[:, None] - known).sum(axis=2).argmin(axis=1)
        return np.asarray(table[rows % len(table)][:, types] * (rows < len(table))[:, None])

    def respond(self, likelihoods: Floats, types: Positions = EVERYONE) -> Ints:
        return (self._chances(self.acts, likelihoods, types) >= 0.5).astype(np.int8)

    def answer(self, likelihood: Floats, types: Positions = EVERYONE) -> Any:
        return self._chances(self.yes, likelihood[None], types)[0]

    def informed_value(self, weights: Floats) -> float:
        return float(weights @ self.earned.max(axis=1))

    def earnings(self, matrix: Floats, types: Positions = EVERYONE) -> Floats:
        return matrix @ self.prizes[:, 0] @ self._chances(self.acts, matrix, types)


class CrowdGame(UncertainGame):
    """People who share one prior and utility. Its types are their kinds."""

    crowd: Crowd
    summary: Summary | None = None  # files of format 2 have none
    default_method = "pilot"
    gap = 0.0
    is_ordered = False

    @classmethod
    def of(
        cls, states: Labels, shared: Floats, types: Labels, crowd: Crowd, **more: Any
    ) -> "CrowdGame":
        """This crowd, whose ``shared`` prior, beliefs, utility and payoff are a row each."""
        columns = np.broadcast_to(shared[..., None], (*shared.shape, len(types)))
        tables = dict(zip(["conditional", "beliefs", "utility", "payoff"], columns, strict=True))
        tables |= {"states": states, "types": types, "weights": crowd.weights(len(types))}
        return cls.of_tables(**tables, crowd=crowd, **more)

    @classmethod
    def restored(cls, game: Game, record: dict[str, Any]) -> "CrowdGame":
        """The game that `record` came from."""
        saved = record["crowd"]
        crowd = Crowd(**{x.name: checks.non_negative(saved[x.name], x.name) for x in fields(Crowd)})
        work = crowd.shares.size * sum(crowd.yes.shape[1:])
        limits.afford(work, limits.TABLE_ENTRIES, "Its crowd", "")
        fits = crowd.repeats.shape == crowd.yes.shape[2:] == crowd.messages.shape[:1]
        if not fits or not np.allclose(crowd.weights(len(game.types)), game.weights):
            raise ValueError("its weights do not follow from its crowd")
        if summary := record.get("pilot"):
            questions, votes, *sizes = (checks.non_negative(summary[x], x) for x in Summary._fields)
            summary = Summary(questions, votes, *map(int, sizes))
            summary.shown(game.states)  # one that was damaged fails now, not when it is printed
        return cls.of_tables(**game.tables, crowd=crowd, summary=summary)

    def record(self) -> dict[str, Any]:
        return {"crowd": asdict(self.crowd), "pilot": self.summary and self.summary._asdict()}

    @cached_property
    def receivers(self) -> People:
        tables = self.conditional, self.beliefs, self.utility, self.payoff
        return People(self.states, self.types, *tables, self.crowd)

    @cached_property
    def population(self) -> Population:  # type: ignore[override]
        world, kind = np.divmod(np.arange(self.crowd.shares.size), len(self.types))
        shared = np.array([self.conditional, self.beliefs, self.utility, self.payoff])[..., 0]
        hidden = self.of(self.states, shared, Labels(range(len(kind))), self.crowd)
        return Population(hidden, kind, world)

    def __repr__(self) -> str:
        return self.summary.in_text(self.states) if self.summary else super().__repr__()

    def _repr_html_(self) -> str | None:
        return in_html(*self.summary.shown(self.states)) if self.summary else None


def check_pilotable(game: Game) -> None:
    """Refuse anything but a `Game` whose receivers follow their utility."""
    if not isinstance(game, Game) or isinstance(game, CrowdGame):
        raise TypeError("This needs a Game with two actions, and not one made by from_answers.")


def piloted(game: Game, questions: Iterable[Any], answers: Any) -> CrowdGame:
    """See `Game.from_answers`."""
    check_pilotable(game)
    asked = list(questions) if isinstance(questions, Iterable) else []
    if not asked or not all(isinstance(x, Query) and x.game.states == game.states for x in asked):
        raise ValueError("questions must be a list of Query objects about this game's states.")
    messages = np.array([x.likelihood for x in asked])
    counts, person = count_votes(answers, len(asked))
    summary = Summary(messages, counts.sum(axis=0), int(person[-1]) + 1, len(person))
    if reason := fault(counts, places(game, messages)):
        raise ValueError(
            f"{reason}, so this pilot cannot be used. Check that 1 means yes, that question is a "
            "position in questions, that each row is an answer that was given, and the game's "
            "utility. If all is right, ask more people, or questions that lie further apart.\n"
            + summary.in_text(game.states)
        )
    prior = game.joint.sum(axis=1)
    payoff = divided(game.receivers.prizes @ game.weights, prior)
    shared = np.array([prior, prior, game.utility @ game.weights, payoff])
    return CrowdGame.of(
        game.states, shared, KINDS, fit_crowd(game, messages, counts, person), summary=summary
    )


def pilot_plan(game: CrowdGame, rules: Rules) -> Draft:
    """The best tree of the pilot's questions, with one of its messages at each end.

    The first queries are chosen exactly, as many as the limit on tallies allows. Each ending is
    then extended by the best few more, and so on until the budget is spent.
    """
    people, crowd = game.receivers, game.crowd
    earned = people.earned * game.weights[:, None] / people.span
    prices = np.full(len(crowd.messages), rules.cost / people.span)
    line = Line.of_policies(game.weights, prices, people.yes.__getitem__, earned)
    budget = int(min(crowd.repeats.sum(), np.inf if rules.queries is None else rules.queries))
    deepest, count = min(budget, DEEPEST), len(crowd.messages)
    first, later = (
        max(k for k in range(deepest + 1) if tally_count(count, k) <= most) for most in TALLIES
    )
    value, cuts = best_votes(replace(line, repeats=crowd.repeats), first)

    def extend(said: Answers, reach: Floats, repeats: Floats) -> None:
        if said and said not in cuts:
            depth = min(deepest - len(said), later)
            found = best_votes(replace(line, repeats=repeats), depth, reach).cuts
            cuts.update({said + more: cut for more, cut in found.items()})
        if (cut := cuts.get(said)) is not None:
            left = repeats - (np.arange(count) == cut)
            extend((*said, 0), reach * (1 - people.yes[cut]), left)
            extend((*said, 1), reach * people.yes[cut], left)

    def message(at: Situation) -> Floats:
        belief = np.bincount(game.type_of, at.belief)
        return people.policies[(belief @ people.earned).argmax()]

    extend((), np.ones(len(game.types)), crowd.repeats)
    ask, branches = scripted({said: (Query(game, crowd.messages[k]),) for said, k in cuts.items()})
    bound = value * people.span if first == budget else informed_value(game)
    return Draft("pilot", "bound", ask, message, bound=bound, branches=branches, tidy=False)
