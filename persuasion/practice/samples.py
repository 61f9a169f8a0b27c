"""A game that is known only through a table of counts, or that is one of several."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from persuasion import limits
from persuasion.games.game import Game
from persuasion.inputs import checks
from persuasion.inputs.checks import Floats, Ints, divided
from persuasion.inputs.labels import Labels, listing, own_labels
from persuasion.practice.posterior import Posterior
from persuasion.practice.worlds import Population, UncertainGame

_MOST_CELLS = 4_000_000  # states x receivers, in one set of draws


@dataclass(frozen=True, eq=False)
class Possibility:
    """One account of the world. Its tables are states x ``types``.

    Attributes
    ----------
    chance
        How likely this account is.
    types
        The positions, among the uncertain game's types, of those that it speaks of.
    table
        Counts from a sample if ``beliefs`` is None, and otherwise the joint prior itself.
    """

    chance: float
    types: Ints
    utility: Floats
    payoff: Floats
    table: Floats
    beliefs: Floats | None = None

    @cached_property
    def posterior(self) -> Posterior:
        """What the counts leave unknown."""
        return Posterior(self.table, self.utility)

    def worlds(self, count: int, seed: int) -> list[Floats]:
        """Equally likely worlds: the joint priors, beliefs, utilities and payoffs, side by side."""
        if self.beliefs is not None:
            return [self.chance * self.table, self.beliefs, self.utility, self.payoff]
        beliefs, weights = self.posterior.draw(count, seed)
        known = (np.tile(table, count) for table in (self.utility, self.payoff))
        return [beliefs * (weights * self.chance / count), beliefs, *known]


class SampleGame(UncertainGame):
    """One of these possibilities is true. Plans are made on some draws, and valued on others."""

    possibilities: list[Possibility]
    default_method = "pass_marks"

    @classmethod
    def averaging(cls, states: Labels, types: Labels, parts: list[Possibility]) -> "SampleGame":
        """The game with these possibilities, whose own tables are their averages."""
        cells = sum(part.table.size for part in parts if part.beliefs is None)
        way_out = "Use fewer bands, or take them as exact with Game(counts, utility)."
        limits.afford(cells, limits.COUNTED_ENTRIES, "The table of counts", way_out)
        joint, beliefs, utility, payoff, share = np.zeros((5, len(states), len(types)))
        for part in parts:
            mean = part.chance * (part.posterior.mean() if part.beliefs is None else part.table)
            joint[:, part.types] += mean
            beliefs[:, part.types] += mean if part.beliefs is None else part.beliefs * mean.sum(0)
            utility[:, part.types] += part.chance * part.utility
            payoff[:, part.types] += part.chance * part.payoff
            share[:, part.types] += part.chance
        beliefs = divided(beliefs, beliefs.sum(axis=0))
        share[share == 0] = 1
        tables = Game(joint, utility / share, payoff=payoff / share).tables
        tables |= {"states": states, "types": types, "beliefs": beliefs}
        return cls.of_tables(**tables, possibilities=parts)

    @classmethod
    def restored(cls, game: Game, record: dict[str, Any]) -> "SampleGame":
        """The game that `record` came from."""
        parts = []
        for saved in record["doubt"]:
            table = checks.weight_table(saved["table"], "table")
            utility = checks.numbers(saved["utility"], "utility")
            payoff = checks.non_negative(saved.get("payoff", 1), "payoff")
            beliefs = saved["beliefs"] and checks.probabilities(saved["beliefs"], "beliefs")
            chance, types = checks.fraction(saved["chance"], "chance"), np.array(saved["types"])
            utility, payoff = (np.broadcast_to(x, table.shape) for x in (utility, payoff))
            parts.append(Possibility(chance, types, utility, payoff, table, beliefs))
        return cls.averaging(game.states, game.types, parts)

    def record(self) -> dict[str, Any]:
        return {"doubt": [asdict(part) for part in self.possibilities]}

    @property
    def is_sampled(self) -> bool:
        """Whether any possibility is a table of counts."""
        return any(part.beliefs is None for part in self.possibilities)

    @cached_property
    def population(self) -> Population:  # type: ignore[override]
        return self._drawn(held_out=True)

    @cached_property
    def planned(self) -> Population:
        """The receivers that a plan is made for."""
        return self._drawn(held_out=False) if self.is_sampled else self.population

    @cached_property
    def prepared(self) -> dict[float, Any]:
        """What the planner worked out for the last margin. It is slow, and dies with the game."""
        return {}

    def _drawn(self, *, held_out: bool) -> Population:
        states, parts = len(self.states), self.possibilities
        sampled = sum(len(part.types) for part in parts if part.beliefs is None)
        wanted, least = (60_000, 100) if held_out else (20_000, 10)  # receivers, and worlds
        count = int(np.clip(min(wanted, _MOST_CELLS // states) // max(sampled, 1), least, 10_000))
        drawn = (part.worlds(count, seed=2 * k + held_out) for k, part in enumerate(parts))
        joint, beliefs, utility, payoff = map(np.hstack, zip(*drawn, strict=True))
        tables = {"states": self.states, "beliefs": beliefs, "utility": utility, "payoff": payoff}
        worlds = [x.types for x in parts for _ in range(count if x.beliefs is None else 1)]
        world_of = np.repeat(np.arange(len(worlds)), [len(types) for types in worlds])
        known = Game(joint, np.zeros(states)).with_tables(**tables)
        return Population(known, np.concatenate(worlds), world_of)


def sampled(counts: Any, utility: Any, payoff: Any) -> SampleGame:
    """See `Game.from_counts`."""
    table, raw = checks.observed_counts(counts), Game(counts, utility, payoff=payoff)
    named = utility if isinstance(utility, Mapping) else own_labels(utility, 0) or ()
    if unseen := [repr(state) for state in named if raw.states.find(state) is None]:
        checks.warn(
            f"utility names {listing(unseen)}, but counts has no such row, so the plan will "
            "not say what to do then. If it can happen, give it a row of zeros: "
            "read_counts does so for each label in state_order=."
        )
    whole = Possibility(1.0, np.arange(len(raw.types)), raw.utility, raw.payoff, table)
    return SampleGame.averaging(raw.states, raw.types, [whole])


def mixed(games: Iterable[Game], weights: Any) -> SampleGame:
    """See `Game.mixture`."""
    parts = list(games) if isinstance(games, Iterable) else []
    if not parts or isinstance(games, Mapping) or not all(isinstance(x, Game) for x in parts):
        raise TypeError(
            "games must be a list of one or more Games, each with two actions, and not a dict. "
            "Pass their chances as weights=."
        )
    chances = checks.non_negative(np.ones(len(parts)) if weights is None else weights, "weights")
    if chances.shape != (len(parts),) or not chances.any():
        raise ValueError(f"weights needs a number for each of {len(parts)} games, not all 0.")
    chances /= chances.max()
    types = Labels(dict.fromkeys(label for part in parts for label in part.types))
    possibilities = [
        possibility
        for part, chance in zip(parts, chances / chances.sum(), strict=True)
        for possibility in _possibilities(part, float(chance), parts[0].states, types)
    ]
    return SampleGame.averaging(parts[0].states, types, possibilities)


def _possibilities(game: Game, chance: float, states: Labels, types: Labels) -> list[Possibility]:
    """The ways that ``game`` could be, as a part of a mixture with these states and types."""
    if set(game.states) != set(states):
        raise ValueError(
            f"Every game of a mixture needs the same states, but one has {listing(states)} and "
            f"another {listing(game.states)}."
        )
    rows = np.array([game.states.find(label) for label in states])
    places = np.array([types.find(label) for label in game.types])
    if isinstance(game, SampleGame):
        parts = game.possibilities
    else:
        game.check_known("A mixture")
        tables = game.utility, game.payoff, game.joint, game.beliefs
        parts = [Possibility(1.0, np.arange(len(places)), *tables)]
    return [
        replace(
            part,
            chance=chance * part.chance,
            types=places[part.types],
            **{name: x[rows] for name, x in asdict(part).items() if np.ndim(x) == 2},
        )
        for part in parts
    ]
