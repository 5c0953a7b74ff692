"""Designs as versioned JSON. docs/files.md describes the format."""

import dataclasses
import json
import math
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.board.editions import RELEASE_2
from circuitopt.errors import InputError, require_count
from circuitopt.files.circuit_json import UnregisteredError, decode_circuits, encode_circuits
from circuitopt.minimax import Result, Status
from circuitopt.results import archive_fields as fields
from circuitopt.results.provenance import Provenance
from circuitopt.results.tabulation import has_function, tabulated
from circuitopt.solving.exchange import as_given
from circuitopt.solving.peaks import find_peaks
from circuitopt.specs.checks import require_data
from circuitopt.specs.specification import Specification
from circuitopt.units import printable

FORMAT, VERSION = "circuitopt design", 3
MAX_BYTES = 200_000_000
#: A saved objective that the saved circuit misses by more than this, relatively, is not its own.
SAME_OBJECTIVE = 1e-6


class Contents(NamedTuple):
    """Everything that a design is made of."""

    circuit: BaseCircuit
    initial: BaseCircuit
    result: Result
    specification: Specification
    provenance: Provenance


def to_json(contents: Contents) -> str:
    """Encode a design. The text is read back first, so that whatever is saved also opens."""
    circuit, initial, result, specification, provenance = _without_functions(contents)
    document = {
        "format": FORMAT,
        "version": VERSION,
        "specification": fields.encode_specification(specification),
        **encode_circuits(circuit, initial),
        "presents": circuit.terminations.presents,
        "result": fields.encode_result(result),
        "provenance": fields.encode_provenance(provenance),
    }
    # One line for each top-level key: readable, without a line for every number of the load.
    lines = (f' "{key}": {json.dumps(value)}' for key, value in document.items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    try:
        _parsed(text.encode(), "its JSON")
    except InputError as error:
        raise InputError(
            f"this design could not be opened again, so use Touchstone: {error}"
        ) from None
    return text


def from_json(path: Path) -> Contents:
    """Read and check a design's file."""
    with path.open("rb") as file:
        return _parsed(file.read(MAX_BYTES + 1), printable(path.name))


def _parsed(data: bytes, name: str) -> Contents:
    if len(data) > MAX_BYTES:
        raise InputError(f"{name} is larger than a design may be, {MAX_BYTES // 10**6} MB")
    try:
        document = json.loads(data, parse_float=_number, parse_constant=_number)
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
        for migrate in (_migrate_from_version_1, _migrate_from_version_2)[
            require_count("version", version) - 1 :
        ]:
            migrate(document)
        with np.errstate(over="raise", invalid="raise"):
            return _decoded(document)
    except UnregisteredError as error:
        raise InputError(f"{name} {error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise InputError(f"{name} is damaged ({cause}); save the design again") from None


def _number(text: str) -> float:
    if not abs(number := float(text)) < fields.HUGE:
        raise ValueError(f"it holds the number {text[:30]}")
    return number


def _migrate_from_version_1(document: dict[str, Any]) -> None:
    """Add what version 2 added. Its new arguments of goals and elements all have defaults."""
    document["specification"] |= {"efficiencies": [], "amplifies": False, "presents": False}
    document["result"]["violation"] = 0.0
    for evaluation in document["result"]["history"]:
        evaluation["violation"] = 0.0
    document["provenance"] = fields.encode_provenance(Provenance())


def _migrate_from_version_2(document: dict[str, Any]) -> None:
    """Name the objective, which version 2 gave as switches, and the rules that its boards keep."""
    old = document["specification"]
    by_gain, amplifies = _switch(old["by_gain"]), _switch(old["amplifies"])
    name = "match" if not by_gain else "amplification" if amplifies else "gain"
    old["objective"] = name if old["bands"] or old["frequencies"] else "goals"
    document["presents"] = old["presents"]
    for circuit in document["circuit"], document["initial"]:
        if circuit.get("junctions"):
            circuit["junctions"]["release"] = RELEASE_2.release


def _switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{value!r:.40} is neither true nor false")
    return value


def _decoded(document: dict[str, Any]) -> Contents:
    circuit, initial = decode_circuits(document)
    if _switch(document["presents"]):
        ends = dataclasses.replace(circuit.terminations, presents=True)
        circuit, initial = circuit.between(ends), initial.between(ends)
    specification = fields.decode_specification(document["specification"])
    for each in circuit, initial:
        require_data(each, specification)
    find_peaks(initial, specification.reflection)  # values that overflow show now, not later
    result = _verified(fields.decode_result(document["result"]), circuit, specification)
    provenance = fields.decode_provenance(document["provenance"], len(circuit.elements))
    return Contents(circuit, initial, result, specification, provenance)


def _verified(saved: Result, circuit: BaseCircuit, specification: Specification) -> Result:
    """Return the saved result if it is this circuit's, and else one that says that it is not."""
    now = as_given(circuit, specification, Status.EDITED).result
    unchanged = (
        np.array_equal(saved.x, now.x)
        and math.isclose(saved.fun, now.fun, rel_tol=SAME_OBJECTIVE, abs_tol=1e-12)
        and math.isclose(saved.violation, now.violation, rel_tol=SAME_OBJECTIVE, abs_tol=1e-7)
    )
    return saved if unchanged else now


def _without_functions(contents: Contents) -> Contents:
    """Replace each termination that is code, which JSON cannot hold, by a table of its values."""
    circuit, initial, result, specification, provenance = contents
    if not has_function(circuit, specification):
        return contents
    warnings.warn(
        "a function cannot be saved, so the file holds a table of its impedance", stacklevel=6
    )
    ends, specification = tabulated(circuit, initial, specification)
    circuit, initial = circuit.between(ends), initial.between(ends)
    now = as_given(circuit, specification, result.status).result
    result = dataclasses.replace(result, fun=now.fun, violation=now.violation)
    return Contents(circuit, initial, result, specification, provenance)
