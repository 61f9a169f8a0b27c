"""Certified rounding: trap the optimum between two small games, and refine until they agree."""

import heapq
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from persuasion import limits, progress
from persuasion.games.game import Game
from persuasion.inputs.checks import Floats, Ints, divided
from persuasion.planners.ordered.bounds import best_schedule, interval_program
from persuasion.planners.ordered.exact import PASS_MARKS, exact_work, threshold_plan
from persuasion.planners.ordered.rungs import OrderedTypes
from persuasion.planners.ordered.schedules import Planner
from persuasion.plans.building import Draft, Situation
from persuasion.plans.rules import Rules
from persuasion.programs.pricing import solve_by_pricing
from persuasion.programs.program import repaired, scaled

FIRST_BINS = 16


def bin_starts(weights: Floats, steps: Floats, count: int) -> Ints:
    """Where each of ``count`` bins starts: keep splitting the one with most mass x width.

    The things to bin lie in a row, with these weights, and ``steps`` from each to the next.
    """
    size = len(weights)
    if 4 * count >= 3 * size:
        return np.arange(size)
    # A trace of mass and width everywhere, so that every bin is split in the end.
    mass = np.append(0, np.cumsum(weights + 1e-3 / size))
    place = np.append(0, np.cumsum(steps + (1e-3 * steps.sum() + 1e-12) / size))

    def spread(start: int | Ints, stop: int | Ints) -> Any:
        return (mass[stop] - mass[start]) * (place[stop - 1] - place[start])

    bins = [(-spread(0, size), 0, size)]
    while len(bins) < count:
        _, start, stop = heapq.heappop(bins)
        inner = np.arange(start + 1, stop)
        middle = int(inner[(spread(start, inner) + spread(inner, stop)).argmin()])
        for part in (start, middle), (middle, stop):
            heapq.heappush(bins, (-spread(*part), *part))
    return np.array(sorted(start for _, start, _ in bins))


def _shares(table: Floats) -> Floats:
    """Each row over its total size."""
    return divided(table, np.abs(table).sum(axis=1, keepdims=True))


def _steps(*tables: Floats) -> Floats:
    """How far each row is from the next, over all these tables."""
    return np.asarray(sum(np.abs(np.diff(table, axis=0)).sum(axis=1) for table in tables))


def ordered_states(mass: Floats, gains: Floats, measure: Floats) -> tuple[Ints, Floats]:
    """An order of the states that keeps similar ones together, and the steps between them."""
    who = (mass / measure).T
    worth = (_shares(gains) * mass.sum(axis=1, keepdims=True) / measure).T
    keys = np.arange(len(measure)), worth.sum(axis=1), who @ np.arange(len(mass))
    orders = [np.argsort(key, kind="stable") for key in keys]
    candidates = [(order, _steps(who[order], worth[order])) for order in orders]
    return min(candidates, key=lambda candidate: candidate[1].sum())


class Tables(NamedTuple):
    """An ordered game as tables of types x states, with the planner for its budget and prices."""

    mass: Floats
    gains: Floats
    planner: Planner


def game_below(real: Tables, types: Ints, states: Ints) -> Tables:
    """A game whose every plan earns at least as much in the real one.

    ``types`` and ``states`` say where each bin starts. Messages treat a bin's states alike, and
    count a bin of types only if they convince its lowest.
    """
    mass = np.add.reduceat(np.add.reduceat(real.mass, types), states, axis=1)
    gains = np.add.reduceat(real.gains[types], states, axis=1)
    return Tables(mass, scaled(gains), real.planner.binned(types))


