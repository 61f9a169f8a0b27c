"""Section 3.3: a density and a utility on the unit square, as a game on a grid of strips."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from persuasion import limits
from persuasion.games.game import Game, has_fake_news
from persuasion.inputs.checks import Floats, Ints, divided, fraction, probabilities
from persuasion.inputs.labels import Labels, make_labels

Function = Callable[..., Any]
# Five points across a strip, and two rules on them. Gauss's is the better, and even at a jump its
# error is at most twice their difference.
_POINTS = 0.5 + np.array([[-0.5], [-(0.15**0.5)], [0], [0.15**0.5], [0.5]])
_GAUSS, _SIMPSON = np.array([0, 5, 8, 5, 0]) / 18, np.array([1, 0, 4, 0, 1]) / 6
_CLOSE = 2e-11  # well inside the rule for ties
_FINEST = 1e-14
_INSIDE = 1e-12  # an edge is sampled from its own strip's side, in case a function jumps there


class Strips(Labels):
    """Equal strips of [0, 1], labelled by their midpoints."""

    def position(self, label: Any, kind: str) -> int:
        """The strip that holds a real number; an edge belongs to the strip above it."""
        return min(int(fraction(label, kind) * len(self)), len(self) - 1)


class StripGame(Game):
    """A game whose states are `Strips`."""

    def record(self) -> dict[str, Any]:
        return {"continuous": True}


class GridGame(StripGame):
    """The game that `Game.from_density` makes. It knows every real type, unless it was loaded."""

    functions: tuple[Function, Function] | None = None
    gap = 1e-4

    @classmethod
    def restored(cls, game: Game, record: dict[str, Any]) -> Game:
        """The game with these tables, whose states are strips, as its types may be."""
        strips = Strips(game.states)
        if game.types != strips:
            return StripGame.of_tables(**game.tables | {"states": strips})
        return cls.of_tables(**game.tables | {"states": strips, "types": strips})

    def at_types(self, types: Any) -> Game:
        if self.functions is None:
            raise ValueError("A saved game has lost its functions. Use Game.from_density again.")
        points = probabilities(types, "types").ravel()
        _afford(len(self.states), len(points))
        mass, utility = _in_batches(partial(_tabulate, *self.functions), len(self.states), points)
        tables = _tables(self.states, make_labels(points, len(points), "type"), mass, mass, utility)
        game = Game.of_tables(**tables)
        return StripGame.of_tables(
            **(game.with_fake_news() if has_fake_news(self) else game).tables
        )

    def with_fake_news(self) -> Game:
        return self.of_tables(**super().with_fake_news().tables, functions=self.functions)

    def locate(self, type: Any) -> tuple[Game, int]:
        strip = self.types.position(type, "type")
        if self.functions is None:
            return self, strip
        mass, utility = _tabulate(*self.functions, len(self.states), np.array([float(type)]))
        return Game.of_tables(**_tables(self.states, Labels([type]), mass, mass, utility)), 0

    def true_bound(self, bound: float) -> float:
        return self._ceiling

    @cached_property
    def _ceiling(self) -> float:
        """No plan beats knowing the type, with each strip of types as keen as the next, and one
        more strip of states to send, since a finer sender could split that one."""
        if not self.is_ordered:
            return 1.0
        *lower, top = rungs = self.receivers.rungs
        types = [t for rung in lower for t in rung]
        keener = [above[0] for rung, above in zip(lower, rungs[1:], strict=True) for _ in rung]
        tables = {"conditional": self.conditional[:, types], "payoff": self.payoff[:, types]}
        shifted = self.with_tables(
            **tables, beliefs=self.beliefs[:, keener], utility=self.utility[:, keener]
        )
        informed = self.weights[list(top)].sum() + shifted.receivers.informed_value(
            self.weights[types]
        )
        return float(min(1, informed + self.conditional.max(axis=0) @ self.weights))


def on_a_grid(density: Function, utility: Function, grid: int) -> GridGame:
    """See `Game.from_density`."""
    if not callable(density) or not callable(utility):
        raise TypeError(
            "density and utility must be functions of (state, type). For tables, use Game."
        )
    _afford(grid, grid)
    labels = Strips(_midpoints(grid).tolist())
    tables = _in_batches(partial(_strips, density, utility), grid, np.array(labels))
    if not tables[0].any():
        raise ValueError("density is zero at every point sampled; it must be positive somewhere.")
    return GridGame.of_tables(**_tables(labels, labels, *tables), functions=(density, utility))


def _midpoints(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count


def _shares(mass: Floats) -> Floats:
    return divided(mass, mass.sum(axis=0))


def _tables(states: Labels, types: Labels, mass: Floats, believed: Floats, utility: Floats) -> Any:
    return {
        "states": states,
        "types": types,
        "weights": _shares(mass.sum(axis=0)),
        "conditional": _shares(mass),
        "beliefs": _shares(believed),
        "utility": utility,
        "payoff": np.broadcast_to(1.0, mass.shape),
    }


def _afford(states: int, types: int) -> None:
    limits.afford(states * types, limits.TABLE_ENTRIES, "The grid", "Use a coarser grid.")


def _in_batches(tabulate: Function, grid: int, types: Floats) -> list[Floats]:
    batches = np.array_split(types, 1 + 20 * grid * len(types) // limits.BATCH)
    return [np.hstack(x) for x in zip(*(tabulate(grid, batch) for batch in batches), strict=True)]


def _strips(density: Function, utility: Function, grid: int, middles: Floats) -> list[Floats]:
    """Each strip's mass by state, and the beliefs and utility of its harder edge."""
    half = 0.5 / grid
    mass = sum(_tabulate(density, np.add, grid, middles + x * half / 3**0.5)[0] for x in (-1, 1))
    edges = [_tabulate(density, utility, grid, middles + x * (half - _INSIDE)) for x in (-1, 1)]
    gains = np.array([_shares(believed) * gain for believed, gain in edges])
    keenness = gains.clip(0).sum(axis=1) / (np.abs(gains).sum(axis=1) + 1e-300)
    is_left = keenness[0] <= keenness[1]
    (believed, gain), (hard, keen) = (
        np.where(is_left, *edges),
        np.where(is_left, gains, gains[::-1]),
    )
    # If the two edges cross, neither is the harder, so take the worse of them in each state.
    with np.errstate(all="ignore"):
        scale = np.min(keen / hard, axis=0, where=hard > 0, initial=1e300)
        crosses = (scale <= 0) | (keen < scale * (hard - 1e-9 * np.abs(hard))).any(axis=0)
        gain = np.where(crosses & (keen < hard) & (believed > 0), keen / _shares(believed), gain)
    return [np.asarray(mass), believed, gain]


