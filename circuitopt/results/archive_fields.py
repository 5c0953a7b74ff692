"""A design's specification, result and provenance as plain JSON values, in both directions."""

import dataclasses
from typing import Any

import numpy as np

from circuitopt.circuit.base import as_frequencies
from circuitopt.circuit.efficiency import Efficiency
from circuitopt.circuit.footprint import EmptyPlace
from circuitopt.errors import InputError, require_count
from circuitopt.files.circuit_json import decode_array, decode_value, encode_array, encode_value
from circuitopt.minimax import Evaluation, Result, Stage, Status
from circuitopt.results.provenance import Provenance
from circuitopt.specs.goals import KINDS, Goal, parse_goals
from circuitopt.specs.objectives import OBJECTIVES
from circuitopt.specs.specification import Specification
from circuitopt.specs.stock import parse_stock
from circuitopt.specs.tolerances import parse_tolerance, quantity_key
from circuitopt.units import parse_bands, printable

#: No design holds a number this large, whose square would overflow; a trial that did is infinite.
HUGE = 1e150


def encode_specification(specification: Specification) -> dict[str, Any]:
    """Encode what a design was asked to do."""
    return {
        "bands": specification.bands,
        "frequencies": specification.frequencies,
        "goals": [_encode_goal(goal) for goal in specification.goals],
        "tolerance": specification.tolerance,
        "efficiencies": [
            {"name": each.name, "f": encode_array(each.f), "share": encode_array(each.share)}
            for each in specification.efficiencies
        ],
        "objective": specification.objective.key,
    }


def decode_specification(data: dict[str, Any]) -> Specification:
    """Reverse `encode_specification`."""
    bands, samples, tolerance = data["bands"], data["frequencies"], data["tolerance"]
    goals = parse_goals([_decode_goal(goal) for goal in data["goals"]])
    if not (bands or samples or goals) or (
        bool(bands or samples) == (data["objective"] == "goals")
    ):
        raise InputError("it does not say what was optimised")
    return Specification(
        bands=parse_bands(bands) if bands else (),
        frequencies=tuple(as_frequencies(samples).ravel().tolist()) if samples else (),
        goals=goals,
        tolerance=None if tolerance is None else parse_tolerance(tolerance),
        efficiencies=tuple(
            Efficiency(
                printable(each["name"]), decode_array(each["f"]), decode_array(each["share"])
            )
            for each in data["efficiencies"]
        ),
        objective=OBJECTIVES[data["objective"]],
    )


def _encode_goal(goal: Goal) -> dict[str, Any]:
    source, load = goal.criteria[0].source, goal.criteria[0].load
    return {
        "kind": type(goal).__name__,
        **{field.name: getattr(goal, field.name) for field in dataclasses.fields(goal)},
        "source": source and encode_value(source.given),
        "load": load and encode_value(load.given),
    }


def _decode_goal(data: dict[str, Any]) -> Goal:
    ends = {role: decode_value(data[role]) for role in ("source", "load") if role in data}
    return KINDS[data.pop("kind")](**data | ends)


def encode_provenance(provenance: Provenance) -> dict[str, Any]:
    """Encode all of a provenance but its library and its ranking."""
    return {name: x for name, x in vars(provenance).items() if name not in ("library", "origin")}


def decode_provenance(data: dict[str, Any], elements: int) -> Provenance:
    """Reverse `encode_provenance`, for a circuit with this many elements."""
    places = [EmptyPlace(*place) for place in data["empty_places"]]
    for position, connection in places:
        require_count("an empty place's position", position, least=0, most=elements)
        if connection not in ("series", "shunt"):
            raise InputError("an empty place is neither in series nor in shunt")
    return Provenance(
        fixed_elements=require_count(
            "fixed_elements", data["fixed_elements"], least=0, most=elements
        ),
        empty_places=tuple(places),
        from_evaluation=data.get("from_evaluation") is True,
        stock={quantity_key(kind): parse_stock(stock) for kind, stock in data["stock"].items()},
        steps=tuple(map(printable, data["steps"])),
    )


def encode_result(result: Result) -> dict[str, Any]:
    """Encode the engine's result, with its history."""
    return {
        "x": encode_array(result.x),
        "fun": result.fun,
        "violation": result.violation,
        "residuals": encode_array(result.residuals),
        "multipliers": encode_array(result.multipliers),
        "active": result.active.tolist(),
        "nfev": result.nfev,
        "nit": result.nit,
        "status": result.status.name,
        "history": [
            {
                "x": encode_array(e.x),
                "fun": e.fun if e.fun < HUGE else None,
                "violation": e.violation if e.violation < HUGE else None,
                "stage": e.stage.name,
            }
            for e in result.history
        ],
    }


def decode_result(data: dict[str, Any]) -> Result:
    """Reverse `encode_result`."""
    history = tuple(
        Evaluation(
            decode_array(e["x"]),
            _or_infinity(e["fun"]),
            Stage[e["stage"]],
            _or_infinity(e["violation"]),
        )
        for e in data["history"]
    )
    return Result(
        x=decode_array(data["x"]),
        fun=float(data["fun"]),
        residuals=decode_array(data["residuals"]),
        multipliers=decode_array(data["multipliers"]),
        active=np.array(data["active"], dtype=np.intp),
        nfev=require_count("nfev", data["nfev"]),
        nit=require_count("nit", data["nit"], least=0),
        status=Status[data["status"]],
        history=history,
        violation=float(data["violation"]),
    )


def _or_infinity(number: float | None) -> float:
    return np.inf if number is None else float(number)
