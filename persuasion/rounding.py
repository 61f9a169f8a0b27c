"""What the paper's rounding promises and earns. For a guarantee, use ``solve(epsilon=)``.

The rounding itself is `paper.round_game`, imported on first use because it brings in cvxpy.
States are read in the order listed, lowest first, and types in the order of ``game.order``.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from persuasion.games.game import Game
from persuasion.inputs.checks import Ints, divided
from persuasion.planners.messaging import informed_value
from persuasion.planners.ordered.rungs import OrderedTypes, carried_over
from persuasion.plans.building import Draft, build
from persuasion.plans.plan import Plan
from persuasion.plans.rules import make_rules
from persuasion.progress import showing
from persuasion.solver import solve

__all__ = ["Rounded", "algorithm_2", "pool_states", "quantile_bins", "round_states", "round_types"]


def quantile_bins(weights: Any, epsilon: float) -> Ints:
    """Where each bin starts, as `paper.quantile_bins` finds it."""
    from persuasion import paper

    return paper.quantile_bins(weights, epsilon)


def round_states(game: Game, epsilon: float) -> Game:
    """Step 1 of Algorithm 2: move every state down to the lowest in its bin."""
    from persuasion import paper

    paper.check_roundable(game)
    starts = quantile_bins(game.joint.sum(axis=1), epsilon)
    mass, labels = np.add.reduceat(game.joint, starts), [game.states[w] for w in starts]
    return Game(mass, game.utility[starts], states=labels, types=game.types)


def pool_states(game: Game, epsilon: float) -> Game:
    """Lemma 3.2: the game of a sender who must treat all the states in a bin alike."""
    rounded = round_states(game, epsilon)
    mass = rounded.joint
    gain = np.add.reduceat(game.joint * game.utility, game.states.positions(rounded.states))
    return Game(mass, divided(gain, mass), states=rounded.states, types=game.types)


def round_types(game: Game, epsilon: float) -> Game:
    """Lemma 3.3: give each bin of types its lowest member's utility, and its average belief."""
    from persuasion import paper

    _, _, starts = paper.round_game(game, epsilon)
    ranked, labels = game.types.positions(game.order), [game.order[t] for t in starts]
    mass = np.add.reduceat(game.joint[:, ranked], starts, axis=1)
    return Game(mass, game.utility[:, ranked[starts]], states=game.states, types=labels)


@dataclass(frozen=True)
class Rounded:
    """The rounded ``game``, its optimum ``promised``, and its ``plan`` played in the real game."""

    game: Game
    promised: float
    plan: Plan

    @property
    def earned(self) -> float:
        """What that plan earns from the real receivers."""
        return self.plan.value


@showing()
def algorithm_2(game: Game, queries: int, epsilon: float) -> Rounded:
    """`paper.algorithm_2` as a `Plan`, by the fast engine. Queries cut at the edges of the bins.

    >>> import persuasion as ps
    >>> result = ps.rounding.algorithm_2(ps.examples.heavy_type(), queries=0, epsilon=0.2)
    >>> round(result.promised, 3), round(result.earned, 3)
    (0.619, 0.067)
    """
    from persuasion import paper

    rules = make_rules(game, queries)
    tables, states, types = paper.round_game(game, epsilon)
    state_labels, type_labels = [game.states[w] for w in states], [game.order[t] for t in types]
    small = Game(tables.joint, tables.utility, states=state_labels, types=type_labels)
    rounded, ordered = solve(small, queries), OrderedTypes(game)
    bin_of_rung = np.digitize(ordered.starts, types) - 1
    bin_of_state = np.digitize(range(len(game.states)), states) - 1
    ask, message = carried_over(rounded, bin_of_rung, ordered, bin_of_state)
    draft = Draft("algorithm 2", "none", ask, message, bound=informed_value(game))
    return Rounded(small, rounded.value, build(game, rules, draft))
