"""Definition 2.5, checked by playing the plan. No number stored in it is taken on trust."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from persuasion.games.action_game import ActionGame
from persuasion.games.base import TOLERANCE, BaseGame
from persuasion.games.game import Game
from persuasion.games.order import NotOrderedError
from persuasion.inputs.checks import Floats, Ints, TooLargeError, divided, numbers
from persuasion.inputs.labels import printable
from persuasion.planners.messaging import informed_value, programs_for
from persuasion.planners.unordered.menu import Menu, allowed_queries, best_choice
from persuasion.planners.unordered.search import ceilings
from persuasion.plans.building import Draft, accuracy, build
from persuasion.plans.oracles import Answers
from persuasion.plans.plan import Plan, check_plan
from persuasion.plans.policy import Policy
from persuasion.plans.replaying import as_draft, broken_rule
from persuasion.plans.rules import Rules
from persuasion.plans.tree import Node, descend
from persuasion.programs.pricing import solve_by_pricing
from persuasion.programs.program import Program
from persuasion.progress import showing
from persuasion.solver import draft

BeliefRule = Callable[[Policy, int], Any]
Slack = tuple[float, str]
"""How far a condition is from failing, and where."""

_SEARCHED_TYPES, _SEARCHED_STATES = 16, 200  # past these, a fresh solve replaces a full search
_ACTING = "1. the receiver's actions are optimal"
_MESSAGING = "3. each policy is optimal"
_QUERYING = "5. the queries are optimal"


@dataclass(frozen=True, eq=False)
class Certificate:
    """A bound on what any policy earns, which can be checked without a solver.

    Attributes
    ----------
    rewards
        Messages x states: what the sender earns by sending each message in each state.
    gains, owners
        The constraints: message ``owners[r]`` needs ``gains[r] @ likelihood >= 0``.
    multipliers
        A non-negative number for each constraint.
    prices
        For each state, the most that any message earns there once its constraints, times their
        multipliers, are added to its reward.
    bound
        The sum of the prices. In an `ActionGame` it is measured from the sender's lowest payoff.
    """

    rewards: Floats
    gains: Floats
    owners: np.ndarray
    multipliers: Floats

    @property
    def prices(self) -> Floats:
        worth = Program(self.rewards, self.gains, self.owners).worth(self.multipliers)
        return np.asarray(worth.max(axis=0, initial=0))

    @property
    def bound(self) -> float:
        return float(self.prices.sum())


def certify(program: Program) -> Certificate:
    """The solver only suggests multipliers. Any non-negative ones give a true bound."""
    hint = np.maximum(solve_by_pricing(program).multipliers, 0)
    parts = program.rewards, program.gains, program.owners
    # A multiplier that the solver rounds to 0 may be all that rules out a ruinous state.
    certificates = Certificate(*parts, hint), Certificate(*parts, hint + 2e-10 * program.unit)
    return min(certificates, key=lambda certificate: certificate.bound)


@dataclass(frozen=True, repr=False)
class Condition:
    """One condition of an equilibrium.

    Attributes
    ----------
    name, detail
        What it asks, and where its slack is least or how it was checked.
    slack, tolerance
        It holds (``ok``) if ``slack >= -tolerance``. A slack of 0 is a tie or an exact match.
    checked
        False if `verify` could not test it. ``detail`` then says why, and it counts as holding.
    """

    name: str
    slack: float
    tolerance: float
    detail: str = ""
    checked: bool = True

    @property
    def ok(self) -> bool:
        return bool(self.slack >= -self.tolerance)

    def __repr__(self) -> str:
        if not self.checked:
            return f"?      {self.name} (not checked: {self.detail})"
        if self.ok:
            return f"ok     {self.name} (slack {round(self.slack, 6) + 0.0:g})"
        return f"FAILS  {self.name} (slack {self.slack:.3g}): {self.detail}"


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """Definition 2.5, condition by condition. It is truthy if ``ok``.

    Attributes
    ----------
    conditions
        The five `Condition` objects, in the paper's order.
    claims
        Whether the plan's ``value`` and ``upper_bound``, and its policies' values, are true.
    certificates
        For each finished history that can happen, the `Certificate` that bounds its policy.
    note
        How the conditions were relaxed, or what was left unchecked.
    """

    conditions: tuple[Condition, ...]
    claims: Condition
    certificates: dict[Answers, Certificate]
    note: str = ""

    @property
    def ok(self) -> bool:
        """Whether the claims hold, and every condition that could be checked."""
        return self.claims.ok and all(condition.ok for condition in self.conditions)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        lines = [*map(repr, self.conditions), repr(self.claims), self.note]
        return printable("\n".join(lines).rstrip())


@showing()
def verify(plan: Plan, *, receiver_belief: BeliefRule | None = None) -> Report:
    """Check that a plan is a perfect Bayesian equilibrium, with costs and noise if it has them.

    Every type is played through the real queries. Each policy is compared with a dual certificate.
    The queries are compared with a search of every querying policy, or, in an ordered game of over
    16 types or 200 states, or with flips, with a fresh solve. A plan made by pass marks, by
    search or with ``messaging`` does not claim to be optimal, so the report checks its values, its
    bound and its margin, and marks the conditions that it left unchecked.

    Parameters
    ----------
    plan
        A plan made with ``epsilon`` may miss conditions 3 and 5 by that much. One made with
        ``margin`` is compared with other plans that keep the margin.
    receiver_belief
        A belief rule to test in place of `Policy.posterior`: a function from a policy and a message
        to a states x types table.

    Examples
    --------
    >>> import persuasion as ps
    >>> ps.verify(ps.solve(ps.examples.five_types(), queries=2)).ok
    True
    """
    check_plan(plan)
    game, rules, exact = plan.game, plan.rules, accuracy(plan.game)
    played = build(game, rules, as_draft(plan))
    best, how = best_deviation(plan, rules)
    proofs: dict[Answers, Certificate] = {}
    messaging = _unchecked(_MESSAGING, f"{plan.method!r} allows only its own messages")
    querying = _unchecked(_QUERYING, f"no plan earns over {max(0, best - plan.value):.4f} more")
    if plan.guarantee != "bound":
        judged = _judged(plan, as_draft(plan)) if rules.margin else played
        programs = programs_for(game, rules.margin)
        ends = {said: x for said, x in judged.leaves.items() if x.probability and x.policy}
        proofs = {said: certify(programs(_belief(game, node))) for said, node in ends.items()}
        chance, earned = np.array(
            [(x.probability, x.policy.value) for x in ends.values() if x.policy]
        ).T
        slacks = earned - game.receivers.lowest - [proof.bound for proof in proofs.values()]
        messaging = Condition(
            _MESSAGING,
            float(chance @ slacks if rules.epsilon else slacks.min()),
            exact + (rules.epsilon or 0),
            f"after the answers {list(ends)[slacks.argmin()]} another policy earns more",
        )
        if plan.guarantee != "policies":  # its queries, were each policy the best
            slack = float(judged.value - chance @ slacks - best)
            querying = Condition(_QUERYING, slack, messaging.tolerance, f"{how} gives {best:.6f}")
    if foul := broken_rule(plan):
        querying = Condition(_QUERYING, -np.inf, exact, foul)

    claims = list(_values(plan, played))
    if rules.margin:  # the bound covers the plans that keep no margin too
        best, how = best_deviation(plan, replace(rules, margin=0.0))
        claims += [_margin_kept(plan)] if plan.guarantee == "bound" else []
    claims += [(min(0, plan.upper_bound - best), f"upper_bound is too low: {how} gives {best:.6f}")]
    actions, posteriors = _responses(plan, played, receiver_belief or Policy.posterior)
    acting = _least(_ACTING, actions, 2 * TOLERANCE)
    if not game.is_certain:
        acting = _unchecked(_ACTING, "they are not known for certain")
    conditions = (
        acting,
        _least("2. his beliefs follow Bayes' rule", posteriors, TOLERANCE),
        messaging,
        _least("4. the sender's beliefs follow Bayes' rule", _beliefs(plan, played), TOLERANCE),
        querying,
    )
    return Report(
        conditions, _least("the stated values are true", claims, exact), proofs, _note(plan)
    )


def _note(plan: Plan) -> str:
    if plan.spread is not None:
        return (
            "The values were checked on plausible versions of the game. Whether the real "
            "receivers resemble them was not: for that, evaluate the plan on fresh data."
        )
    if plan.guarantee in ("policies", "bound"):
        return f"Conditions marked ? do not apply: {plan.method!r} does not claim an equilibrium."
    if margin := plan.rules.margin:
        return f"Conditions 3 and 5 compare only policies that keep a margin of {margin:g}."
    epsilon = plan.rules.epsilon
    return f"Conditions 3 and 5 are allowed to miss by {epsilon:g}." if epsilon else ""


def _unchecked(name: str, why: str) -> Condition:
    return Condition(name, 0.0, 0.0, why, checked=False)


def _least(name: str, slacks: Iterable[Slack], tolerance: float) -> Condition:
    slack, where = min(slacks, key=lambda x: np.nan_to_num(x[0], nan=-np.inf), default=(0.0, ""))
    return Condition(name, float(slack), tolerance, where)


def _judged(plan: Plan, played: Draft) -> Plan:
    """A draft, played under the plan's rules to receivers who insist on its margin."""
    cautious = plan.game.played.with_margin(plan.rules.margin)
    return build(plan.game, plan.rules, replace(played, value=-np.inf), cautious)


