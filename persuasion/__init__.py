"""Optimal queries and messaging policies for Bayesian persuasion with a simulated receiver.

The public names are those in ``__all__`` here and in `examples`, `general`, `noise`, `rounding`
and `viz`. Everything else may change.
"""

from persuasion import examples, general, noise, rounding
from persuasion.action_game import ActionGame
from persuasion.assumptions import check_assumptions
from persuasion.checks import SolverError, TooLargeError
from persuasion.distance import fit_distance
from persuasion.equilibrium import verify
from persuasion.fitting import fit_monotone
from persuasion.game import Game
from persuasion.informed import informed_value
from persuasion.oracle import PartitionQuery, Query, receiver, threshold_queries
from persuasion.order import NotOrderedError
from persuasion.plan import Plan
from persuasion.play import evaluate
from persuasion.policy import Policy, direct_policy, policy_value
from persuasion.solver import optimal_messaging, plan_for, solve
from persuasion.tables import count_table
from persuasion.thresholds import interval_values

__all__ = [
    "ActionGame",
    "Game",
    "NotOrderedError",
    "PartitionQuery",
    "Plan",
    "Policy",
    "Query",
    "SolverError",
    "TooLargeError",
    "check_assumptions",
    "count_table",
    "direct_policy",
    "evaluate",
    "examples",
    "fit_distance",
    "fit_monotone",
    "general",
    "informed_value",
    "interval_values",
    "noise",
    "optimal_messaging",
    "plan_for",
    "policy_value",
    "receiver",
    "rounding",
    "solve",
    "threshold_queries",
    "verify",
]
