"""A design in words and tables."""

import math

from circuitopt.circuit.cascade import Cascade, terminations
from circuitopt.circuit.elements.microstrip import Strip
from circuitopt.circuit.variables import is_free
from circuitopt.minimax import Result
from circuitopt.results.performance import Performance, holds
from circuitopt.specs.specification import Specification
from circuitopt.tables import Table
from circuitopt.units import format_si, loss_db, vswr


def heading(circuit: Cascade, specification: Specification) -> str:
    """Say what is matched to what, and where."""
    source, load = terminations(circuit)
    samples = specification.frequencies
    where = ", ".join(map(str, specification.pass_bands))
    if len(set(samples)) == 1:
        return f"Source {source}, load {load}, at {format_si(samples[0], 'Hz', 9)}"
    where = f"at {len(samples)} frequencies in {where}" if samples else f"over {where}"
    return f"Source {source}, load {load}, {where}"


def design_blocks(
    before: Performance, after: Performance, result: Result, specification: Specification
) -> list[str | Table]:
    """Return the paragraphs and tables that describe a design."""
    circuit = after.circuit
    aim = (
        ["Optimised for the worst gain, not the least reflection."] if specification.by_gain else []
    )
    boards = dict.fromkeys(e.substrate for e in circuit.elements if isinstance(e, Strip))
    blocks: list[str | Table] = [
        "\n".join(
            [heading(circuit, specification), *aim, *(f"Substrate: {board}" for board in boards)]
        ),
        _elements(circuit, specification.centre) if circuit.elements else "No network helps.",
        _figures(before, after, specification),
    ]
    if specification.goals:
        title = "goal, at the worst corner" if specification.tolerance else "goal"
        rows = [
            (str(goal), f"{margin:+.3f} dB", "met" if holds(margin) else "MISSED")
            for goal, margin in zip(specification.goals, after.margins, strict=True)
        ]
        blocks.append(Table((title, "margin", "verdict"), rows))
    if result.nit or not result.success:
        blocks.append(f"Solver, after {result.nfev} evaluations: {result.message}.")
    elif any(map(is_free, circuit.variables)):
        blocks.append(
            "Solver: no change helps. If that is a surprise, check the units: Hz, H, F, m."
        )
    else:
        blocks.append("Solver: every value is fixed.")
    return blocks


def _elements(circuit: Cascade, f: float) -> Table:
    rows = [
        (str(number), type(element).__name__, *element.describe(f))
        for number, element in enumerate(circuit.elements, start=1)
    ]
    return Table(("#", "element", "value", "electrical length", "physical length"), rows)


def _figures(before: Performance, after: Performance, specification: Specification) -> Table:
    both = before, after
    rows = [
        ("worst |rho|", *(f"{side.worst:#.5g}" for side in both)),
        ("return loss", *(f"{loss_db(side.worst):z.2f} dB" for side in both)),
        ("VSWR", *(f"{vswr(side.worst):#.4g}" for side in both)),
    ]
    if specification.by_gain or not math.isclose(
        after.worst_gain, 1 - after.worst**2, rel_tol=1e-6
    ):
        rows.append(("worst gain", *(format_gain(side.worst_gain) for side in both)))
    if specification.tolerance:
        rows.append(("worst corner |rho|", *(f"{side.worst_corner:#.5g}" for side in both)))
    return Table(("", "before", "after"), rows)


def format_gain(gain: float) -> str:
    """Write a power ratio in dB."""
    return f"{-loss_db(gain) / 2:z.3f} dB"
