"""The README's example, run from an installed copy that has only its declared dependencies."""

import re
import subprocess
import sys
import venv
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]


def run(*command, cwd=None):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def readme_example():
    """Return the first Python block, and the output that its comments promise."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    code = re.search(r"```python\n(.*?)```", readme, re.S)[1]
    expected = re.findall(r"^print\(.*\) +# (.*)$", code, re.M)
    assert expected, "the example should end with print(...)  # its output"
    return code, expected


def link_dependencies(distribution, site):
    """Lend an environment what a distribution requires, so that nothing is downloaded."""
    for requirement in map(Requirement, distribution.requires or []):
        if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
            continue
        needed = metadata.distribution(requirement.name)
        assert requirement.specifier.contains(needed.version, prereleases=True)
        for name in {file.parts[0] for file in needed.files} - {"..", "__pycache__"}:
            if not (site / name).exists():
                (site / name).symlink_to(needed.locate_file(name))
        link_dependencies(needed, site)


@pytest.fixture(scope="module", params=["wheel", "git"])
def python(request, tmp_path_factory):
    """The interpreter of a new environment with the package installed."""
    folder = tmp_path_factory.mktemp(request.param)
    if request.param == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
        (package,) = folder.glob("*.whl")
    elif (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("This copy of the project is not a git clone.")
    venv.create(folder / "env", symlinks=True)
    python = folder / "env" / "bin" / "python"
    site = Path(run(python, "-c", "import site; print(site.getsitepackages()[0])").strip())
    offline = ("--no-deps", "--no-index", "--no-build-isolation")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, package)
    (installed,) = metadata.distributions(name="persuasion", path=[str(site)])
    link_dependencies(installed, site)
    return python


def test_readme_example_prints_what_it_says(tmp_path):
    code, expected = readme_example()
    assert run(sys.executable, "-c", code, cwd=tmp_path).splitlines() == expected


def test_installed_copy_runs_the_readme_example(python, tmp_path):
    code, expected = readme_example()
    assert run(python, "-I", "-c", code, cwd=tmp_path).splitlines() == expected


def test_plotting_without_the_extra_names_it(python):
    command = [python, "-I", "-c", "import persuasion.viz"]
    error = subprocess.run(command, capture_output=True, text=True).stderr
    assert "needs matplotlib and ipywidgets. Install the 'plot' extra" in error


def test_import_loads_no_plotting_library():
    loaded = run(sys.executable, "-c", "import sys, persuasion; print(*sys.modules)").split()
    assert {"matplotlib", "ipywidgets"}.isdisjoint(loaded)
