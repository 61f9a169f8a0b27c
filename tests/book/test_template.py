"""The template, run as a reader runs it: on his own file, and again after a restart."""

import json
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

import persuasion as ps

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
LAPTOPS = pd.read_csv(NOTEBOOKS / "data" / "laptops.csv")
UTILITY = {"faulty": -100, "worn": -40, "good": 30, "like new": 60}
BANDS = [2, 2.5, 3, 3.5, 4]
SETTINGS = {
    "file": ("file = ", '"data/laptops.csv"'),
    "utility": ("utility = ", json.dumps(UTILITY)),
    "state": ("state=", '"condition"'),
    "type": ("type=", '"rating"'),
    "bands": ("type_bins=", json.dumps(BANDS)),
    "queries": ("queries = ", "2"),
    "saved_as": ("saved_as = ", '"plan.json"'),
    "said": ('"first customer": ', "[]"),
    "keep": ("keep_saved_plan = ", "False"),
}


def edited_cells(edits):
    """The template's code, with edits to the marked cells alone."""
    cells = nbformat.read(NOTEBOOKS / "18_your_problem.ipynb", 4).cells
    sources = [cell.source for cell in cells if cell.cell_type == "code"]
    for name, value in edits.items():
        start, old = SETTINGS[name]
        [k] = [k for k, code in enumerate(sources) if "# EDIT" in code and start + old in code]
        sources[k] = sources[k].replace(start + old, start + repr(value))
    return sources


def run_all(**edits):
    scope = {}
    for code in edited_cells(edits):
        exec(code, scope)
    return scope


def printed_after_a_restart(**edits):
    """Run every cell in a new process, which shares only files with the runs before it."""
    command = [sys.executable, "-X", "utf8", "-c", "\n".join(edited_cells(edits))]
    return subprocess.check_output(command, encoding="utf-8", timeout=120)


@pytest.fixture
def run(tmp_path):
    def run(text, utility=UTILITY, bands=None, encoding="utf-8"):
        path = tmp_path / "mine.csv"
        path.write_text(text, encoding)
        scope = run_all(file=str(path), utility=utility, bands=bands)
        assert scope["game"].states == tuple(utility)
        assert scope["total"] == pytest.approx(ps.evaluate(scope["plan"], scope["exact"]))
        return scope

    return run


@pytest.fixture
def hiring(tmp_path):
    """The edits for a file that shares nothing with the sample."""
    rng = np.random.default_rng(0)
    skill = rng.choice(3, 400, p=[0.5, 0.3, 0.2])
    table = {"Skill": np.array(["weak", "fair", "strong"])[skill], "Test": rng.normal(skill)}
    pd.DataFrame(table).to_csv(tmp_path / "hires.csv", index=False)
    return {
        "file": str(tmp_path / "hires.csv"),
        "utility": {"weak": -5, "fair": -1, "strong": 2},
        "state": "Skill",
        "type": "Test",
        "bands": [0, 1, 2],
    }


def test_a_survey_goes_on_across_restarts(hiring, tmp_path, capsys):
    saved = tmp_path / "plan.json"
    words = run_all(**hiring)["words"]
    plan, written = ps.load(saved), saved.stat().st_mtime_ns
    assert f"1 for first customer. {plan.next_query().in_words(**words)}" in capsys.readouterr().out

    second = plan.next_query([0]).in_words(**words)
    assert f"2 for first customer. {second}" in printed_after_a_restart(**hiring, said=["no"])

    printed = printed_after_a_restart(**hiring, said=["no", "yes"])
    rule = plan.policy([0, 1]).in_words(["no badge", "badge"], state=words["state"])
    assert f"The rule for first customer. {rule}" in printed
    assert saved.stat().st_mtime_ns == written


def test_a_saved_plan_is_neither_replaced_nor_used_for_other_settings(hiring, tmp_path, capsys):
    saved = tmp_path / "plan.json"
    first, before = run_all(**hiring), saved.read_bytes()
    harsher = hiring | {"utility": {"weak": -5, "fair": -3, "strong": 2}}
    for edited in harsher, hiring | {"queries": 1}:
        with pytest.raises(ValueError, match="another plan than the one saved"):
            run_all(**edited, said=["no"])
    with open(hiring["file"], "a") as file:
        file.write("strong,-1\n" * 60)
    with pytest.raises(ValueError, match="another plan than the one saved"):
        run_all(**hiring)

    # Both of the message's ways out work.
    capsys.readouterr()
    run_all(**harsher, said=["no"], keep=True)
    second = first["plan"].next_query([0]).in_words(**first["words"])
    assert f"2 for first customer. {second}" in capsys.readouterr().out
    again = run_all(**harsher, saved_as="second.json")
    assert ps.load(tmp_path / "second.json").value == pytest.approx(again["fresh"].value)
    assert saved.read_bytes() == before