def game_above(real: Tables, types: Ints, states: Ints, measure: Floats) -> Tables:
    """A game whose optimum is at least the real one, for any positive ``measure`` on the states.

    Each cell takes its densest mass, and each bin of types acts as soon as its highest type would
    in the best state of every bin. A cut costs the least that it could in the bins beside it.
    """
    weights, widths = real.planner.weights, np.add.reduceat(measure, states)
    density = divided(real.mass / measure, weights[:, None])
    densest = np.maximum.reduceat(np.maximum.reduceat(density, types), states, axis=1)
    highest = np.append(types[1:], len(weights)) - 1
    keenest = np.maximum.reduceat(real.gains[highest] / measure, states, axis=1)
    inside = np.append(real.planner.prices, np.inf)
    inside[highest] = np.inf
    inside = np.minimum.reduceat(inside, types)
    prices = np.min([inside[:-1], real.planner.prices[highest[:-1]], inside[1:]], axis=0)
    planner = replace(real.planner, weights=np.add.reduceat(weights, types), prices=prices)
    return Tables(densest * planner.weights[:, None] * widths, scaled(keenest * widths), planner)


def _with_cheapest_cuts(types: Ints, prices: Floats) -> Ints:
    """Also split each bin at its cheapest threshold, so that the game below can buy it."""
    if len(set(prices)) <= 1:
        return types
    ends = np.append(types[1:], len(prices) + 1) - 1
    extra = [a + 1 + prices[a:b].argmin() for a, b in zip(types, ends, strict=True) if a < b]
    return np.union1d(types, np.array(extra, dtype=int))


def certified_plan(game: Game, rules: Rules) -> Draft:
    """A plan with ``value <= optimum <= upper_bound <= value + epsilon``."""
    ordered, epsilon = OrderedTypes(game), rules.epsilon
    assert epsilon is not None
    # A bin should be narrow where either the receivers or her earnings are.
    span = game.receivers.span
    measure = span * (game.conditional @ game.weights + 1e-12) + ordered.mass.sum(axis=0)
    order, state_steps = ordered_states(ordered.mass, ordered.gains, measure)
    real = Tables(ordered.mass[:, order], ordered.gains[:, order], ordered.planner(rules))
    # Neighbouring types are far apart if their beliefs or their gains differ.
    type_steps = _steps(_shares(real.mass), _shares(real.gains))
    # Types that never act would silence the bin that they share.
    fixed = [0, 1] if len(ordered) > 1 and not game.receivers.persuadable.all() else [0]
    count, gap = FIRST_BINS, span
    while True:
        types = np.union1d(bin_starts(real.mass.sum(axis=1) / span, type_steps, count), fixed)
        states = bin_starts(measure[order] / (2 * span), state_steps, count)
        finer = _with_cheapest_cuts(types, real.planner.prices)
        below = game_below(real, finer, states)
        limits.afford(
            exact_work(len(states), below.planner),
            limits.ORDERED_WORK,
            f"The table of bins that would certify epsilon={epsilon:g}",
            f"The smallest gap reached was {gap:.2g}; pass a larger epsilon than that, or solve "
            f"without epsilon by {PASS_MARKS}.",
        )
        if (len(types), len(states)) == real.mass.shape:
            return threshold_plan(game, rules)
        schedule = best_schedule(*below)
        bound = best_schedule(*game_above(real, types, states, measure[order])).value
        gap = bound - schedule.value
        progress.step(f"the optimum is between {schedule.value:.4f} and {bound:.4f}")
        if gap <= epsilon * (1 - 1e-4):
            break
        # The gap shrinks about in proportion to the width of the bins.
        count = int(count * np.clip(1.1 * gap / epsilon, 1.25, 3))

    # Play the plan of the game below, in the real game's states and with real queries.
    bin_of_state = np.digitize(np.argsort(order), states) - 1
    tree = schedule.spread(finer, len(ordered)).tree

    def message(at: Situation) -> Floats:
        low, high = (np.digitize(ordered.cell_of(at.simulated), finer) - 1).tolist()
        program = interval_program(below.mass, below.gains, low, high)
        return repaired(program, solve_by_pricing(program).sends)[:, bin_of_state]

    bound += 1e-9 * span  # the solver's own tolerance
    return Draft("certified", "optimal", ordered.asker(tree), message, schedule.value, bound)
