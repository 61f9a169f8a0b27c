"""The rounding figure: its numbers against the package, and a play of each setting."""

import numpy as np
import pytest

import persuasion as ps
from persuasion import rounding
from persuasion.viz import live
from persuasion.viz.live.figure import linked
from tests.browser.live.hands import Mouse, button, handle, meters, position
from tests.browser.live.lessons import met

POINTS = (np.arange(100) + 0.5) / 100
MARKET = ps.Game(np.ones((100, 100)), POINTS[:, None] - (0.85 - 0.4 * POINTS**2))
FIND_PLAN = """async ([source, world, ...rest]) => {
    const blob = new Blob([source], {type: "text/javascript"});
    const module = await import(URL.createObjectURL(blob));
    return module.roundedPlan(module[world], ...rest);
}"""


def close(value, within=1e-7):
    return pytest.approx(value, abs=within)


def set_to(card, name, value):
    """Move a handle with the up and down keys, which step by a hundredth, or ten with Shift."""
    steps = round(100 * (value - position(card, name)))
    key, (tens, units) = "ArrowUp" if steps > 0 else "ArrowDown", divmod(abs(steps), 10)
    for pressed in [f"Shift+{key}"] * tens + [key] * units:
        handle(card, name).press(pressed)


def sales(card, world, epsilon, queries, price, game, bin_of_state):
    """Play the browser's policies against the real types."""
    arguments = [linked("rounding_plan.js"), world, epsilon, queries, price]
    plan = card.page.evaluate(FIND_PLAN, arguments)
    quantiles, total = game.weights.cumsum() - game.weights / 2, 0
    for cell in plan["cells"]:
        aimed = np.clip([message["chances"] for message in cell["messages"]], 0, 1)[:, bin_of_state]
        inside = (cell["left"] < quantiles) & (quantiles < cell["right"])
        for x in (*aimed, np.clip(1 - aimed.sum(axis=0), 0, 1)):
            total += (x @ game.joint) @ (inside & game.acts(x)) if x.any() else 0
    return total - plan["paid"]


def test_the_market_matches_the_package_where_plans_tie_too(shown):
    cases = [(0.05, 2), (0.13, 3), (0.2, 0), (0.33, 1), (0.4, 2), (0.49, 3), (0.5, 2)]
    figures = [live.Rounding("market", *case, step=4) for case in cases]
    optima = [ps.solve(MARKET, queries).value for queries in range(4)]
    for (epsilon, queries), card in zip(cases, shown(*figures), strict=True):
        result = rounding.algorithm_2(MARKET, queries, epsilon)
        assert meters(card) == {
            "Optimum": close(optima[queries]),
            "Promised": close(result.promised),
            "Earned": close(result.earned),
        }
        assert card.locator(".cut").count() == len(result.plan.leaves) - 1
        card.get_by_role("button", name="Restart").press("Enter")
        card.get_by_role("button", name="Next").press("Enter")
        alone = rounding.quantile_bins(np.ones(100), epsilon)[-1] == 99
        assert ("a bin of its own" in card.inner_text()) == alone


def test_the_priced_market_matches_the_package(shown):
    (card,) = shown(live.Rounding("prices", 0.1, step=4))
    for epsilon, cost in (0.1, 0.01), (0.13, 0.02), (0.35, 0.05):
        assert not met(card)
        set_to(card, "Size of a bin", epsilon)
        card.get_by_role("button", name=str(cost), exact=True).click()
        small = rounding.round_types(rounding.round_states(MARKET, epsilon), epsilon)
        starts = rounding.quantile_bins(np.ones(100), epsilon)
        bins = np.searchsorted(starts, range(100), side="right") - 1
        best = ps.solve(MARKET, cost=cost)
        assert meters(card) == {
            "Optimum": close(best.value),
            "Promised": close(ps.solve(small, cost=cost).value),
            "Earned": close(sales(card, "MARKET", epsilon, 0, cost, MARKET, bins)),
        }
        assert best.root.queries  # as the challenge says
    assert met(card)


