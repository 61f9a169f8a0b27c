"""The book's Sphinx extension: precomputed explorers, its stylesheet, and no dead scripts."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

STATIC = Path(__file__).resolve().parents[1] / "_static"


def add_static(app: Sphinx, config: Config) -> None:
    config.html_static_path.append(str(STATIC))


def drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Remove sphinx-thebe, which Jupyter Book always loads and which throws on every page."""
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            asset
            for asset in context[kind]
            if "thebe" not in f"{asset.filename} {asset.attributes.get('body')}".lower()
        ]


def setup(app: Sphinx) -> dict[str, bool]:
    # Kernels inherit this, and persuasion.viz then emits HTML that needs no kernel.
    os.environ["PERSUASION_STATIC_HTML"] = "1"
    app.connect("config-inited", add_static)
    app.connect("html-page-context", drop_thebe, priority=900)
    # Later than the theme's sheets, so that ours wins ties.
    app.add_css_file("book.css", priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