def test_answers_are_never_given_to_a_new_plan(hiring, tmp_path):
    with pytest.raises(ValueError, match="no plan is saved"):
        run_all(**hiring, said=["yes"])
    assert [path.name for path in tmp_path.iterdir()] == ["hires.csv"]


def test_the_sample_leaves_no_file_and_is_as_the_prose_says(monkeypatch):
    """The chapter itself asserts nothing, since that would stop a reader with other data."""
    monkeypatch.chdir(NOTEBOOKS)
    before = sorted(NOTEBOOKS.rglob("*.json"))
    scope = run_all()
    scope["scratch"].cleanup()
    assert sorted(NOTEBOOKS.rglob("*.json")) == before

    counts, plan, values = scope["counts"], scope["plan"], [x.value for x in scope["plans"]]
    assert (counts.to_numpy().sum(), counts.shape[1], counts.columns[0]) == (600, 6, "< 2")
    assert values[1] - values[0] > values[3] - values[1]
    assert [answer for _, answer in scope["rehearsal"].history] == [0, 0]
    assert plan.policy([0, 0]).at("worn")[1] < plan.next_query([0]).at("worn")
    assert [round(plan.next_query(said).at("faulty"), 2) for said in ([], [1])] == [0.01, 0.74]
    exact = scope["exact"]
    assert exact.acts([0.01, 1, 1, 1]).tolist() == [0, 0, 0, 1, 1, 1]
    assert exact.acts([0.95, 1, 1, 1]).tolist() == [0, 0, 0, 0, 1, 1]
    assert [exact.acts([x, 1, 1, 1])[3] for x in (0.29, 0.31)] == [1, 0]
    faulty = counts.loc["faulty"].to_numpy()
    assert round((0.29 - 0.01) * faulty[3]) == 6
    assert 7 < (0.74 - 0.29) * faulty[4:].sum() < 8
    assert round(plan.policy([1, 0]).at("faulty")[1], 2) == 0.01
    assert scope["earned"] + 0.03 < scope["better"] < plan.value
    assert scope["earned"] < plan.value - 0.1
    assert ps.verify(plan).ok


def test_an_untidy_export_gives_the_clean_files_plan(run):
    untidy = LAPTOPS.replace("faulty", "None").set_axis([" Condition", "Rating "], axis=1)
    text = "Laptops tested\n\n" + untidy.to_csv(sep=";", decimal=",", index=False)
    utility = {"None": -100, "worn": -40, "good": 30, "like new": 60}
    scope = run(text.replace("worn", "Worn ", 9), utility, BANDS, "utf-16")
    bands = pd.cut(LAPTOPS.rating, [0, *BANDS, 9], right=False)
    clean = pd.crosstab(LAPTOPS.condition, bands).loc[list(UTILITY)]
    assert scope["counts"].to_numpy().tolist() == clean.to_numpy().tolist()
    assert scope["plan"].value == ps.solve(ps.Game.from_counts(clean, UTILITY), 2).value


def test_types_that_are_words_need_no_order_and_lose_no_rows(run):
    words = pd.cut(LAPTOPS.rating, [0, 2.5, 3.5, 9], labels=["low", "middle", "high"])
    table = LAPTOPS.assign(rating=words)
    scope = run(table.to_csv(sep="\t").replace("low", "Low", 40))
    clean = pd.crosstab(table.condition, table.rating).loc[list(UTILITY)]
    assert scope["counts"][list(clean)].to_numpy().tolist() == clean.to_numpy().tolist()


def test_numbered_states_with_one_that_was_never_seen(run):
    wines = pd.read_csv(NOTEBOOKS / "data" / "wine_counts.csv", index_col=0).to_numpy()
    rows, columns = np.indices(wines.shape).reshape(2, -1).repeat(wines.ravel(), 1)
    table = pd.DataFrame({"condition": rows + 3, "rating": 8.875 + columns / 4})
    scope = run(table.to_csv(), {q: q - 6.5 for q in range(3, 11)}, [10, 11, 12])
    assert scope["counts"].sum(axis=1).tolist() == [*wines.sum(axis=1), 0]


@pytest.mark.parametrize(("utility", "value"), [({"n": -2, "y": -1}, 0), ({"n": 1, "y": 2}, 1)])
def test_a_receiver_who_needs_no_questions(run, utility, value):
    scope = run("condition,rating\nn,a\nn,a\ny,a\nn,b\ny,b\ny,b", utility)
    assert (scope["plan"].next_query(), scope["plan"].value) == (None, pytest.approx(value))


def test_a_state_that_the_utility_leaves_out_is_named(run):
    with pytest.raises(ValueError, match="row 602 holds 'broken'"):
        run(LAPTOPS.to_csv(index=False) + "broken,1.0\n", bands=BANDS)
