"""Designs as versioned JSON. docs/files.md describes the format."""

import json
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from circuitopt.circuit.cascade import (
    Cascade,
    as_frequencies,
    has_function,
    terminations,
    with_elements,
)
from circuitopt.errors import InputError, require_count
from circuitopt.files.circuit_json import (
    decode_array,
    decode_circuits,
    encode_array,
    encode_circuits,
)
from circuitopt.minimax import Evaluation, Result, Stage, Status
from circuitopt.solving.display import display_grid
from circuitopt.solving.peaks import find_peaks
from circuitopt.specs.goals import InsertionLoss, ReturnLoss
from circuitopt.specs.specification import Specification, parse_tolerance
from circuitopt.units import parse_bands, printable

FORMAT, VERSION = "circuitopt design", 1
MAX_BYTES = 200_000_000
_GOALS = {kind.__name__: kind for kind in (ReturnLoss, InsertionLoss)}


class Contents(NamedTuple):
    """Everything that a design is made of."""

    circuit: Cascade
    initial: Cascade
    result: Result
    specification: Specification


def to_json(contents: Contents) -> str:
    """Encode a design."""
    contents = _without_functions(contents)
    document = {
        "format": FORMAT,
        "version": VERSION,
        "specification": _encode_specification(contents.specification),
        **encode_circuits(contents.circuit, contents.initial),
        "result": _encode_result(contents.result),
    }
    # One line for each top-level key: readable, without a line for every number of the load.
    lines = (f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def from_json(path: Path) -> Contents:
    """Read and check a design's file."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    name = printable(path.name)
    if len(data) > MAX_BYTES:
        raise InputError(f"{name} is larger than a design may be, {MAX_BYTES // 10**6} MB")
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is damaged or not JSON ({error}); save the design as .json"
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name} is not a circuitopt design; write one with design.save or -o")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{name} has format version {version}, newer than the version {VERSION} that this "
            "circuitopt reads; upgrade circuitopt"
        )
    try:
        require_count("version", version)
        circuit, initial = decode_circuits(document)
        specification = _decode_specification(document["specification"])
        specification.check(circuit)
        specification.check(initial)
        return Contents(circuit, initial, _decode_result(document["result"]), specification)
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise InputError(f"{name} is damaged ({cause}); save the design again") from None


def _without_functions(contents: Contents) -> Contents:
    """Replace a termination that is code, which JSON cannot hold, by a table of its values."""
    circuit, initial, _, specification = contents
    if not has_function(circuit):
        return contents
    criteria = specification.reflection, *specification.criteria
    peaks = [find_peaks(c, criterion).f for c in (circuit, initial) for criterion in criteria]
    f = np.unique(np.concatenate([display_grid(circuit, specification), *peaks]))
    warnings.warn(
        f"a function cannot be saved, so the file holds its impedance at {f.size} frequencies",
        stacklevel=5,
    )
    ends = terminations(circuit)
    bare = Cascade([], *(end.tabulated(f) if end.is_function else end.given for end in ends))
    return contents._replace(
        circuit=with_elements(bare, circuit.elements), initial=with_elements(bare, initial.elements)
    )


def _encode_specification(specification: Specification) -> dict[str, Any]:
    return {
        "bands": specification.bands,
        "frequencies": specification.frequencies,
        "goals": [{"kind": type(goal).__name__, **vars(goal)} for goal in specification.goals],
        "by_gain": specification.by_gain,
        "tolerance": specification.tolerance,
    }


def _decode_specification(data: dict[str, Any]) -> Specification:
    bands, samples, tolerance = data["bands"], data["frequencies"], data["tolerance"]
    goals = tuple(_GOALS[goal.pop("kind")](**goal) for goal in data["goals"])
    if not (bands or samples or goals) or not isinstance(data["by_gain"], bool):
        raise InputError("it does not say what was optimised")
    return Specification(
        bands=parse_bands(bands) if bands else (),
        frequencies=tuple(as_frequencies(samples).ravel().tolist()) if samples else (),
        goals=goals,
        by_gain=data["by_gain"],
        tolerance=None if tolerance is None else parse_tolerance(tolerance),
    )


def _encode_result(result: Result) -> dict[str, Any]:
    return {
        "x": encode_array(result.x),
        "fun": result.fun,
        "residuals": encode_array(result.residuals),
        "multipliers": encode_array(result.multipliers),
        "active": result.active.tolist(),
        "nfev": result.nfev,
        "nit": result.nit,
        "status": result.status.name,
        "history": [
            {
                "x": encode_array(e.x),
                "fun": e.fun if e.fun < np.inf else None,
                "stage": e.stage.name,
            }
            for e in result.history
        ],
    }


def _decode_result(data: dict[str, Any]) -> Result:
    history = tuple(
        Evaluation(
            decode_array(e["x"]), np.inf if e["fun"] is None else float(e["fun"]), Stage[e["stage"]]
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
    )
