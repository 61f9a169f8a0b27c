"""One real JupyterLab session: a stored chapter, flip-books, and every live figure."""

import json
from ast import literal_eval
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from persuasion.viz import live
from tests.browser.lab import opened_in_lab, run_all
from tests.browser.live import plays
from tests.browser.live.hands import Mouse, button, handle, meters

CHAPTER = Path(__file__).parents[3] / "notebooks" / "01_game.ipynb"
PATIENCE = 120_000
SET_UP = """
import json
import persuasion as ps
from persuasion import viz
from persuasion.viz import live

figures = {name: getattr(live, name)() for name in live.__all__}
envelope, sender, design, triangle = map(figures.get, %r)

def dot(x, y):
    fig, ax = viz.figure(height=1)
    ax.plot([0, x], [0, y])
    return fig

viz.explore(dot, alt="A flip-book.", x=[1, 2, 3, 4], y={"up": 1, "down": -1})
"""
PLAYED = ["Envelope", "BeTheSender", "DesignAGame", "Triangle"]
TRACK_MOVES = """() => {
    window.moves = new Set();
    const {kernel} = jupyterapp.shell.currentWidget.sessionContext.session;
    kernel.anyMessage.connect((_, {msg, direction}) => {
        if (direction === "send" && msg.header.msg_type === "comm_msg")
            window.moves.add(msg.header.msg_id);
        if (msg.content.execution_state === "idle") window.moves.delete(msg.parent_header.msg_id);
    });
}"""


def opening_of_a_chapter():
    """Its stored cells, as far as the first picture."""
    cells = nbformat.read(CHAPTER, 4).cells
    last = next(i for i, cell in enumerate(cells) if "<img" in str(cell.get("outputs")))
    return cells[: last + 1]


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    sources = [SET_UP % PLAYED, "figures['Envelope']"]  # as a cell's last line, too
    sources += [
        f"viz.show(figures[{name!r}], 'A figure.', caption='Play it.')"
        for name in live.__all__
        if name != "Envelope"
    ]
    notebook = nbformat.v4.new_notebook(
        cells=[*opening_of_a_chapter(), *map(nbformat.v4.new_code_cell, sources)],
        metadata={"kernelspec": {"name": "python3", "display_name": "Python 3"}},
    )
    path = tmp_path_factory.mktemp("source") / "figures.ipynb"
    nbformat.write(notebook, path)
    with opened_in_lab(browser, path, tmp_path_factory.mktemp("lab")) as page:
        # Before it is run, a stored notebook shows pictures, and no broken widgets.
        expect(page.locator(".jp-OutputArea img[alt]").first).to_be_visible(timeout=PATIENCE)
        assert "model not found" not in page.locator(".jp-Notebook").inner_text()
        run_all(page)
        page.evaluate(TRACK_MOVES)
        yield page


def card_of(page, name):
    card = page.locator(".jp-Cell", has_text=f"figures[{name!r}]").locator(".playing .live")
    card.locator(".live-body").wait_for()
    return card


def python(page, expression, first=""):
    """Evaluate an expression in the notebook's kernel, once the figures' messages have arrived."""
    reply = page.evaluate(
        """async ([code, value]) => {
            const {kernel} = jupyterapp.shell.currentWidget.sessionContext.session;
            // A widget holds back its last change until the kernel has dealt with the one before,
            // and the kernel runs code on another thread. So wait until no move is on its way.
            for (let quiet = 0; quiet < 3; quiet = window.moves.size ? 0 : quiet + 1)
                await kernel.requestExecute({code: ""}).done;
            return (await kernel.requestExecute({code, user_expressions: {value}}).done).content;
        }""",
        [first, f"json.dumps({expression})"],
    )
    result = reply.get("user_expressions", {}).get("value", reply)
    assert result["status"] == "ok", reply
    return json.loads(literal_eval(result["data"]["text/plain"]))


