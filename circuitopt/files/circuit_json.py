"""Circuits as plain JSON values. Decoding builds only known elements, through their own checks."""

import dataclasses
import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import skrf

from circuitopt.arrays import Numbers
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.dependent import Dependent
from circuitopt.circuit.elements.kinds import KINDS
from circuitopt.circuit.expressions import from_lists
from circuitopt.circuit.junctions import Junctions
from circuitopt.circuit.nodal.circuit import Circuit
from circuitopt.circuit.variables import Var
from circuitopt.errors import InputError, require_count
from circuitopt.files.netlists.circuit import NetlistCircuit
from circuitopt.files.netlists.saved import encode_netlist, with_netlist
from circuitopt.loads.measured import Measured, make_network
from circuitopt.loads.noise import Noise
from circuitopt.media.kinds import MEDIA
from circuitopt.media.medium import Medium
from circuitopt.media.substrate import Substrate
from circuitopt.parts.data import require_passive
from circuitopt.parts.models import Model
from circuitopt.parts.part import Part, Tolerance

T = TypeVar("T")


class UnregisteredError(InputError):
    """A file names a kind that is not registered. The message goes on from the file's name."""


def encode_circuits(circuit: BaseCircuit, initial: BaseCircuit) -> dict[str, Any]:
    """Encode two circuits that share their terminations."""
    ends = [encode_value(end.given) for end in circuit.terminations.by_port]
    both = {"circuit": _encode_elements(circuit), "initial": _encode_elements(initial)}
    if isinstance(circuit, NetlistCircuit):
        both["netlist"] = encode_netlist(circuit)
    if isinstance(circuit, Circuit):
        pairs = zip(circuit.terminals, ends, strict=True)
        return both | {"ports": [{"nodes": nodes, "termination": end} for nodes, end in pairs]}
    return both | dict(zip(("source", "load"), ends, strict=True))


def decode_circuits(data: dict[str, Any]) -> tuple[BaseCircuit, BaseCircuit]:
    """Reverse `encode_circuits`."""
    if "ports" in data:
        ports: dict[Any, Any] = {
            tuple(port["nodes"]): decode_value(port["termination"]) for port in data["ports"]
        }
        circuit, initial = (
            Circuit(_decode_branches(data[k]), ports) for k in ("circuit", "initial")
        )
        if "netlist" in data:
            circuit, initial = with_netlist(data["netlist"], circuit, initial)
        return circuit, initial.between(circuit.terminations)
    bare = Cascade([], decode_value(data["source"]), decode_value(data["load"]))
    return _decode_circuit(data["circuit"], bare), _decode_circuit(data["initial"], bare)


def encode_array(array: Numbers) -> Any:
    """Encode a real array as nested lists, and a complex one as two of them."""
    if np.iscomplexobj(array):
        return {"re": array.real.tolist(), "im": array.imag.tolist()}
    return array.tolist()


def decode_array(data: Any) -> Numbers:
    """Reverse `encode_array`."""
    if isinstance(data, dict):
        return np.stack([decode_array(data["re"]), decode_array(data["im"])], -1).view(complex)[
            ..., 0
        ]
    array = np.array(data).astype(float, casting="same_kind")
    if not np.isfinite(array).all():
        raise InputError("it holds NaN or infinity")
    return array


def _encode_elements(circuit: BaseCircuit) -> dict[str, Any]:
    index = {var: i for i, var in enumerate(circuit.variables)}
    elements = [_encode_element(element, index) for element in circuit.elements]
    board: dict[str, Any] = (
        {"junctions": dataclasses.asdict(circuit.junctions)} if circuit.junctions else {}
    )
    if (difference := circuit.netlist.correction) is not None:
        board["correction"] = encode_value(difference.network(difference.name))
    if isinstance(circuit, Cascade) and circuit.balanced:
        board["balanced"] = True
    if isinstance(circuit, Cascade) and circuit.bypass is not None:
        fixed = circuit.bypass.changed(value=float(circuit.bypass.value))
        board["bypass"] = _encode_element(fixed, {})
    if isinstance(circuit, Circuit):
        board["branches"] = [
            {"elements": len(branch.elements), "nodes": branch.given[1:]}
            for branch in circuit.branches
        ]
    return {"variables": [dataclasses.asdict(var) for var in index], "elements": elements, **board}


