"""Which files a board is written as."""

import io
import zipfile
from pathlib import Path

from circuitopt.errors import InputError
from circuitopt.layout.copper import with_connectors
from circuitopt.layout.dxf import dxf
from circuitopt.layout.gerber import INNER_LAYERS, fabrication_files
from circuitopt.layout.kicad.board import GENERATOR, board
from circuitopt.layout.kicad.footprint import footprint
from circuitopt.layout.primitives import Shapes


def layout_files(shapes: Shapes, target: Path) -> dict[Path, bytes]:
    """Return the contents of `target`, by its extension, and of the files that go with it."""
    match target.suffix.lower():
        case ".dxf":
            return {target: dxf(shapes).encode()}
        case ".kicad_mod":
            return {target: footprint(shapes, target.stem).encode()}
        case ".kicad_pcb":
            _require_no_work_lost(target)
            return {target: board(with_connectors(shapes), target.stem).encode()}
        case ".zip":
            return {target: _archive(fabrication_files(with_connectors(shapes)), target.stem)}
    return _beside(fabrication_files(with_connectors(shapes)), target)


def _require_no_work_lost(target: Path) -> None:
    """Refuse to replace a board that was drawn elsewhere, such as the one with the stack-up."""
    if target.exists():
        with target.open("rb") as file:
            head = file.read(200).decode(errors="replace")
        if "(kicad_pcb" in head and GENERATOR not in head:
            raise InputError(
                f"{target} is a board that was drawn or edited in KiCad, and would be lost; choose "
                "another name, or delete it first"
            )


def _beside(files: dict[str, str], target: Path) -> dict[Path, bytes]:
    """Return a set of files in the folder of `target`, which is its top copper."""

    def path(ending: str) -> Path:
        return target if ending == ".gbr" else target.with_name(target.stem + ending)

    for ending in INNER_LAYERS:
        if ending not in files and path(ending).exists():
            raise InputError(
                f"{path(ending)} is from a board with four layers, and would be sent with this one "
                "of two; delete it, or choose another name"
            )
    return {path(ending): text.encode() for ending, text in files.items()}


def _archive(files: dict[str, str], name: str) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for ending, text in files.items():
            archive.writestr(name + ending, text)
    return data.getvalue()
