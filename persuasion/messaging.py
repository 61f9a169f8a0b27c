"""Proposition 3.1: the best messaging policy is the solution of a linear program."""

import cvxpy as cp
import numpy as np

from persuasion import progress
from persuasion.checks import Floats, SolverError
from persuasion.program import HIGHS_OPTIONS, Program, Solution


def threshold_program(mass: Floats, gains: Floats) -> Program:
    """Proposition 3.1's program, from tables of types x states with the lowest type first.

    Message m is aimed at type m. It need only convince her, since every higher type follows, and
    so it earns the mass of all types from m up.
    """
    rewards = np.cumsum(mass[::-1], axis=0)[::-1]
    return Program(rewards, gains, owners=np.arange(len(mass)))


def solve_in_cvxpy(program: Program) -> Solution:
    """Solve a program as it stands on the page."""
    sends = cp.multiply(program.ceilings, cp.Variable(program.rewards.shape, nonneg=True))
    earned = cp.sum(cp.multiply(program.rewards / program.unit, sends))
    convinces = cp.sum(cp.multiply(program.gains, sends[program.owners]), axis=1) >= 0
    is_a_policy = cp.sum(sends, axis=0) <= 1
    problem = cp.Problem(cp.Maximize(earned), [convinces, is_a_policy])
    problem.solve(solver=cp.HIGHS, **HIGHS_OPTIONS)
    if problem.status != cp.OPTIMAL:
        raise SolverError(f"HiGHS ended with status {problem.status!r}. Try the default method.")
    progress.step()
    multipliers = program.unit * np.asarray(convinces.dual_value)
    return Solution(program.unit * float(problem.value), np.asarray(sends.value), multipliers)