def test_a_flip_book_follows_its_slider_and_its_buttons(page):
    cell = page.locator(".jp-Cell", has_text="A flip-book.")
    image = cell.locator(".playing img")
    before = image.get_attribute("src")
    cell.locator(".noUi-handle").press("ArrowRight")
    cell.get_by_role("button", name="down", exact=True).click()
    expect(image).to_have_attribute("alt", "A flip-book. (x: 2; y: down)", timeout=PATIENCE)
    assert image.get_attribute("src") != before


@pytest.mark.parametrize("name", live.__all__)
def test_every_figure_draws_responds_and_resets(page, name):
    card, state = card_of(page, name), f"figures[{name!r}].trait_values(figure_state=True)"
    start, held = plays.contents(card), python(page, state)
    plays.poke(card)
    python(page, state)  # a move that Python refused would have been undone by now
    assert plays.contents(card) != start
    plays.reset(card)
    assert python(page, state) == held
    assert plays.contents(card) == start


def test_python_reads_what_the_reader_played(page):
    envelope, sender, design, triangle = (card_of(page, name) for name in PLAYED)
    hand = Mouse(page)

    prior, standard = plays.play_envelope(envelope, hand)
    assert python(page, "[envelope.prior, envelope.standard]") == [prior, standard]

    bad, possible = plays.play_sender(sender, hand)
    state = python(page, "[sender.asked, sender.message, sender.possible, sender.committed]")
    assert state == [[[bad, 1]], [bad, 1], possible, True]
    hand.press(button(sender, "Next buyer"))
    expect(button(sender, "Commit")).to_be_visible()
    assert python(page, "[sender.buyer, sender.asked, sender.committed]") == [None, [], False]

    value = plays.play_design(design, hand)
    assert python(page, "design.plan.value") == pytest.approx(value)

    likelihood, _ = plays.play_triangle(triangle, hand)
    assert python(page, "triangle.query.likelihood.tolist()") == likelihood


def test_setting_an_attribute_redraws_the_figure(page):
    envelope, sender, design, triangle = (card_of(page, name) for name in PLAYED)
    changes = """
envelope.prior = 0.11
sender.queries = 3
design.game, design.cost = ps.examples.greedy_trap(), 0.02
triangle.likelihood = {"poor": 0, "fair": 0, "great": 1}
"""
    value = python(page, "design.plan.value", first=changes)
    expect(triangle.locator(".response .chip")).to_have_text(["buy"] * 4)
    expect(handle(envelope, "Prior")).to_have_attribute("aria-valuenow", "0.11")
    expect(button(sender, "Ask simulator (3 left)")).to_be_visible()
    expect(handle(design, "Price of a query")).to_have_value("0.02")
    assert meters(design)["Best plan"] == pytest.approx(value)


def test_reset_goes_back_to_the_game_that_python_last_set(page):
    design = card_of(page, "DesignAGame")
    handle(design, "Type 1").press("ArrowRight")
    python(page, "0", first="design.game = ps.Game.binary([0.15, 0.45])")
    expect(handle(design, "Type 2")).to_have_attribute("aria-valuenow", "0.45")
    handle(design, "Type 1").press("ArrowRight")
    assert python(page, "design.types") == [[0.16, 0.5], [0.45, 0.5]]
    plays.reset(design)
    assert python(page, "design.types") == [[0.15, 0.5], [0.45, 0.5]]


def test_the_arrows_move_a_slider_and_ctrl_s_still_saves(page):
    design = card_of(page, "DesignAGame")
    handle(design, "Queries").click()
    for key, queries in ("ArrowRight", 3), ("ArrowUp", 4), ("ArrowLeft", 3), ("ArrowDown", 2):
        page.keyboard.press(key)
        assert python(page, "design.queries") == queries
    Mouse(page).move(handle(design, "Type 1"), 20)
    with page.expect_request(
        lambda request: request.method == "PUT" and ".ipynb" in request.url, timeout=20_000
    ):
        page.keyboard.press("ControlOrMeta+s")


def test_the_figures_follow_labs_theme(page):
    card = page.locator(".playing .live").first
    expect(card).to_have_css("color-scheme", "light")
    page.evaluate(
        "() => jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})"
    )
    expect(card).to_have_css("color-scheme", "dark", timeout=60_000)
