"""Which files a board is written as."""

from pathlib import Path

from circuitopt.layout.dxf import dxf
from circuitopt.layout.gerber import excellon, gerber
from circuitopt.layout.kicad import footprint
from circuitopt.layout.shapes import Shapes


def layout_files(shapes: Shapes, target: Path) -> dict[Path, str]:
    """Return the text for `target`, by its extension; Gerber comes with its drill file."""
    match target.suffix.lower():
        case ".dxf":
            return {target: dxf(shapes)}
        case ".gbr":
            return {target: gerber(shapes), target.with_suffix(".drl"): excellon(shapes)}
    return {target: footprint(shapes, target.stem)}
