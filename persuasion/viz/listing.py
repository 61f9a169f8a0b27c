"""Show the package's real source in a notebook, so that no chapter keeps a second copy."""

from __future__ import annotations

import ast
import inspect
import textwrap
from collections.abc import Callable
from typing import Any

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from persuasion.viz.picture import publish


def source(function: Callable[..., Any], *, docstring: bool = False) -> None:
    """Show the highlighted source of a function or class in a notebook.

    Parameters
    ----------
    function : function or class
    docstring : bool
        Whether to keep its docstring.
    """
    code = textwrap.dedent(inspect.getsource(function))
    if not docstring:
        code = _without_docstring(code)
    # JupyterLab and the book both colour Pygments' classes to suit their theme.
    formatter = HtmlFormatter(prestyles="white-space:pre;overflow-x:auto;font-size:0.8rem")
    html = highlight(code, PythonLexer(), formatter)
    publish({"text/html": html, "text/plain": f"The source of {function.__name__}"})


def _without_docstring(code: str) -> str:
    definition = ast.parse(code).body[0]
    if not isinstance(definition, ast.FunctionDef | ast.ClassDef):
        return code
    if ast.get_docstring(definition) is None or len(definition.body) == 1:
        return code
    text, lines = definition.body[0], code.splitlines(keepends=True)
    return "".join(lines[: text.lineno - 1]) + "".join(lines[text.end_lineno :]).lstrip("\n")