def _tabulate(density: Function, utility: Function, grid: int, types: Floats) -> list[Floats]:
    """Each type's mass in each strip of states, and his mean utility there, never overrated."""

    def means(low: Floats, width: float, owner: Ints, scale: Floats | None) -> Floats:
        """The mass and the gain of these stretches of states. One that is rough is halved."""
        states = low + _FINEST / 10 + (width - _FINEST / 5) * _POINTS
        chances = _sample(density, "density", states, types[owner], least=0)
        both = np.array([chances, chances * _sample(utility, "utility", states, types[owner])])
        found, error, size = _GAUSS @ both, abs((_GAUSS - _SIMPSON) @ both), _GAUSS @ abs(both)
        # Otherwise rounding error picks the sign of a strip that is exactly balanced.
        found[1] *= abs(found[1]) >= 1e-7 * size[1]
        found[1] -= 2 * error[1] * (error[1] > _CLOSE * size[1])
        if scale is None:
            scale = size.reshape(2, grid, -1).mean(axis=1)
        rough = (error * width * grid > _CLOSE * scale[:, owner]).any(axis=0)
        if width > _FINEST and 0 < rough.sum() < limits.BATCH / 4:
            starts = np.append(low[rough], low[rough] + width / 2)
            halves = means(starts, width / 2, np.tile(owner[rough], 2), scale)
            found[:, rough] = halves.reshape(2, 2, -1).mean(axis=1)
        return np.asarray(found)

    strip, owner = np.divmod(np.arange(grid * len(types)), len(types))
    mass, gain = means(strip / grid, 1 / grid, owner, None).reshape(2, grid, -1)
    return [mass, divided(gain, mass)]


def _sample(
    function: Function, name: str, states: Floats, types: Floats, least: float = -np.inf
) -> Floats:
    types = types + 0 * states
    try:
        values = np.asarray(function(states, types), dtype=float)
    except (TypeError, ValueError):  # written for single numbers
        values = np.empty(0)
    if values.ndim == 0:  # a constant, or a formula such as np.mean([w, s]) that collapses arrays
        probes = range(0, states.size, 1 + states.size // 20)
        if all(function(states.flat[k], types.flat[k]) == values for k in probes):
            values = np.broadcast_to(values, states.shape)
    if values.shape != states.shape:
        values = np.vectorize(function, otypes=[float])(states, types)
    for k in np.flatnonzero(~np.isfinite(values) | (values < least))[:1]:
        need = "finite and not negative" if least == 0 else "finite"
        raise ValueError(
            f"{name}({states.flat[k]:.6g}, {types.flat[k]:.6g}) is {values.flat[k]:g}; it must be "
            f"{need} on the whole unit square."
        )
    return values
