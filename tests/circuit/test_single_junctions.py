"""Steps, stubs and pads in every medium, against openEMS. The models were fitted to these runs."""

import json
from pathlib import Path

import numpy as np
import pytest

import circuitopt as co
from circuitopt.parts.typical import typical_part

DATA = json.loads(Path(__file__).with_name("single_junctions.json").read_text())


def circuit(case):
    substrate = co.Substrate(**DATA["boards"][case["board"]])
    elements = [
        getattr(co, kind)(*([typical_part(*rest)] if "Part" in kind else [*rest, substrate]))
        for kind, *rest in case["elements"]
    ]
    junctions = co.Junctions(feed_widths=(case["feed"],) * 2, substrate=substrate)
    return co.Cascade(elements, junctions=junctions)


@pytest.mark.parametrize("case", DATA["cases"], ids=lambda x: f"{x['board']}, {x['name']}")
def test_a_junction_is_near_its_field_solution(case):
    modelled = circuit(case).to_network(DATA["f"]).s.reshape(-1, 4)[:, [0, 1, 3]]
    error = np.abs(modelled - np.array(case["s"]).view(complex))
    assert error.max() < 0.03
