"""The layers of a user's board, from the stack-up in its .kicad_pcb file."""

import math
from collections.abc import Iterator
from pathlib import Path

from circuitopt.errors import InputError
from circuitopt.layout.kicad.expressions import Expression, sections
from circuitopt.layout.stack import Layer
from circuitopt.loads.text import find_encoding

#: The stack-up comes before the board's contents, well within this many bytes.
HEAD = 1_000_000
#: What KiCad shows for a solder mask that the file says no more about: its thickness in m, and er.
DEFAULT_MASK = 10e-6, 3.3


def read_layers(path: Path) -> tuple[list[Layer], dict[str, str]]:
    """Return the layers from the top down, and KiCad's own name for each that the user renamed."""
    with path.open("rb") as file:
        data = file.read(HEAD)
    text = data.decode(find_encoding(data), errors="replace").lstrip("\ufeff")
    names: dict[str, str] = {}
    for section in sections(text, "kicad_pcb"):
        if section.name == "layers":
            names = {words[2]: words[0] for each in section.lists if len(words := each.words) > 2}
        elif section.name == "setup" and (stackup := section.find("stackup")):
            entries = (each for each in stackup.lists if each.name == "layer" and each.words)
            return [layer for entry in entries for layer in _layers(entry)], names
        elif section.name in ("setup", "net", "footprint", "module"):
            break
    raise InputError(
        "the board has no stack-up. Enter your fabricator's in KiCad 6 or later, under Board "
        "Setup, Physical Stackup, and save the board; or give the substrate's er and height"
    )


def _layers(entry: Expression) -> Iterator[Layer]:
    """Yield a layer, each sheet of a dielectric that has several, or nothing for paste and ink."""
    name, kind = entry.words[0], " ".join((entry.find("type") or entry).words).lower()
    if kind == "copper":
        yield Layer(name, "copper", _number(entry, name, "thickness") / 1000)
    elif name.endswith(".Mask"):
        thickness = _number(entry, name, "thickness", 1000 * DEFAULT_MASK[0]) / 1000
        yield Layer(name, "mask", thickness, _number(entry, name, "epsilon_r", DEFAULT_MASK[1]))
    elif name.startswith("dielectric"):
        sheets = [Expression(name, [])]
        for item in entry.items:
            if item == "addsublayer":
                sheets.append(Expression(name, []))
            else:
                sheets[-1].items.append(item)
        for sheet in sheets:
            thickness, er = _number(sheet, name, "thickness"), _number(sheet, name, "epsilon_r")
            loss = _number(sheet, name, "loss_tangent", 0.0)
            yield Layer(name, "core" if kind == "core" else "prepreg", thickness / 1000, er, loss)


def _number(entry: Expression, layer: str, name: str, default: float = math.nan) -> float:
    """Return a setting of a layer. One that is absent matters only if the layer is used."""
    if (setting := entry.find(name)) is None:
        return default
    text = setting.words[0] if setting.words else ""
    try:  # some versions of KiCad wrote the decimal comma of the user's language
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f"the {name} of {layer!r:.40} is {text!r:.40}; it must be 0 or more")
    return number
