"""Every live figure, in each of the settings that the book shows, and a page like the book's."""

from contextlib import contextmanager
from pathlib import Path

import numpy as np

import persuasion as ps
from persuasion.viz import live
from tests.browser.checks import opened

PROJECTOR = {"width": 1280, "height": 720}
TALLEST = 720 - 48  # less the book's header
FONT = Path(__file__).parents[3] / "book/_static/fonts/inter-latin-wght-normal.woff2"
HEAD = f"""<!doctype html><html><meta charset="utf-8"><style>
@font-face {{ font-family: Inter; font-weight: 100 900; src: url({FONT.as_uri()}); }}
body {{ max-width: 714px; margin: 0 11px; font-family: Inter; --live-font: Inter; }}
</style><body><p>A page with the book's font and width.</p>"""

FOUR = ps.Game.binary([0.1, 0.25, 0.4, 0.5], [40, 12, 30, 18])
MARKET = ps.Game([[5, 1], [1, 3], [4, 6]], [-4, -3, 1], types=["wary", "trusting"])
FORECAST = ps.ActionGame(1 + np.eye(3), np.eye(3), [[1, 0, 0]] * 3)
GALLERY = {name: getattr(live, name) for name in live.__all__} | {
    "BestCuts of four": lambda: live.BestCuts(FOUR),
    "BestCuts as a tree": lambda: live.BestCuts(cuts=3, adaptive=True),
    "Crossing, merging": lambda: live.Crossing(merging=True),
    "PricedTree alone": lambda: live.PricedTree(FOUR, tables=False),
    "PricedTree up front": lambda: live.PricedTree(FOUR, [0.05, 0.1, 0.05], adaptive=False),
    "QueryPolytope, no advice": lambda: live.QueryPolytope(advice=False),
    "QueryPolytope of a forecast": lambda: live.QueryPolytope(
        FORECAST, [1, 0.25, 0.25], advice=False
    ),
    "Rounding prices": lambda: live.Rounding("prices", 0.1, step=4),
    "Rounding square": lambda: live.Rounding("square"),
    "Rounding states": lambda: live.Rounding("states", 0.05, step=3),
    "Rounding types": lambda: live.Rounding("types", 0.05),
    "Triangle of two actions": lambda: live.Triangle(MARKET),
}


@contextmanager
def opened_as_in_the_book(browser, folder, html, viewport):
    path = folder / "page.html"
    path.write_text(HEAD + html, encoding="utf-8")
    with opened(browser, path, viewport) as (page, problems):
        yield page, problems
