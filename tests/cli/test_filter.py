import json

import pytest

import circuitopt as co
from circuitopt.cli import main

FILTER = ["filter", "--band", "0-1GHz"]


@pytest.mark.parametrize("stop", ["40@1.6-6GHz", "1.6-6GHz=40dB"])
def test_the_command_gives_the_librarys_filter(stop, tmp_path, capsys):
    assert main([*FILTER, "--stop", stop, "--json", "-o", str(tmp_path / "f.json")]) == 0
    assert json.loads(capsys.readouterr().out)
    design = co.read_design(tmp_path / "f.json")
    assert (design.component_count, design.met, design.goals[1].at_least) == (7, True, 40)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "give a stop band"),
        (["--stop", "40@1.6-6GHz", "--max-elements", "3"], "about 7 parts"),
        (["--stop", "40@1.6-6GHz", "--load", "200"], "at 0 Hz"),
    ],
)
def test_what_cannot_be_done_is_one_line(flags, cause, capsys):
    assert main(FILTER + flags) == 1
    assert cause in capsys.readouterr().err
