"""The 3-section 10:1 transformer of the 1981 report (SOC-280, example 2)."""

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.elements.lines import Line
from circuitopt.circuit.variables import Var
from circuitopt.design.optimize import optimize
from circuitopt.results.design import Design
from circuitopt.tables import Table
from circuitopt.units import SPEED_OF_LIGHT

F0 = 1e9
GIGAHERTZ = (0.5, 0.6, 0.7, 0.77, 0.9, 1.0, 1.1, 1.23, 1.3, 1.4, 1.5)
#: Each section's length in quarter waves and its impedance in ohms, from the 1 ohm source.
START = ((0.8, 1.5), (1.2, 3.0), (0.8, 6.0))
#: The report's results, which are shown beside ours and used for nothing else.
PUBLISHED = {
    "worst |rho|": "0.19729063",
    "Z1 (ohm)": "1.63470714",
    "Z2 (ohm)": "3.16227766",
    "Z3 (ohm)": "6.11730369",
    "length 1 (cm)": "7.4948",
    "length 2 (cm)": "7.4948",
    "length 3 (cm)": "7.4948",
    "evaluations": "18",
}


def run_example() -> tuple[Design, str]:
    """Optimise the report's transformer by the report's method; return it and an account."""
    lines = [Line(Var(z0), Var(90 * quarters), F0) for quarters, z0 in START]
    frequencies = [F0 * ratio for ratio in GIGAHERTZ]
    design = optimize(Cascade(lines, source=1, load=10), frequencies=frequencies, method="mini5w")
    title = (
        "The 3-section 10:1 transformer of Madsen's MINI5W report (McMaster SOC-280, 1981).\n"
        "Lengths are in quarter waves at 1 GHz, and impedances in ohms."
    )
    blocks = title, _iterations(design).text(), str(design), _comparison(design).text()
    return design, "\n\n".join(blocks)


def _iterations(design: Design) -> Table:
    rows = []
    for number, entry in enumerate(design.result.history, start=1):
        x = [value for z0, degrees in entry.x.reshape(-1, 2) for value in (degrees / 90, z0)]
        rows.append((str(number), *(f"{value:.8f}" for value in (*x, entry.fun)), entry.stage))
    names = [name for k in (1, 2, 3) for name in (f"length {k}", f"Z{k}")]
    return Table(("#", *names, "max |rho|", "stage"), rows)


def _comparison(design: Design) -> Table:
    impedances, degrees = design.result.x.reshape(-1, 2).T
    ours = [
        *(f"{value:.8f}" for value in (design.worst, *impedances)),
        *(f"{100 * angle / 360 * SPEED_OF_LIGHT / F0:.4f}" for angle in degrees),
        str(design.result.nfev),
    ]
    rows = [(name, value, PUBLISHED[name]) for name, value in zip(PUBLISHED, ours, strict=True)]
    return Table(("", "this run", "published"), rows)