def _encode_element(element: Element, index: dict[Var, int]) -> dict[str, Any]:
    if isinstance(element, Dependent):
        # The inner element's variables only mark which of its values the formulas give.
        own = [value for value in element.element.values if isinstance(value, Var)]
        return {
            "kind": "Dependent",
            "element": _encode_element(element.element, {var: k for k, var in enumerate(own)}),
            "values": list(map(float, own)),
            "formulas": dict(element.formulas),
            "inputs": {name: _encode_argument(x, index) for name, x in element.inputs.items()},
        }
    kind = type(element).__name__
    if type(element) not in KINDS.values():
        raise InputError(
            f"a {kind} has no form in JSON until you call register({kind}); or save the design "
            "as Touchstone"
        )
    values = {field.name: getattr(element, field.name) for field in dataclasses.fields(element)}
    encoded = {name: _encode_argument(value, index) for name, value in values.items()}
    return {"kind": kind, **encoded}


def _encode_argument(value: Any, index: dict[Var, int]) -> Any:
    if isinstance(value, tuple):
        return [_encode_argument(each, index) for each in value]
    if not isinstance(value, Var):
        return encode_value(value)
    return {"var": index[value.base]} | ({} if value.factor == 1 else {"times": value.factor})


def _decode_argument(data: Any, variables: Sequence[Var]) -> Any:
    match data:
        case str():
            return data
        case list():
            return tuple(_decode_argument(each, variables) for each in data)
        case {"var": index}:
            var = variables[require_count("a variable's index", index, least=0)]
            return var * data["times"] if "times" in data else var
    return decode_value(data)


def _decode_branches(data: dict[str, Any]) -> list[tuple[Any, ...]]:
    elements = _decode_elements(data)
    counts = [require_count("a branch's elements", each["elements"]) for each in data["branches"]]
    if sum(counts) != len(elements):
        raise InputError(f"its branches hold {sum(counts)} elements, but it lists {len(elements)}")
    ends = zip(itertools.accumulate(counts), counts, data["branches"], strict=True)
    return [(elements[end - count : end], *branch["nodes"]) for end, count, branch in ends]


def _decode_circuit(data: dict[str, Any], bare: Cascade) -> Cascade:
    bypass = _decode_element(data["bypass"], []) if "bypass" in data else None
    empty = Cascade([], balanced=data.get("balanced", False), bypass=bypass)
    circuit = empty.between(bare.terminations).on_board(
        _decode_elements(data), _decode_junctions(data.get("junctions"))
    )
    if "correction" not in data:
        return circuit
    return circuit.corrected(Measured(decode_value(data["correction"]), 2, "a correction"))


def _decode_junctions(fields: dict[str, Any] | None) -> Junctions | None:
    if fields is None:
        return None
    substrate = None if fields["substrate"] is None else Substrate(**fields["substrate"])
    return Junctions(
        via_diameter=fields["via_diameter"],
        feed_widths=fields["feed_widths"],
        substrate=substrate,
        empty_places=fields.get("empty_places", ()),
        release=fields["release"],
    )


def _decode_elements(data: dict[str, Any]) -> list[Element]:
    variables = [Var(**var) for var in data["variables"]]
    return [_decode_element(element, variables) for element in data["elements"]]


def _decode_element(data: dict[str, Any], variables: Sequence[Var]) -> Any:
    if data["kind"] == "Dependent":
        return Dependent(
            _decode_element(data["element"], [Var(x, x, x) for x in data["values"]]),
            {name: from_lists(tree) for name, tree in data["formulas"].items()},
            {name: _decode_argument(x, variables) for name, x in data["inputs"].items()},
        )
    arguments = {name: _decode_argument(x, variables) for name, x in data.items() if name != "kind"}
    return _registered(KINDS, data["kind"], "element")(**arguments)


