"""The cases of cases.json, as circuits and goals.

A case has `variables` (name: start, lower, upper), `branches`, `ports` and `goals` in the form that
reference.py reads, and the least `margin` of its soft goals that a plain optimiser reached.
"""

import json
from pathlib import Path

import numpy as np
import skrf

import circuitopt as co

HERE = Path(__file__).parent
CASES = json.loads((HERE / "cases.json").read_text())
LARGE = json.loads((HERE / "multiplexer_12.json").read_text())["multiplexer_12"]


def circuit(case):
    """Return the circuit, and its variables' names in its own order."""
    variables = {name: co.Var(*given) for name, given in case["variables"].items()}

    def element(kind, arguments):
        if kind != "Block":
            return getattr(co, kind)(*(variables.get(each, each) for each in arguments))
        edges = [edge for goal in case["goals"] for edge in goal["band"]]
        f = np.linspace(min(edges), max(edges), 201)
        s = np.array(arguments[0]) @ [1, 1j] * np.exp(-2j * np.pi * f * arguments[1])[:, None, None]
        return co.Block(skrf.Network(f=f, f_unit="Hz", s=s, z0=50, name="antennas"))

    branches = [
        (element(*branch[:2]), *branch[2:])
        if isinstance(branch[0], str)
        else ([element(*each) for each in branch[0]], *branch[1:])
        for branch in case["branches"]
    ]
    ports = {
        node if isinstance(node, str) else tuple(node): complex(*z) if isinstance(z, list) else z
        for node, z in case["ports"]
    }
    built, names = co.Circuit(branches, ports), {var: name for name, var in variables.items()}
    return built, [names[var] for var in built.variables]


def goals(case):
    found = []
    for goal in case["goals"]:
        band, ports = tuple(goal["band"]), tuple(goal["ports"])
        limits = {key: goal[key] for key in ("at_least", "at_most", "hard") if key in goal}
        if "balance" in goal:
            nodes, degrees = tuple(goal["balance"]), goal["degrees"]
            found.append(co.Balance(band, nodes, degrees=degrees, port=ports[0], **limits))
        elif ports[0] == ports[1]:
            found.append(co.ReturnLoss(band, port=ports[0], **limits))
        else:
            found.append(co.InsertionLoss(band, ports=ports, **limits))
    return found
