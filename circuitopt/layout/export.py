"""Which files a board is written as."""

from pathlib import Path

from circuitopt.layout.dxf import dxf
from circuitopt.layout.gerber import excellon, gerber
from circuitopt.layout.kicad import footprint
from circuitopt.layout.primitives import Shapes


def layout_files(shapes: Shapes, target: Path) -> dict[Path, str]:
    """Return the text for `target`, by its extension; Gerber comes with its drill file."""
    match target.suffix.lower():
        case ".dxf":
            return {target: dxf(shapes)}
        case ".gbr":
            drill = target.with_suffix(".drl")
            # Viewers reject a drill file with no hole, but an earlier board's must not stay.
            needed = shapes.vias or drill.exists()
            return {target: gerber(shapes)} | ({drill: excellon(shapes)} if needed else {})
    return {target: footprint(shapes, target.stem)}