def _registered(kinds: Mapping[str, type[T]], name: str, noun: str) -> Callable[..., T]:
    if name not in kinds:
        raise UnregisteredError(
            f"has an unknown {noun}, {name!r:.40}; define that class and register it first"
        )
    return kinds[name]


def encode_value(value: Any) -> Any:
    """Encode an element's argument, a source, or a load."""
    if isinstance(value, dict):
        return {"states": {name: encode_value(state) for name, state in value.items()}}
    if isinstance(value, skrf.Network):
        return {"network": _encode_network(value)}
    if isinstance(value, Part):
        return {"part": _encode_part(value)}
    if isinstance(value, Substrate):
        return {"substrate": dataclasses.asdict(value)}
    if isinstance(value, Medium):
        return {"medium": _encode_medium(value)}
    return encode_array(np.array(value)) if isinstance(value, complex) else value


def decode_value(data: Any) -> Any:
    """Reverse `encode_value`."""
    match data:
        case None | float() | int():
            return data
        case {"states": dict(states)}:
            return {name: decode_value(state) for name, state in states.items()}
        case {"re": _}:
            return complex(decode_array(data))
        case {"part": dict(fields)}:
            return _decode_part(fields)
        case {"substrate": fields}:
            return Substrate(**fields)
        case {"medium": {"kind": str(kind), "fields": dict(fields)}}:
            arguments = {name: _decode_argument(value, ()) for name, value in fields.items()}
            return _registered(MEDIA, kind, "medium")(**arguments)
        case {"network": {"name": str() | None} as fields}:
            return _decode_network(fields)
    raise InputError(f"{data!r:.40} is not a value")


def _encode_medium(medium: Any) -> dict[str, Any]:
    kind = type(medium).__name__
    if type(medium) not in MEDIA.values():
        raise InputError(f"a {kind} has no form in JSON until you call register({kind})")
    names = [field.name for field in dataclasses.fields(medium)]
    return {"kind": kind, "fields": {n: _encode_argument(getattr(medium, n), {}) for n in names}}


def _encode_network(network: skrf.Network) -> dict[str, Any]:
    arrays = {"f": network.f, "s": network.s, "z0": network.z0.real}
    if network.noisy:
        arrays |= {"noise_f": network.noise_freq.f, "noise": network.noise}
    name = None if network.name is None else str(network.name)
    return {"name": name, **{key: encode_array(array) for key, array in arrays.items()}}


def _decode_network(fields: dict[str, Any]) -> skrf.Network:
    f, s, z0 = (decode_array(fields[key]) for key in ("f", "s", "z0"))
    if s.shape != (f.size, z0.shape[1], z0.shape[1]) or len(z0) != f.size:
        raise InputError("a network's arrays differ in length")
    network = make_network(f, s, z0, fields["name"])
    if "noise" in fields:
        arrays = decode_array(fields["noise_f"]), decode_array(fields["noise"])
        Noise(str(network.name), *arrays).attach_to(network)
    return network


def _encode_part(part: Part) -> dict[str, Any]:
    fields = {field.name: getattr(part, field.name) for field in dataclasses.fields(part)}
    if isinstance(part.model, Model):
        model = {"typical": dataclasses.asdict(part.model)}
    else:
        model = encode_value(part.model.network(part.name))
    tolerance = dataclasses.asdict(part.tolerance) if part.tolerance else None
    return fields | {"model": model, "tolerance": tolerance}


def _decode_part(fields: dict[str, Any]) -> Part:
    model: Model | Measured
    if "typical" in fields["model"]:
        model = Model(**fields["model"]["typical"])
    else:
        model = require_passive(Measured(decode_value(fields["model"]), 2, "a part"))
    tolerance = None if fields["tolerance"] is None else Tolerance(**fields["tolerance"])
    return Part(
        fields["name"], fields["kind"], fields["value"], model, tolerance, fields["package"]
    )
