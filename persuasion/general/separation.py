"""What a plan learns about the type (Definitions 4.3 and 4.4)."""

from collections.abc import Hashable

import numpy as np

from persuasion.plan import Plan
from persuasion.play import visits


def induced_partition(plan: Plan) -> tuple[tuple[Hashable, ...], ...]:
    """Definition 4.3: the types, grouped by the history that a perfect oracle gives for them.

    >>> import persuasion as ps
    >>> ps.general.induced_partition(ps.solve(ps.examples.five_types(), queries=1))
    (('0.1', '0.2'), ('0.3', '0.4', '0.5'))
    """
    ends = [visit for visit in visits(plan, plan.game, None) if visit.node.policy is not None]
    return tuple(tuple(plan.game.types[t] for t in np.sort(end.simulated)) for end in ends)


def separates_completely(plan: Plan) -> bool:
    """Definition 4.4: whether the plan always ends up knowing the type.

    >>> import persuasion as ps
    >>> ps.general.separates_completely(ps.solve(ps.Game.binary([0.1, 0.3]), queries=1))
    True
    """
    return all(len(block) == 1 for block in induced_partition(plan))
