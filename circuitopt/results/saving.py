"""A design's files, by extension."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit, as_frequencies
from circuitopt.circuit.cascade import Cascade
from circuitopt.errors import InputError
from circuitopt.files.atomic import (
    LAYOUTS,
    PICTURES,
    TOUCHSTONE,
    checked_target,
    format_of,
    write_atomically,
)
from circuitopt.files.bill_of_materials import bill_of_materials
from circuitopt.files.netlists.circuit import NetlistCircuit
from circuitopt.files.response import response_csv, touchstone
from circuitopt.files.scattering import scattering_csv
from circuitopt.files.spice import subcircuit
from circuitopt.results import archive, pictures
from circuitopt.results.inputs import input_files
from circuitopt.results.pictures import DesignLike, Scale, SpreadLike
from circuitopt.solving.display import display_grid, two_port_grid
from circuitopt.specs.specification import Specification

View = Literal[
    "response", "smith", "path", "s22", "schematic", "layout", "convergence", "bom", "positions"
]
#: The views that are tables, and what each is called.
TABLES = {"bom": "a bill of materials", "positions": "a position file"}
Files = dict[Path, bytes]


class Options(NamedTuple):
    """The options of `Design.save`."""

    frequencies: ArrayLike | None
    view: View
    scale: Scale | None
    spread: SpreadLike | None
    transient: bool


def save(design: DesignLike, path: str | os.PathLike[str], options: Options) -> Path:
    """Write the file or files that the extension of `path` asks for, whole or not at all."""
    inputs = input_files(design.after.circuit, design.after.specification, Path(path))
    target = checked_target(path, inputs=inputs)
    suffix = format_of(target)
    if options.view not in (views := [*pictures.VIEWS, *TABLES]):
        raise InputError(f"view must be one of {', '.join(views)}, not {options.view!r}")
    if options.view in TABLES and suffix != ".csv":
        raise InputError(f"{TABLES[options.view]} is a table; end {target.name!r} in .csv")
    if options.transient and suffix != ".cir":
        raise InputError(f"only a netlist has a transient form; end {target.name!r} in .cir")
    if options.spread is not None:
        if suffix != ".html":
            raise InputError(f"only a page shows a spread; end {target.name!r} in .html")
        if getattr(options.spread, "design", None) is not design:
            raise InputError("spread must be the result of analyze_tolerance for this design")
    write_atomically(WRITERS[suffix](design, target, options))
    return target


def _json(design: DesignLike, target: Path, _: Options) -> Files:
    after, initial = design.after, design.before.circuit
    contents = archive.Contents(
        after.circuit, initial, design.result, after.specification, design.provenance
    )
    return {target: archive.to_json(contents).encode()}


def _touchstone(design: DesignLike, target: Path, options: Options) -> Files:
    count = design.after.circuit.terminations.port_count
    if target.suffix.lower() != (suffix := f".s{count}p"):
        raise InputError(f"this circuit is a {count}-port; end {target.name!r} in {suffix}")
    f = _frequencies(design, options, two_port_grid)
    return {target: touchstone(design.after.circuit, f, repr(design)).encode()}


def _spice(design: DesignLike, target: Path, options: Options) -> Files:
    if isinstance(design.after.circuit, NetlistCircuit):
        return {target: design.after.circuit.to_netlist()}
    centre, span = design.after.specification.centre, design.after.specification.span
    text = subcircuit(
        design.after.circuit,
        target.stem,
        centre,
        repr(design),
        span=span,
        transient=options.transient,
    )
    return {target: text.encode()}


def _csv(design: DesignLike, target: Path, options: Options) -> Files:
    circuit = design.after.circuit
    if options.view == "bom":
        return {target: bill_of_materials(circuit, design.provenance.empty_places).encode()}
    if options.view == "positions":
        from circuitopt.layout.assembly import positions

        return {target: positions(pictures.shapes(design)).encode()}
    f = _frequencies(design, options, display_grid)
    if not isinstance(circuit, Cascade):
        return {target: scattering_csv(circuit, f).encode()}
    return {target: response_csv(design.before.circuit, circuit, f).encode()}


def _html(design: DesignLike, target: Path, options: Options) -> Files:
    from circuitopt.results.page import page

    return {target: page(design, target.stem, options.scale, options.spread).encode()}


def _layout(design: DesignLike, target: Path, _: Options) -> Files:
    from circuitopt.layout.export import layout_files

    files = layout_files(pictures.shapes(design), target).items()
    return {checked_target(path, [path.suffix.lower()]): data for path, data in files}


def _picture(design: DesignLike, target: Path, options: Options) -> Files:
    from circuitopt.plots.figures import rendered

    paint = partial(pictures.VIEWS[options.view], design)
    if options.view == "response":
        paint = partial(pictures.response, design, scale=options.scale)
    return {target: rendered(paint, target.suffix.lower())}


WRITERS: dict[str, Callable[[DesignLike, Path, Options], Files]] = {
    ".json": _json,
    TOUCHSTONE: _touchstone,
    ".cir": _spice,
    ".csv": _csv,
    ".html": _html,
    **dict.fromkeys(LAYOUTS, _layout),
    **dict.fromkeys(PICTURES, _picture),
}


def _frequencies(
    design: DesignLike, options: Options, default: Callable[[BaseCircuit, Specification], Floats]
) -> Floats:
    if options.frequencies is None:
        return default(design.after.circuit, design.after.specification)
    return np.unique(as_frequencies(options.frequencies))
