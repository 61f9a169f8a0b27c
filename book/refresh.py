"""Run notebooks and store their outputs, so that an unchanged notebook gives an unchanged file.

Usage: python book/refresh.py NOTEBOOK...
"""

from __future__ import annotations

import hashlib
import os
import sys
from collections import Counter
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def fold(cell: NotebookNode) -> None:
    """Derive from a cell's tags the metadata that folds it in the book and in JupyterLab."""
    tags = set(cell.metadata.get("tags", []))
    cell.metadata = NotebookNode()
    if "solution" in tags:
        tags.add("hide-cell")
        cell.metadata.mystnb = {
            "code_prompt_show": "Show the solution's code",
            "code_prompt_hide": "Hide the solution's code",
        }
    if tags & {"hide-cell", "remove-cell"}:
        cell.metadata.collapsed = True
        cell.metadata.jupyter = {"source_hidden": True, "outputs_hidden": True}
    elif tags & {"hide-input", "remove-input"}:
        cell.metadata.jupyter = {"source_hidden": True}
    if tags:
        cell.metadata.tags = sorted(tags)


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=300,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]} {cell.source}".encode()).hexdigest()[:8]
        fold(cell)
        for output in cell.get("outputs", []):
            # Without its kernel a widget is an error message; the still picture beside it stays.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    nbformat.write(notebook, path)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    os.environ["TQDM_DISABLE"] = "1"  # a progress line would make the outputs depend on timing
    for name in sys.argv[1:]:
        print(f"Running {name}", flush=True)
        try:
            refresh(Path(name))
        except CellExecutionError as error:
            sys.exit(f"{error}\n{name} failed and was left as it was.")