def _reached(plan: Plan, played: Plan) -> Iterator[tuple[Answers, Node, Node]]:
    """Each history that can happen, with its node as stated and as played."""
    stated = dict(descend(plan.root))
    return ((said, stated[said], node) for said, node in descend(played.root) if node.probability)


def _belief(game: BaseGame, node: Node) -> Floats:
    return np.bincount(game.types.positions(node.types), node.belief, len(game.types)).astype(float)


def _values(plan: Plan, played: Plan) -> Iterator[Slack]:
    """The plan's value and interval, and each policy's value."""
    yield (
        -abs(plan.value - played.value),
        f"the plan claims {plan.value:.6f} but earns {played.value:.6f}",
    )
    error = np.abs(np.subtract(plan.interval, played.interval)).max()
    yield -error, "the interval should be {:.6f} to {:.6f}".format(*played.interval)
    for said, stated, real in _reached(plan, played):
        if stated.policy and real.policy:
            where = f"the policy after the answers {said} earns {real.policy.value:.6f}"
            yield -abs(stated.policy.value - real.policy.value), where


def _beliefs(plan: Plan, played: Plan) -> Iterator[Slack]:
    """The chance of each node, and the sender's belief there."""
    for said, stated, real in _reached(plan, played):
        error = np.abs(_belief(plan.game, stated) - _belief(plan.game, real)).max()
        yield -max(error, abs(stated.probability - real.probability)), f"after the answers {said}"


