"""Plan on the values of intervals, with as few linear programs as will do.

Two states need none. Otherwise plan on upper bounds, and solve only the intervals that the plan
picks. The bounds come from the dual program, which puts a price on each state.
Message m is *priced out* if ``rewards + multiplier * gains[m] <= prices`` in every state, for some
multiplier that is not negative. Prices that price out all of an interval's messages bound its value
by their sum. Extending an interval downwards adds one message and leaves the others as they were,
so it is enough to raise the prices until that one is priced out too.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from persuasion import progress
from persuasion.inputs.checks import Floats, divided
from persuasion.planners.ordered.schedules import TOKEN, Cell, Planner, Schedule
from persuasion.planners.ordered.two_states import two_state_values
from persuasion.programs import pricing
from persuasion.programs.program import Program, Solver, threshold_program

NARROW = 12
"""Up to this many types, an interval is cheap to bound on its own."""
_BATCH = 100_000  # the most entries that are sorted to bound narrow intervals
_MANY = 200  # past this many types, the first rounds are rough
Block = tuple[float, tuple[slice, slice], Floats]
"""An interval's exact value, a part of the table around it, and bounds on that part."""
Intervals = Callable[[int, int], Program]
"""The sender's program, given the lowest and the highest type that the oracle may simulate."""


def plan_lazily(
    planner: Planner, solve: Callable[[int, int], Block], bounds: Floats, solved: set[Cell]
) -> Schedule:
    """Run ``planner`` on ``bounds``, exact on the diagonal, until it picks only ``solved`` cells.

    That schedule earns its bound, and every other earns at most its own, so it is optimal. The
    bounds are overwritten with each interval's value less that of knowing its types, because what
    is taken away adds up to the same for every schedule.
    """
    size, informed = len(bounds), np.append(0, bounds.diagonal().cumsum())
    bounds += informed[:-1, None]
    bounds -= informed[1:]
    np.minimum(bounds, 0, out=bounds)
    np.fill_diagonal(bounds, 0)
    _tighten(bounds, np.s_[0:size, 0:size], bounds)

    def learn(low: int, high: int) -> None:
        value, (lows, highs), nearby = solve(low, high)
        exact = value + informed[low] - informed[high + 1]
        nearby += informed[:-1][lows, None] - informed[1:][highs]
        # Keep ties exact, or rounding error would have every one of them solved in turn.
        nearby[np.abs(nearby - exact) < TOKEN / 10 * planner.unit] = exact
        nearby[low - lows.start, high - highs.start] = exact
        _tighten(bounds, (lows, highs), nearby)
        solved.add((low, high))

    # The first rounds only find where the cuts belong, for which every fifth type will do. They
    # start from even cells, since with nothing known they would try the widest, which are dearest.
    is_large = size > _MANY and planner.queries is None
    for cell in np.array_split(np.arange(size), 1 + min(planner.count, 7)) if is_large else ():
        learn(int(cell[0]), int(cell[-1]))
    for stride in (5, 1) if is_large else (1,):
        starts = np.arange(0, size, stride)
        coarse, ends = planner.binned(starts), np.minimum(starts + stride, size) - 1
        while True:
            table = bounds[np.ix_(starts, ends)] if stride > 1 else bounds
            schedule = coarse(table).spread(starts, size)
            if not (picked := [cell for cell in schedule.cells if cell not in solved]):
                break
            progress.step(f"the optimum is about {schedule.value + informed[-1]:.6f}")
            for low, high in picked:
                learn(low, high)
    return replace(schedule, value=float(schedule.value + informed[-1]))


def _tighten(table: Floats, where: tuple[slice, slice], bounds: Floats) -> None:
    """Lower a part of the table. An interval loses at least as much as any interval inside it."""
    (lows, highs), part = where, table[where]
    np.minimum(part, bounds, out=part)
    np.minimum.accumulate(part[::-1], out=part[::-1])
    np.minimum.accumulate(part, axis=1, out=part)
    above, right = table[: lows.start], table[:, highs.stop :]
    np.minimum(above[:, highs], part[0], out=above[:, highs])
    np.minimum(right[: lows.stop], table[: lows.stop, highs][:, -1:], out=right[: lows.stop])


def interval_program(mass: Floats, gains: Floats, low: int, high: int) -> Program:
    """The program of a sender who knows that the type is between ``low`` and ``high``."""
    return threshold_program(mass[low : high + 1], gains[low : high + 1])


def narrow_bounds(mass: Floats, gains: Floats) -> tuple[Floats, set[Cell]]:
    """Bounds on as many narrow intervals as make one batch, and which of them are exact.

    Take the prices of the best message alone. If they rule out the others, it is all she needs.
    """
    size, widest = len(mass), max(1, min(NARROW, int((_BATCH / mass.size) ** 0.5)))
    highs, widths = np.nonzero(np.arange(size)[:, None] >= np.arange(widest))
    types = (highs[:, None] - (down := np.arange(min(size, widest)))).clip(0)
    rewards = mass[types].cumsum(axis=1) * (down <= widths[:, None])[..., None]
    alone = pricing.raised_prices(rewards, gains[types], 0.0)
    prices = alone[np.arange(len(alone)), alone.sum(axis=2).argmax(axis=1), None]
    most = pricing.raised_prices(rewards, gains[types], prices).max(axis=1).sum(axis=1)
    bounds = np.full((size, size), np.inf, order="F")
    bounds[lows := highs - widths, highs] = most
    is_exact = (most <= prices.sum(axis=(1, 2)) * (1 + pricing.NEGLIGIBLE)) | (widths == 0)
    return bounds, set(zip(lows[is_exact].tolist(), highs[is_exact].tolist(), strict=True))


