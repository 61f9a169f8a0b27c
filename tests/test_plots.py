import pytest

import persuasion as ps
from persuasion import viz
from persuasion.viz.picture import render
from tests.games import close

GAME = ps.examples.five_types()


def test_a_policy_is_drawn_as_its_chances():
    policy = ps.optimal_messaging(ps.examples.two_cutoffs())
    heights = [bar.get_height() for bar in viz.plot_policy(policy).axes[0].patches]
    assert heights == close(policy.matrix[::-1].ravel())


def test_a_tree_names_every_ending():
    texts = [text.get_text() for text in viz.plot_plan(ps.solve(GAME, 1)).axes[0].texts]
    assert [text.split("\n")[0] for text in texts] == ["0.1, 0.2", "0.3, 0.4, 0.5", "no", "yes"]


def test_value_is_drawn_against_budget():
    adaptive, up_front, informed = viz.plot_budget(GAME, range(3)).axes[0].lines
    assert adaptive.get_ydata() == close([0.39575, 0.481206, 0.560571], 5e-7)
    assert [up_front.get_ydata()[2], informed.get_ydata()[0]] == close([0.538349, 0.562], 5e-7)


def test_labels_are_never_read_as_mathematics():
    labels = [r"$\oops$", "$5^^$"]
    game = ps.Game([[9, 4], [1, 6]], [-1, 1], states=labels, types=labels)
    for figure in viz.plot_policy(ps.optimal_messaging(game)), viz.plot_plan(ps.solve(game, 1)):
        assert render(figure).image.width > 0


def test_a_tree_too_large_to_read_points_to_the_table():
    plan = ps.solve(ps.Game.binary([k / 100 for k in range(1, 41)]), 6)
    with pytest.raises(ValueError, match="to_frame"):
        viz.plot_plan(plan)
