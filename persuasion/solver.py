"""The entry points. They check the options and pick a route, and hold no mathematics."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

from persuasion.building import best_messenger, build_plan
from persuasion.certified import certified_plan
from persuasion.checks import TooLargeError
from persuasion.fast.pricing import solve_by_pricing
from persuasion.game import is_ordered
from persuasion.general.planning import menu_plan
from persuasion.general.profiles import programs_for
from persuasion.informed import informed_value
from persuasion.messaging import solve_in_cvxpy
from persuasion.oracle import AnyQuery, PartitionQuery, Query, partition_query
from persuasion.plan import Plan
from persuasion.policy import Policy
from persuasion.prior import BaseGame, check_game
from persuasion.progress import showing
from persuasion.rules import Rules, make_rules
from persuasion.thresholds import threshold_plan

MAX_CELLS_CVXPY = 250_000


def optimal_messaging(game: BaseGame, *, margin: float = 0.0) -> Policy:
    """The best messaging policy with no queries (Proposition 3.1).

    It solves one linear program in cvxpy, and has no more messages than states.
    For ``margin``, see `solve`.

    >>> import persuasion as ps
    >>> policy = ps.optimal_messaging(ps.Game.binary([0.3]))
    >>> round(policy.value, 6), policy.matrix.round(3).tolist()
    (0.6, [[0.571, 0.0], [0.429, 1.0]])
    """
    rules = make_rules(game, 0, margin=margin)
    programs = programs_for(game, rules.margin)
    if game.beliefs.size > MAX_CELLS_CVXPY:
        raise TooLargeError(
            f"optimal_messaging is limited to {MAX_CELLS_CVXPY:,} for states x types, and this is "
            f"{game!r}. Use solve(game, queries=0).policy(), with epsilon= if need be."
        )
    message = best_messenger(programs, solve_in_cvxpy)
    return build_plan(game, rules, lambda _: (), message, method="cvxpy").policy()


def solve(
    game: BaseGame,
    queries: int | None = None,
    *,
    adaptive: bool = True,
    method: Literal["fast", "cvxpy", "greedy"] = "fast",
    epsilon: float | None = None,
    cost: Any = None,
    noise: Any = None,
    partitions: Any = None,
    margin: float = 0.0,
    progress: bool | None = None,
) -> Plan:
    """The best queries to ask, and the best policy to commit to after each set of answers.

    Parameters
    ----------
    game
        A `Game` or an `ActionGame`.
    queries
        The most queries that one receiver may be asked. With ``cost`` it may be left out.
    adaptive
        Whether a query may depend on earlier answers.
    method
        "fast" and "cvxpy" are both exact; "cvxpy" is the slow, readable reference. "greedy"
        picks each query as if it were the last, and may fall short of ``upper_bound``.
    epsilon
        For large ordered games: accept a plan that is proved to be this close to the best.
        Other games are still solved exactly.
    cost
        The price of a query: one number, one for each threshold between neighbours in
        ``game.order``, or one for each of ``partitions``.
    noise
        ``noise[s, t]`` is P(the oracle simulates type t | the type is s). It simulates the same
        type for every query.
    partitions
        Ask these partition queries in place of simulation queries. Each is a list of blocks of
        types, and the oracle answers with the position of a block.
    margin
        Persuade with room to spare: aim for an expected gain of at least ``margin`` times the
        expected absolute gain. With utilities of -1 and +1, 0.1 asks for a posterior of 0.55.
    progress
        Whether a solve that takes over two seconds shows a counter. By default it does in a
        terminal or a notebook.

    Raises
    ------
    TooLargeError
        If the problem is past a size limit. The message names the limit and the ways out.
    NotOrderedError
        If two types cross and the game is too large to solve without an order.

    Examples
    --------
    >>> import persuasion as ps
    >>> round(ps.solve(ps.examples.five_types(), queries=2).value, 6)
    0.560571
    """
    if method not in ("fast", "cvxpy", "greedy"):
        raise ValueError(f"method must be 'fast', 'cvxpy' or 'greedy', but it is {method!r}.")
    if epsilon is not None and method != "fast":
        raise ValueError(f"epsilon cannot be combined with method={method!r}. Leave one out.")
    options = {"cost": cost, "noise": noise, "partitions": partitions, "epsilon": epsilon}
    rules = make_rules(game, queries, adaptive=adaptive, margin=margin, **options)
    with showing(progress):
        return route(game, rules, method)


def route(game: BaseGame, rules: Rules, method: str) -> Plan:
    """Hand checked rules to the planner that suits them."""
    if not is_ordered(game) or rules.partitions is not None or method == "greedy":
        plan = menu_plan(game, rules, method)
    elif rules.epsilon is not None:
        plan = certified_plan(game, rules, rules.epsilon)
    else:
        plan = threshold_plan(game, rules, method)
    if not rules.margin:
        return plan
    daring = route(game, replace(rules, margin=0.0), method)
    return replace(plan, upper_bound=max(plan.value, daring.upper_bound))


def plan_for(game: BaseGame, queries: Iterable[AnyQuery]) -> Plan:
    """Ask all of these queries, then message optimally. Its bound is `informed_value`.

    >>> import persuasion as ps
    >>> game = ps.examples.five_types()
    >>> round(ps.plan_for(game, ps.threshold_queries(game)[1:2]).value, 6)
    0.481206
    """
    check_game(game)
    asked = tuple(queries) if isinstance(queries, Iterable) else ()
    by_partition = any(isinstance(query, PartitionQuery) for query in asked)
    kind = PartitionQuery if by_partition else Query
    if not isinstance(queries, Iterable) or not all(isinstance(query, kind) for query in asked):
        raise TypeError(
            "queries must be a list of Query objects, or one of PartitionQuery objects."
        )
    partitions = tuple(partition_query(game, query) for query in asked) if by_partition else None
    return build_plan(
        game,
        Rules(len(asked), adaptive=False, partitions=partitions),
        lambda _: partitions or asked,
        best_messenger(programs_for(game), solve_by_pricing),
        method="given",
        upper_bound=informed_value(game),
    )
