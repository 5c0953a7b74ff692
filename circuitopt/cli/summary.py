"""Results as plain JSON values for scripts. docs/command-line.md lists the keys."""

import dataclasses
import math
from typing import Any

from circuitopt.building.tolerance import Spread
from circuitopt.circuit.arrangement import Balanced, Fed
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.dependent import Dependent
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.variables import Var
from circuitopt.files.netlists.circuit import NetlistCircuit
from circuitopt.fullwave.comparison import Comparison
from circuitopt.limit.matching import Limit
from circuitopt.parts.part import Part
from circuitopt.results.bands import worsened_bands
from circuitopt.results.design import Design
from circuitopt.results.performance import Performance, holds
from circuitopt.results.ranking import Ranking
from circuitopt.results.ranking_report import simpler_design
from circuitopt.results.stress import Stresses
from circuitopt.units import Band


def summary(
    design: Design, ranking: Ranking | None, spread: Spread | None, stresses: Stresses | None
) -> dict[str, Any]:
    """Describe the final design, the ranking that it came from, its tolerances and its stress."""
    return {
        "design": _design(design),
        "designs": [_design(each) for each in ranking or [design]],
        "remarks": [*simpler_design(ranking), *ranking.remarks] if ranking else [],
        "limit": limit_summary(design.quick_limit),
        "tolerance": spread and _spread(spread),
        "stress": None if stresses is None else [row._asdict() for row in stresses],
    }


def limit_summary(limit: Limit | None) -> dict[str, Any] | None:
    """Describe what no network can beat."""
    if limit is None:
        return None
    figures = {"worst": limit.worst, "return_loss": _finite(limit.return_loss), "gain": limit.gain}
    return figures | {"settled": limit.settled}


def comparison_summary(comparison: Comparison) -> dict[str, Any]:
    """Describe what a design promised, and what the field solver found."""

    def figures(performance: Performance) -> dict[str, Any]:
        margins = list(map(_finite, performance.margins))
        return {
            "worst": performance.worst,
            "worst_gain": performance.worst_gain,
            "margins": margins,
        }

    both = {"promised": figures(comparison.promised), "solved": figures(comparison.solved)}
    return both | {"difference": comparison.difference}


def _design(design: Design) -> dict[str, Any]:
    is_centred = design.specification.tolerance is not None
    goals = zip(design.goals, design.margins, strict=True)
    typical, arrangement = design.after.with_typical_parts, design.circuit.netlist.arrangement
    return {
        "worst": design.worst,
        "initial_worst": design.initial_worst,
        "return_loss": _finite(design.return_loss),
        "vswr": _finite(design.vswr),
        "worst_gain": _gain(design.after),
        "worst_corner": design.after.worst_corner if is_centred else None,
        "noise_figure": design.noise_figure if design.after.shows_noise else None,
        "objective": design.objective,
        "bands": design.bands,
        "band_figures": [_band(design, band) for band in design.specification.pass_bands],
        "elements": [_element(element) for element in design.circuit.elements],
        "designators": design.circuit.designators,
        "varied": design.circuit.varied if isinstance(design.circuit, NetlistCircuit) else {},
        "balanced": isinstance(arrangement, Balanced),
        "bypass": _element(arrangement.bypass) if isinstance(arrangement, Fed) else None,
        "empty_places": [place._asdict() for place in design.provenance.empty_places],
        "junctions": design.circuit.junctions and dataclasses.asdict(design.circuit.junctions),
        "states": design.states,
        "typical_gain": typical and _gain(typical),
        "remarks": [remark and str(remark) for remark in design.after.buying_remarks],
        "bandwidth": design.after.bandwidth if design.specification.is_one_frequency else None,
        "steps": design.provenance.steps,
        "goals": [{"goal": str(g), "margin": _finite(m), "met": holds(m)} for g, m in goals],
        "met": design.met,
        "success": design.result.success,
        "message": design.result.message,
    }


def _band(design: Design, band: Band) -> dict[str, Any]:
    before, after = (side.bands.get(band, side) for side in (design.before, design.after))
    return {
        "lo": band.lo,
        "hi": band.hi,
        "worst": after.worst,
        "initial_worst": before.worst,
        "worst_gain": _gain(after),
        "initial_worst_gain": _gain(before),
        "got_worse": band in worsened_bands(design.before, design.after),
    }


def _gain(performance: Performance) -> float | None:
    return performance.worst_gain if performance.circuit.terminations.port_count > 1 else None


def _element(element: Element) -> dict[str, Any]:
    element = element.element if isinstance(element, Dependent) else element
    described: dict[str, Any] = {"kind": type(element).__name__}
    for name in (field.name for field in dataclasses.fields(element) if field.name != "nominal"):
        value = getattr(element, name)
        if isinstance(value, Var | float):
            described[name] = float(value)
        elif isinstance(value, tuple) and all(isinstance(each, Var | float) for each in value):
            described[name] = list(map(float, value))
        elif isinstance(value, Part):
            described[name] = value.name
        elif dataclasses.is_dataclass(value):
            described[name] = vars(value)
    if isinstance(element, IdealLine) and element.medium:
        shown = element.describe(element.f0)
        described |= {"width": shown.width, "length": shown.length}
    return described


def _spread(spread: Spread) -> dict[str, Any]:
    return {
        "worst": spread.worst,
        "exhaustive": spread.exhaustive,
        "yield": spread.yield_,
        "yield_interval": spread.yield_interval,
        "samples": spread.samples,
        "sensitivities": [sensitivity._asdict() for sensitivity in spread.sensitivities],
    }


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None
