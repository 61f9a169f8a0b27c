"""Print the benchmark tables as Markdown. Each solve runs in a new process."""

import os
import platform
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median
from time import perf_counter

import numpy as np

import persuasion as ps
from tests.benchmarks import baselines

SEEDS = range(3)


def unordered_game(states, types, seed):
    joint = np.random.default_rng(seed).gamma(1, size=(states, types))
    return ps.Game(joint, np.linspace(-3, 1, states))


def _measure(make, states, types, options):
    ps.solve(ps.examples.no_quadrangle(), 1)  # load the solver before the clock starts
    times, gaps = [], []
    for seed in SEEDS:
        game = make(states, types, seed)
        start = perf_counter()
        plan = ps.solve(game, progress=False, **options)
        times.append(perf_counter() - start)
        gaps.append(plan.upper_bound - plan.value)
        del game, plan
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    return median(times), max(times), peak, max(gaps)


def measure(states, types, make=ps.examples.random_game, **options):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measure, make, states, types, options).result()


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def name(states, types, options):
    return ", ".join([f"{states:,} x {types:,}", *(f"{k}={v}" for k, v in options.items())])


def against_baselines():
    header("States x types", "solve", "cvxpy loop (estimated)", "SciPy loop (estimated)")
    for states, types, budget in (100, 100, 3), (2, 1000, 4):
        seconds = measure(states, types, queries=budget)[0]
        game, cells = ps.examples.random_game(states, types), []
        for solver in baselines.in_cvxpy, baselines.in_scipy:
            assert abs(solver(game, 0, types - 1) - ps.solve(game, 0).value) < 1e-6
            slow = baselines.estimated_seconds(solver, game)
            cells.append(f"{slow:,.0f} s, {float(f'{slow / seconds:.2g}'):,.0f}x")
        row(name(states, types, {"queries": budget}), f"{seconds:.2f} s", *cells)


def growth():
    header("States x types", "Median", "Slowest", "Peak memory", "Largest gap", "Growth")
    families = [
        ({"queries": 3}, [(100, 100), (1000, 100), (100, 1000)]),
        ({"queries": 4}, [(2, 1000), (2, 10_000)]),
        ({"queries": 3, "epsilon": 0.02}, [(2000, 2000), (20_000, 2000)]),
        ({"cost": 0.005}, [(100, 100)]),
    ]
    for options, sizes in families:
        first = None
        for states, types in sizes:
            typical, slowest, peak, gap = measure(states, types, **options)
            figures = f"{typical:.2f} s", f"{slowest:.2f} s", f"{peak:,.0f} MB", f"{gap:.2g}"
            row(name(states, types, options), *figures, f"{typical / first:.0f}x" if first else "")
            first = first or typical


def unordered():
    header("Unordered states x types", "Median", "Slowest")
    for states, types in (5, 8), (50, 8), (5, 10):
        typical, slowest, *_ = measure(states, types, unordered_game, queries=2)
        row(name(states, types, {"queries": 2}), f"{typical:.1f} s", f"{slowest:.1f} s")


def sliders():
    from tests.benchmarks.sliders import seconds_by_explorer  # keeps matplotlib out of the peaks

    times = [seconds for _, seconds in seconds_by_explorer()]
    header("Explorers", "Median", "Slowest")
    row(str(len(times)), f"{median(times):.2f} s", f"{max(times):.2f} s")


def main():
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    against_baselines()
    growth()
    unordered()
    sliders()
