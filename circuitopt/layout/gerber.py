"""A board as the set of files that a fabricator takes: Gerber X2, Excellon and a job file."""

import json
from collections.abc import Iterable

import shapely
from gerber_writer import DataLayer, Path, Rectangle

from circuitopt.layout.assembly import positions
from circuitopt.layout.copper import Copper
from circuitopt.layout.mask import bare_areas
from circuitopt.layout.primitives import Box, corners, millimetres
from circuitopt.layout.stack import Layer, copper_layers, layers

#: How the names of the inner layers' files end. They are in the set of a thin substrate alone.
INNER_LAYERS = "-In1_Cu.gbr", "-In2_Cu.gbr"


def fabrication_files(copper: Copper) -> dict[str, str]:
    """Return each file's text, by what follows the board's name in its own name."""
    files = {ending: _text(layer) for ending, layer in _gerber_layers(copper).items()}
    return files | {
        ".drl": _excellon(copper),
        ".gbrjob": _job(copper),
        "-pos.csv": positions(copper.shapes),
    }


def _gerber_layers(copper: Copper) -> dict[str, DataLayer]:
    shapes = copper.shapes
    pads = [pad.area for component in shapes.components for pad in component.pads]
    pasted = [pad.area for each in shapes.components if each.is_fitted for pad in each.pads]
    legs = [leg for connector in copper.connectors for leg in connector.legs]
    soldered = [
        *pads,
        *(pad.area for pad in shapes.supplies),
        *legs,
        *(connector.pin for connector in copper.connectors),
    ]
    found = {".gbr": _layer("Copper,L1,Top", [*shapes.islands, *copper.pour], soldered)}
    for number, name in enumerate(copper_layers(shapes.substrate)[1:], start=2):
        function = f"Copper,L{number},{'Bot' if name == 'B.Cu' else 'Inr'}"
        found[f"-{name.replace('.', '_')}.gbr"] = _layer(function, [copper.extent.polygon], [])
    outline = DataLayer("Profile,NP")
    outline.add_traces_path(_path(copper.outline.polygon), 0.05, "Profile")
    return found | {
        "-F_Mask.gbr": _layer("Soldermask,Top", bare_areas(copper), soldered),
        "-B_Mask.gbr": _layer("Soldermask,Bot", [], legs),
        "-F_Paste.gbr": _layer("Paste,Top", [], pasted),
        "-Edge_Cuts.gbr": outline,
    }


def _layer(function: str, regions: Iterable[shapely.Polygon], pads: Iterable[Box]) -> DataLayer:
    """Return a layer with the regions filled, and with the pads flashed so that tools find them."""
    layer = DataLayer(function, negative=function.startswith("Soldermask"))
    is_copper = function.startswith("Copper")
    for region in regions:
        layer.add_region(_path(region), "Conductor" if is_copper else "")
    for pad in pads:
        aperture = Rectangle(*map(millimetres, pad.size), "SMDPad,SMDef" if is_copper else "")
        layer.add_pad(aperture, tuple(map(millimetres, pad.centre)))
    return layer


def _path(polygon: shapely.Polygon) -> Path:
    first, *others = [(millimetres(x), millimetres(y)) for x, y in corners(polygon)]
    path = Path()
    path.moveto(first)
    for corner in *others, first:
        path.lineto(corner)
    return path


def _text(layer: DataLayer) -> str:
    text = str(layer.dumps_gerber())
    # Regions need no aperture, but viewers take a file with none for the obsolete RS-274-D.
    return text if "%ADD" in text else text.replace("%MOMM*%", "%MOMM*%\n%ADD10C,0.010*%", 1)


def _excellon(copper: Copper) -> str:
    """Return the vias as plated holes, in mm with decimal points. They all have one diameter."""
    function = f"; #@! TF.FileFunction,Plated,1,{len(copper_layers(copper.shapes.substrate))},PTH"
    tool = f"T1C{millimetres(copper.shapes.via_diameter):.3f}"
    holes = [f"X{millimetres(x):.3f}Y{millimetres(y):.3f}" for x, y, *_ in copper.vias]
    return "\n".join(["M48", function, "METRIC", tool, "%", "G90", "G05", "T1", *holes, "M30", ""])


def _job(copper: Copper) -> str:
    """Return a Gerber job file, which tells the fabricator the size and the stack-up."""
    substrate = copper.shapes.substrate
    stack, (x, y) = layers(substrate), map(millimetres, copper.outline.size)
    general = {
        "Size": {"X": x, "Y": y},
        "LayerNumber": len(copper_layers(substrate)),
        "BoardThickness": round(1e3 * sum(layer.thickness for layer in stack), 6),
        "ImpedanceControlled": True,
    }
    job = {
        "Header": {"GenerationSoftware": {"Application": "circuitopt"}},
        "GeneralSpecs": general,
        "MaterialStackup": [_material(layer) for layer in stack],
    }
    return json.dumps(job, indent=2) + "\n"


def _material(layer: Layer) -> dict[str, object]:
    kind = {"mask": "SolderMask", "copper": "Copper"}.get(layer.kind, "Dielectric")
    found: dict[str, object] = {"Type": kind, "Name": layer.name}
    if layer.thickness:
        found["Thickness"] = round(1e3 * layer.thickness, 6)
    if layer.er > 1:
        found |= {"DielectricConstant": layer.er, "LossTangent": layer.tan_delta}
    return found
