"""Where the models of strips and junctions can be trusted."""

from collections.abc import Iterator, Sequence

import numpy as np

from circuitopt.circuit.board.discontinuities import Guide
from circuitopt.circuit.board.stages import Cross, Junction, Step, Tee
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.media.stack import NARROWEST, WIDEST
from circuitopt.media.substrate import Substrate
from circuitopt.units import SPEED_OF_LIGHT

#: The most free-space wavelengths that the substrate may be thick: for strips, and for vias.
THICKEST, THICKEST_WITH_VIAS = 0.13, 0.03
#: The open end's formula was fitted up to this permittivity.
HIGHEST_PERMITTIVITY = 50.0
#: Field solutions bear the models out to this ratio of widths at a step, and between these
#: ratios of the main line's impedance to a branch's.
LARGEST_STEP, TEE_RATIOS = 20.0, (0.25, 4.0)
#: The widest arm, in wavelengths across its parallel-plate guide. A tee excites the first higher
#: mode, whose cutoff is at 0.5, and a step only the second, whose cutoff is at 1.
WIDEST_AT_TEE, WIDEST_AT_STEP = 0.25, 0.7


def too_thick(substrate: Substrate, f: float) -> Iterator[str]:
    """Say so, if the strips' own model does not hold at `f` Hz."""
    if substrate.above:
        apart = substrate.height + substrate.thickness + substrate.above
        if 4 * apart * f * substrate.er**0.5 > SPEED_OF_LIGHT:
            yield (
                "the stripline's planes are over a quarter wave apart at the top of the band, "
                "where other waves run between them; use a thinner board"
            )
    elif substrate.height * f > THICKEST * SPEED_OF_LIGHT:
        yield (
            f"the substrate is over {THICKEST} wavelengths thick at the top of the band, where the "
            "microstrip model no longer holds; use a thinner one"
        )


def outside_range(stages: Sequence[Element], substrate: Substrate, f: float) -> Iterator[str]:
    """Say which of a board's models are outside their range at `f` Hz."""
    yield from too_thick(substrate, f)
    if substrate.er > HIGHEST_PERMITTIVITY:
        yield f"the junctions' models hold for er up to {HIGHEST_PERMITTIVITY:g}"
    ends = [end for stage in stages if isinstance(stage, Tee) for end in stage.ends]
    if substrate.above and any(isinstance(each, Mounted) for each in (*stages, *ends)):
        yield "a stripline is buried, and the vias that would lead up to its parts are not modelled"
    for stage in stages:
        if isinstance(stage, Junction):
            yield from _outside_range(stage, f)


def _outside_range(junction: Junction, f: float) -> Iterator[str]:
    widths, substrate = [junction.before, junction.after], junction.substrate
    if isinstance(junction, Tee):
        widths += [junction.width, *([junction.other_width] if isinstance(junction, Cross) else [])]
    w = np.array([float(width) for width in widths])
    arms = Guide(substrate, w, np.array([f]))
    kind, widest = (
        ("step", WIDEST_AT_STEP) if isinstance(junction, Step) else ("tee", WIDEST_AT_TEE)
    )

    if w.min() < NARROWEST * substrate.height or w.max() > WIDEST * substrate.height:
        yield f"the models hold for widths of {NARROWEST:g} to {WIDEST:g} substrate heights"
    if arms.wavelengths_across.max() > widest:
        yield (
            f"a strip at a {kind} is over {widest:g} wavelengths wide with its fringing field, "
            f"which is outside the {kind}'s model; use a thinner substrate or higher impedances"
        )
    if not isinstance(junction, Tee):
        if w.max() > LARGEST_STEP * w.min():
            yield f"a step's widths differ over {LARGEST_STEP:g} times, which is outside its model"
        return
    ratios, (least, most) = np.sqrt(arms.z0[0] * arms.z0[1]) / arms.z0[2:], TEE_RATIOS
    if ratios.min() < least or ratios.max() > most:
        yield (
            f"at a tee, the main line's impedance is not {least:g} to {most:g} times the "
            "branch's, which is outside the tee's model; narrow the range of impedances"
        )
    has_via = any(end != "open" for end in junction.ends)
    if has_via and substrate.height * f > THICKEST_WITH_VIAS * SPEED_OF_LIGHT:
        yield (
            f"a via is over {THICKEST_WITH_VIAS:g} wavelengths long, which is outside its model; "
            "use a thinner substrate, or open stubs"
        )
