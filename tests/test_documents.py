"""The code in the README, the manual and the notebooks runs."""

import doctest
import inspect
import re
import shlex
import shutil

import nbclient
import nbformat
import pytest

import circuitopt as co
from circuitopt.cli import main
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted([*ROOT.glob("C*.md"), *ROOT.glob("docs/*.md")])]
PUBLIC = {
    name: getattr(module, name)
    for module in (co, co.minimax)
    for name in module.__all__
    if inspect.isfunction(getattr(module, name)) or inspect.isclass(getattr(module, name))
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), flags=re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).splitlines()
    return [shlex.split(line)[1:] for line in lines if line.startswith("circuitopt ")]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A folder with the example data, in which a page may write its files."""
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def by_name(paths):
    """Run a test for each file. Those of the manual take long together, so they are left to CI."""
    cases = [
        pytest.param(path, id=path.name, marks=[pytest.mark.slow] * (path.parent != ROOT))
        for path in paths
    ]
    return pytest.mark.parametrize("path", cases)


@by_name([page for page in PAGES if blocks(page, "python")])
def test_a_pages_python_runs(path, checkout):
    namespace = {"__name__": __name__}
    exec("\n".join(blocks(path, "python")), namespace)
    assert {"co", "minimax"} & set(namespace)


def test_the_readmes_script_is_short_and_designs_the_transformer(checkout, capsys):
    script = blocks(PAGES[0], "python")[0]
    exec(script, {})
    assert len(script.splitlines()) < 10
    assert "0.19729" in capsys.readouterr().out
    assert (checkout / "transformer.png").exists()


@by_name([page for page in PAGES if commands(page)])
def test_a_pages_commands_run(path, checkout):
    assert {main(arguments) for arguments in commands(path)} == {0}


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r'(?:\]\(|src=")([^)#"]+)', page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_architecture_names_only_files_that_exist():
    named = re.findall(r"`([\w/]+\.py)`", (ROOT / "docs" / "architecture.md").read_text("utf-8"))
    assert len(named) > 30
    assert [name for name in named if not any(ROOT.glob(f"circuitopt/**/{name}"))] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstrings_example_holds_and_every_function_has_one(name, checkout):
    thing, runner = PUBLIC[name], doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for example in doctest.DocTestFinder().find(thing, name, globs={"__name__": "example"}):
        runner.run(example)
    assert runner.failures == 0
    assert runner.tries or not inspect.isfunction(thing)


@by_name(sorted((ROOT / "notebooks").glob("*.ipynb")))
def test_a_notebook_runs_and_is_committed_with_its_pictures(path, checkout, monkeypatch):
    def pictures():
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        return sum("image/png" in output.get("data", {}) for output in outputs)

    notebook = nbformat.read(path, as_version=4)
    committed = pictures()
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    (checkout / "notebooks").mkdir()
    nbclient.execute(notebook, cwd=checkout / "notebooks", timeout=120)
    assert pictures() == committed > 0