@pytest.mark.parametrize(("hundredths", "queries"), [(10, 0), (13, 3), (20, 2), (35, 1)])
def test_the_square_matches_fine_grids(shown, hundredths, queries):
    epsilon = hundredths / 100
    (card,) = shown(live.Rounding("square", epsilon, queries, step=4))
    corners = np.arange(0, 100, hundredths)
    widths = np.diff([*corners, 100])
    small = ps.Game(np.outer(widths, widths), corners[:, None] + corners - 100)
    fine = ps.Game(np.ones((100, 2000)), POINTS[:, None] + (np.arange(2000) + 0.5) / 2000 - 1)
    earned = sales(card, "SQUARE", epsilon, queries, 0, fine, np.arange(100) // hundredths)
    # A grid's error is proportional to the width of its strips, so two grids cancel it.
    coarse, finer = (ps.solve(ps.examples.unit_square(0, n), queries).value for n in (48, 96))
    assert meters(card) == {
        "Optimum": close(2 * finer - coarse, within=5e-4),
        "Promised": close(ps.solve(small, queries).value),
        "Earned": close(earned, within=5e-4),
    }


@pytest.mark.parametrize(("epsilon", "good"), [(0.1, 0.8), (0.07, 0.97), (0.33, 0.71)])
def test_the_states_match_the_package(shown, epsilon, good):
    (card,) = shown(live.Rounding("states", epsilon, step=3))
    set_to(card, "Start of the good news", good)
    peak = (good - 0.4) ** 2 / (good * (1 - good))
    utility = np.interp((np.arange(1000) + 0.5) / 1000, [0, good, 1], [-1, 0, peak])
    game = ps.Game(np.ones((1000, 1)), utility)
    small = rounding.round_states(game, epsilon)
    read = meters(card)
    assert read["Real game"] == close(ps.solve(game, 0).value)
    assert read["Rounded game"] == close(ps.solve(small, 0).value)
    R = utility[-1] / (small.joint * np.maximum(small.utility, 0)).sum()
    thinned = read["Real game"] - epsilon + R * epsilon * small.joint[small.utility > 0].sum()
    assert read["This repair"] == close(thinned / (1 + R * epsilon))
    assert "he acts" in card.get_by_role("status").inner_text()


def test_the_repair_is_refused_until_both_moves_are_made(shown):
    (card,) = shown(live.Rounding("states", 0.05))
    for gain in "0.0367, so he refuses", "0.0117, so he refuses", "0.023, so he acts":
        assert "R =" not in card.inner_text()
        button(card, "Next").click()
        assert gain in card.get_by_role("status").inner_text()
    assert all(text in card.inner_text() for text in ("60%", "0.391", "0.523", "R = 13.2"))


def test_with_no_good_news_left_there_is_no_repair(shown):
    (card,) = shown(live.Rounding("states", 0.26, step=3))
    assert meters(card) == {"Real game": close(0.6, 1e-3), "Rounded game": 0, "This repair": 0}
    assert "no thinning can save" in card.inner_text()


@pytest.mark.parametrize(
    ("epsilon", "heavy", "up"), [(0.1, 0.05, 2), (0.05, 0.5, 0), (0.3, 0.2, 0)]
)
def test_the_types_match_the_package(shown, epsilon, heavy, up):
    (card,) = shown(live.Rounding("types", epsilon))
    handle(card, "Weight of one type").press("Home")
    set_to(card, "Weight of one type", heavy)
    for _ in range(up):
        handle(card, "Least belief persuaded").press("ArrowUp")
    weights = np.where(np.arange(40) == 29, heavy, (1 - heavy) / 39)
    game = ps.Game.binary(np.arange(11, 51) / 100, weights)
    small = rounding.round_types(game, epsilon)
    aim = position(card, "Least belief persuaded")
    assert np.isclose(small.beliefs[1], aim).any()
    x = np.array([aim / (1 - aim), 1])
    promised, earned = (ps.policy_value(each, [1 - x, x]) for each in (small, game))
    assert meters(card) == {
        "Rounded game": close(promised),
        "Real game": close(earned),
        "Difference": close(promised - earned),
        "The bound Δ": close(small.joint.max(axis=1).sum()),
    }


def test_each_challenge_is_met_and_reset(shown):
    cards = shown(*(live.Rounding(setting) for setting in ("square", "states", "types")))
    square, states, types = cards
    player, before = Mouse(square.page), [meters(card) for card in cards]
    assert not any(met(card) for card in cards)

    player.move(handle(square, "Size of a bin"), 40)
    for card in states, types:
        player.move(handle(card, "Size of a bin"), -130)
    player.press(button(square, "Finish"))
    player.press(button(square, "Back"))
    assert list(meters(square)) == ["Optimum", "Promised"]
    player.press(button(square, "Next"))
    player.move(handle(states, "Start of the good news"), 140)
    player.move(handle(types, "Weight of one type"), -200)
    player.move(handle(types, "Weight of one type"), -160)
    assert [met(card) for card in cards] == [True] * 3

    for card in cards:
        player.press(button(card, "Reset"))
    assert [meters(card) for card in cards] == before


def test_a_challenge_needs_a_plan_that_asks(shown):
    cases = ("market", 0.1, 2), ("market", 0.05, 2), ("market", 0.05, 0), ("square", 0.5, 2)
    cards = shown(*(live.Rounding(*case, step=4) for case in cases))
    assert [met(card) for card in cards] == [False, True, False, False]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"setting": "circle"}, "setting must be"),
        ({"epsilon": 0.01}, "algorithm_2"),
        ({"epsilon": 0.125}, "algorithm_2"),
        ({"queries": 4}, "queries up to 3"),
        ({"setting": "states", "step": 4}, "steps up to 3"),
    ],
)
def test_what_cannot_be_drawn_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        live.Rounding(**arguments)
