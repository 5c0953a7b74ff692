"""The substrate that a copper layer of the user's own board stands on."""

import dataclasses
import math
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from circuitopt.errors import InputError
from circuitopt.layout.kicad.stackup import read_layers
from circuitopt.layout.stack import Layer
from circuitopt.loads.text import naming
from circuitopt.media.substrate import Substrate

#: Dielectrics whose permittivities differ by more than this factor are warned of. Taking them as
#: one then costs up to about 1 % of the impedance.
ALIKE = 1.1


def read_stackup(
    path: str | os.PathLike[str],
    *,
    layer: str = "F.Cu",
    reference: str | Sequence[str] | None = None,
    gap: float | None = None,
) -> Substrate:
    """Read a substrate from the stack-up of a KiCad board.

    An outer layer gives microstrip under the board's solder mask, and an inner one stripline.

    Parameters
    ----------
    path : str or path
        A .kicad_pcb file of KiCad 6 or later, with its Physical Stackup filled in.
    layer : str
        The copper layer of the strips: KiCad's name, such as "B.Cu" or "In2.Cu", or your own.
    reference : str or pair of str, optional
        The ground plane, or both of a stripline; by default the nearest. Copper layers between
        the strips and the plane are taken to be cleared, and their thickness adds to the height.
    gap : float, optional
        From a strip to the ground poured beside it, in m, for a grounded coplanar line.

    Returns
    -------
    Substrate
        Several dielectrics are combined into the one that gives the same capacitance to the plane.

    Raises
    ------
    InputError
        If the board has no stack-up, or no such layer.

    Examples
    --------
    >>> import circuitopt as co
    >>> substrate = co.Substrate(4.3, 0.21e-3, thickness=35e-6, tan_delta=0.02)
    >>> line = co.Cascade([co.Microstrip(0.4e-3, 5e-3, substrate)], junctions=co.Junctions())
    >>> path = co.evaluate(line, band="2.4-2.5 GHz").save("radio.kicad_pcb")
    >>> print(co.read_stackup("radio.kicad_pcb"))
    er 4.3, height 0.21 mm, strip 35 um thick, tan delta 0.02
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_stackup takes the path of a .kicad_pcb file, not {path!r:.40}")
    planes = list(reference) if isinstance(reference, list | tuple) else [reference]
    with naming(Path(path)):
        stack, renamed = read_layers(Path(path))
        signal = _position(layer, stack, renamed)
        given = [_position(plane, stack, renamed) for plane in planes if plane is not None]
        sides = [stack[min(signal, k) + 1 : max(signal, k)] for k in _planes(signal, given, stack)]
        substrate = _substrate(stack[signal], sides, _mask(signal, stack))
    return dataclasses.replace(substrate, gap=gap)  # a bad gap is no fault of the file


def _position(name: object, stack: Sequence[Layer], renamed: Mapping[str, str]) -> int:
    """Return where a copper layer is in the stack."""
    coppers = {each.name: k for k, each in enumerate(stack) if each.kind == "copper"}
    names = coppers | {own: coppers[kicad] for own, kicad in renamed.items() if kicad in coppers}
    for known, position in names.items():
        if isinstance(name, str) and name.casefold() == known.casefold():
            return position
    raise InputError(f"it has no copper layer {name!r:.40}; choose one of {', '.join(names)}")


def _planes(signal: int, given: Sequence[int], stack: Sequence[Layer]) -> list[int]:
    """Return a ground plane on each side that has copper: a given one, or else the nearest."""
    coppers = [k for k, each in enumerate(stack) if each.kind == "copper"]
    below, above = [k for k in coppers if k > signal], [k for k in reversed(coppers) if k < signal]
    if signal in given or any(len(set(given) & set(side)) > 1 for side in (below, above)):
        raise InputError("reference must be another layer than the strips', or one on each side")
    if not below and not above:
        raise InputError("it has one copper layer, and so no ground plane")
    return [next((k for k in side if k in given), side[0]) for side in (below, above) if side]


def _mask(signal: int, stack: Sequence[Layer]) -> tuple[float, float] | None:
    beside = stack[max(signal - 1, 0) : signal + 2]
    return next(((x.thickness, x.er) for x in beside if x.kind == "mask" and x.thickness), None)


def _substrate(
    strip: Layer,
    sides: Sequence[Sequence[Layer]],
    mask: tuple[float, float] | None,
) -> Substrate:
    """Return the substrate of a strip that has these layers between it and each of its planes."""
    for each in strip, *(layer for side in sides for layer in side):
        if math.isnan(each.thickness) or not each.er >= 1:
            raise InputError(
                f"{each.name!r:.40} lacks its thickness or its epsilon_r; enter them in KiCad, "
                "under Board Setup, Physical Stackup"
            )
    heights = [sum(layer.thickness for layer in side) for side in sides]
    sheets = [[x for x in side if x.kind != "copper" and x.thickness] for side in sides]
    if not all(sheets):
        raise InputError(f"there is no dielectric between {strip.name!r:.40} and its ground plane")
    ers = [sheet.er for side in sheets for sheet in side]
    # The sheets of one side are capacitors in series, and the two sides are in parallel.
    er = sum(_in_series(side) / height for side, height in zip(sheets, heights, strict=True))
    er /= sum(1 / height for height in heights)
    if max(ers) > ALIKE * min(ers):
        warnings.warn(
            f"the dielectrics around {strip.name} have er from {min(ers):g} to {max(ers):g}, and "
            f"are taken as one of {er.real:.3g}; check the impedance with a field solver",
            stacklevel=3,
        )
    return Substrate(
        _tidy(er.real),
        _tidy(heights[0]),
        thickness=_tidy(strip.thickness),
        tan_delta=_tidy(abs(er.imag) / er.real),
        mask=mask and (_tidy(mask[0]), mask[1]),
        above=_tidy(heights[1]) if len(heights) > 1 else None,
    )


def _in_series(sheets: Sequence[Layer]) -> complex:
    """Return the complex permittivity of sheets that lie on each other."""
    in_air = sum(sheet.thickness / (sheet.er * (1 - 1j * sheet.tan_delta)) for sheet in sheets)
    return sum(sheet.thickness for sheet in sheets) / in_air


def _tidy(number: float) -> float:
    """Remove the rounding error of a sum or a change of unit, so that 0.21 mm is 0.21e-3."""
    return float(f"{number:.10g}")
