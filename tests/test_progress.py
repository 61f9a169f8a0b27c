"""Long solves show that they are alive, and stop when asked."""

import signal
import subprocess
import sys

import pytest

import persuasion as ps
from persuasion import progress

GAME = ps.examples.random_game(5, 10)


@pytest.fixture(autouse=True)
def no_delay(monkeypatch):
    monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)


@pytest.mark.parametrize("watcher", ["terminal", "notebook", None])
def test_progress_shows_only_to_someone_watching(watcher, monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: watcher == "terminal")
    if watcher == "notebook":
        monkeypatch.setitem(sys.modules, "ipykernel", sys)
    ps.solve(GAME, 2)
    assert ("Solving" in capsys.readouterr().err) == (watcher is not None)
    ps.solve(GAME, 2, progress=False)
    assert capsys.readouterr() == ("", "")


SLOW = """
import signal, persuasion as ps
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    ps.solve(ps.examples.random_game(200, 200), 3, method="cvxpy", progress=True)
except KeyboardInterrupt:
    print(round(ps.solve(ps.examples.prosecutor(), 0).value, 6))
"""


def test_a_long_solve_can_be_interrupted():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", SLOW], **pipes) as child:
        try:
            assert "Solving" in child.stderr.read(10)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=120)[0] == "0.6\n"
        finally:
            child.kill()
