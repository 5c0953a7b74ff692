import importlib.util
import json
import re
import sys

import pytest

import circuitopt as co
from tests.conftest import ROOT
from tests.parts.synthetic import measured_part

needs_extra = pytest.mark.skipif(not importlib.util.find_spec("anywidget"), reason="no anywidget")


def test_without_the_extra_the_error_gives_the_command(transformer, monkeypatch):
    monkeypatch.setitem(sys.modules, "anywidget", None)
    monkeypatch.delitem(sys.modules, "circuitopt.tuning.widget", raising=False)
    with pytest.raises(ImportError, match=re.escape('pip install ".[tune]"')):
        transformer.tune()


@needs_extra
def test_the_window_follows_its_methods(transformer):
    tuner = transformer.tune()
    first = tuner.view
    tuner.set("TL2 z0", 3)
    tuner.lock("TL2 z0")
    row = next(row for row in tuner.view["controls"] if row["name"] == "TL2 z0")
    assert (row["text"], row["unit"], row["locked"]) == ("3", "ohm", True)
    assert tuner.view["charts"][0]["start"] == first["charts"][0]["now"]
    assert tuner.view["charts"][0]["now"] != first["charts"][0]["now"]
    tuner.optimize()
    assert tuner.view["verdict"] == "Solver: converged to a local optimum."
    assert f"{tuner.design.return_loss:.2f} dB" in repr(tuner)
    tuner.reset()
    assert tuner.view == first
    assert tuner.design is transformer


@needs_extra
@pytest.mark.parametrize("band", [0, "1 GHz", "0-1 GHz"])
@pytest.mark.parametrize("element", [co.SeriesC(1e-12), co.Line(50, 0, 1e9), co.ShuntL(1e-9)])
def test_perfect_and_total_reflection_can_be_sent_to_the_browser(element, band):
    view = co.evaluate(co.Cascade([element]), band=band).tune().view
    assert json.loads(json.dumps(view, allow_nan=False))["charts"][0]["now"]


@needs_extra
def test_every_request_is_answered_with_its_error():
    def load(f):
        return 50 / working

    working, replies = 1, []
    tuner = co.evaluate(co.Cascade([co.SeriesL(1e-9)], load=load), band="1 GHz").tune()
    tuner.send = replies.append
    tuner.answer({"id": 1, "action": "set", "name": "L1", "value": "2"})
    tuner.answer({"id": 2, "action": "slide", "name": "L1", "value": -1})
    working = 0
    tuner.answer({"id": 3, "action": "optimize"})
    assert [reply["id"] for reply in replies] == [1, 2, 3]
    assert [reply["error"][:17] for reply in replies] == [
        *("", "a position must b", "ZeroDivisionError")
    ]
    assert tuner.view["controls"][0]["text"] == "2"


@needs_extra
def test_a_part_with_no_library_says_how_to_give_one():
    parts = [measured_part("L", n * 1e-9, name=f"L{n}") for n in (1, 2)]
    design = co.evaluate(co.Cascade([co.SeriesPart(parts[0])]), band="1 GHz")
    assert "tune(library=...)" in design.tune().view["warnings"][0]
    assert not design.tune(library=parts).view["warnings"]


@needs_extra
def test_the_manuals_code_runs(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "tuning.md").read_text("utf-8")
    code = "".join(re.findall(r"```py\n(.*?)```", page, flags=re.S))
    monkeypatch.chdir(tmp_path)
    exec(code.replace('"data/', f'"{ROOT.as_posix()}/data/'), {})
    assert co.read_design("tuned.json").result.success