def solve_and_bound(mass: Floats, gains: Floats, solver: Solver, low: int, high: int) -> Block:
    """Solve one interval, and use its multipliers to bound the intervals around it."""
    program = interval_program(mass, gains, low, high)
    solution = solver(program)
    prices = program.worth(solution.multipliers).max(axis=0, initial=0)
    reach = 4 + min((high - low) // 3, 80)
    first, first_top = max(0, low - reach), max(low, high - reach)
    stop = min(len(mass), high + reach + 1)
    rewards = interval_program(mass, gains, first, high).rewards
    below = pricing.best_multipliers(rewards[: low - first], gains[first:low], prices)
    multipliers = np.append(below, solution.multipliers)
    slopes = _ratios(multipliers, rewards.sum(axis=1), stop - first) * gains[first:stop]

    # Extend the intervals that end at `first_top` or above downwards, all at once. Less the mass
    # up to an interval's top, a message is worth its slope times its weight, less the mass below.
    running = np.vstack([0 * mass[0], mass[first:stop].cumsum(axis=0)])
    totals, ends = running.sum(axis=1), slice(first_top - first + 1, None)
    prices, factors = -running[ends], np.ones((stop - first_top, 2))
    lines = np.stack([slopes, -running[:-1]], axis=1)
    bounds, ones = np.full((stop - first, stop - first_top), np.inf), np.ones(mass.shape[1])
    for row in reversed(range(stop - first)):
        tops = slice(max(0, first + row - first_top), None)
        factors[:, 0] = totals[ends] - totals[row]
        np.maximum(prices[tops], factors[tops] @ lines[row], out=prices[tops])
        bounds[row, tops] = prices[tops] @ ones
        progress.step()
    return solution.value, np.s_[first:stop, first_top:stop], bounds + totals[ends]


def _ratios(multipliers: Floats, weights: Floats, count: int) -> Floats:
    """A column of ``count`` multipliers, each per unit of the weight that its message persuades.

    A multiplier grows about in step with that weight, so it is the ratio that suits other
    intervals. Messages above the last that persuades anyone take its ratio. No best ratio is
    above 1, because `scaled` gains sum to 1 over the good states.
    """
    ratios = divided(np.clip(multipliers, 0, weights), weights)
    return np.asarray(ratios[np.minimum(np.arange(count), np.count_nonzero(weights) - 1), None])


def best_schedule(
    mass: Floats, gains: Floats, planner: Planner, solver: Solver = pricing.solve_by_pricing
) -> Schedule:
    """The optimal schedule for tables of types x states, lowest type first.

    Any solver but the default one gets no help from closed forms.
    """
    if planner.count == 0:
        return Schedule(solver(threshold_program(mass, gains)).value, {}, len(mass))
    if solver is pricing.solve_by_pricing and mass.shape[1] == 2:
        return planner(two_state_values(mass, gains))
    solve = partial(solve_and_bound, mass, gains, solver)
    return plan_lazily(planner, solve, *narrow_bounds(mass, gains))


def solve_and_bound_sums(
    among: Callable[[int, int], Intervals], size: int, solver: Solver, low: int, high: int
) -> Block:
    """The same as `solve_and_bound`, for any program whose rewards are a sum over the types.

    ``among(first, last)`` gives programs for the intervals in that range, with the same messages.
    """
    reach = 2 + min((high - low) // 4, 10)
    lows = range(max(0, low - reach), min(high, low + reach) + 1)
    highs = range(max(low, high - reach), min(size, high + reach + 1))
    program_of = among(lows[0], highs[-1])
    program = program_of(low, high)
    solution, weights = solver(program), program.rewards.sum(axis=1)[program.owners]
    ratios = _ratios(solution.multipliers, weights, len(weights))[:, 0]

    def worth_up_to(rung: int) -> Floats:
        part = program_of(lows[0], rung)
        return part.worth(ratios * part.rewards.sum(axis=1)[part.owners])

    tops = np.array([worth_up_to(rung) for rung in highs])
    bounds = np.array([(tops - worth_up_to(i - 1)).max(1, initial=0).sum(1) for i in lows])
    bounds[np.greater_equal.outer(lows, highs)] = np.inf
    return solution.value, np.s_[lows.start : lows.stop, highs.start : highs.stop], bounds


def summed_schedule(
    among: Callable[[int, int], Intervals], planner: Planner, solver: Solver
) -> Schedule:
    """The optimal schedule, with noise or with more than two actions."""
    size = len(planner.weights)
    if planner.count == 0:
        return Schedule(solver(among(0, size - 1)(0, size - 1)).value, {}, size)
    bounds = np.where(np.eye(size), [solver(among(k, k)(k, k)).value for k in range(size)], np.inf)
    solve = partial(solve_and_bound_sums, among, size, solver)
    return plan_lazily(planner, solve, bounds, {(k, k) for k in range(size)})