def _responses(plan: Plan, played: Plan, believe: BeliefRule) -> tuple[list[Slack], list[Slack]]:
    """The slacks of his actions and of his beliefs, on each message that he thinks possible."""
    game = plan.game
    actions: list[Slack] = []
    posteriors: list[Slack] = []
    for said, stated, real in _reached(plan, played):
        if (policy := stated.policy) is None:
            continue
        after = f"after the answers {said}"
        error = max(np.abs(policy.matrix.sum(axis=0) - 1).max(), -policy.matrix.min())
        posteriors.append((-error, f"the policy {after} is not a table of chances"))
        present = np.flatnonzero(_belief(game, real))
        for message, likelihood in enumerate(policy.matrix):
            beliefs = numbers(believe(policy, message), "receiver_belief's answer")
            if beliefs.shape != game.beliefs.shape:
                raise ValueError(
                    f"receiver_belief must return a states x types table, {game.beliefs.shape}, "
                    f"but its shape is {beliefs.shape}."
                )
            types = present[likelihood @ game.beliefs[:, present] > 0]
            if not types.size:
                continue
            odds = likelihood[:, None] * game.beliefs[:, types]
            errors = np.abs(beliefs[:, types] - odds / odds.sum(axis=0)).max(axis=0)
            leads = _leads(game, types, policy.actions[message, types], beliefs[:, types])
            for slacks, by_type in (actions, leads), (posteriors, -errors):
                label = game.types[types[by_type.argmin()]]
                slacks.append((by_type.min(), f"type {label!r} on message {message} {after}"))
    return actions, posteriors


def _leads(game: BaseGame, types: Ints, taken: Ints, beliefs: Floats) -> Floats:
    """How much each type's action beats its best rival, as a share of what is at stake."""
    if isinstance(game, ActionGame):
        utility = game.receiver_utility
        leads = utility[:, taken, None] - utility[:, None, :]
        rivals = (np.arange(len(game.actions)) != taken[:, None]) | (len(game.actions) == 1)
    else:
        assert isinstance(game, Game)
        leads, rivals = (game.utility[:, types] * np.where(taken, 1, -1))[:, :, None], True
    gain, stake = (np.einsum("wt,wta->ta", beliefs, x) for x in (leads, np.abs(leads)))
    shares = divided(gain, stake)
    return np.asarray(shares.min(axis=1, where=rivals, initial=np.inf))


def best_deviation(plan: Plan, rules: Rules) -> tuple[float, str]:
    """An upper bound on every plan under these rules, and how it was found."""
    game, far = plan.game, "a bound that may be out of reach"
    if plan.guarantee == "policies":
        return max(ceilings(game, rules)), far
    if plan.guarantee == "bound" and (
        informed := informed_value(game)
    ) <= plan.upper_bound + accuracy(game):
        return informed, "knowing the type"
    is_small = len(game.types) <= _SEARCHED_TYPES and len(game.states) <= _SEARCHED_STATES
    # A way that is too large for the game passes it on to the next.
    if (is_small or rules.partitions) and rules.flip is None and game.is_certain:
        with suppress(TooLargeError, NotOrderedError):
            queries, programs = allowed_queries(game, rules), programs_for(game, rules.margin)
            menu = Menu(game, rules, queries, lambda weights: certify(programs(weights)).bound)
            best = game.receivers.lowest + best_choice(menu, rules).value
            return best, "a search of every querying policy"
    for method, how in ("fast", "a fresh solve"), ("greedy", far):
        with suppress(TooLargeError, NotOrderedError):
            return draft(game, rules, method).bound, how
    return max(ceilings(game, rules)), far


def _margin_kept(plan: Plan) -> Slack:
    """Whether pass marks earn what such marks should from receivers who insist on the margin."""
    game, rules = plan.game, plan.rules
    methods = ["pass_marks", "greedy"] if rules.flip and plan.spread else ["pass_marks"]
    fresh = min(_judged(plan, draft(game, rules, method)).value for method in methods)
    earned = _judged(plan, as_draft(plan)).value
    return min(0, earned - fresh), f"with a margin of {rules.margin:g} it earns {earned:.6f}"
