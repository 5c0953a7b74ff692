"""A whole board for KiCad 8 and later.

Strips are polygons, each with its net. Ground is zones, whose outlines are the pour itself, so that
filling them again changes nothing. The design rules are in the file, which so needs no project.
"""

from collections.abc import Iterator

import shapely

from circuitopt.layout.copper import Copper
from circuitopt.layout.kicad.items import Frame, block, land, least_clearance, quoted
from circuitopt.layout.kicad.nets import GROUND, Nets
from circuitopt.layout.kicad.placed import footprints
from circuitopt.layout.primitives import millimetres, polygons
from circuitopt.layout.stack import Layer, copper_layers, layers

#: KiCad puts its own name here when it saves the board.
GENERATOR = '(generator "circuitopt")'
#: The board's top left corner is this many micrometres from that of the sheet.
SHEET_MARGIN = 30_000
#: KiCad's numbers for the layers.
_NUMBERS = {"F.Cu": 0, "In1.Cu": 1, "In2.Cu": 2, "B.Cu": 31}
_TECHNICAL = {"B.Paste": 34, "F.Paste": 35, "B.SilkS": 36, "F.SilkS": 37, "B.Mask": 38}
_TECHNICAL |= {
    "F.Mask": 39,
    "Edge.Cuts": 44,
    "B.CrtYd": 46,
    "F.CrtYd": 47,
    "B.Fab": 48,
    "F.Fab": 49,
}


def board(copper: Copper, name: str) -> str:
    """Return the text of a .kicad_pcb file."""
    substrate, outline, nets = copper.shapes.substrate, copper.outline, Nets(copper.shapes)
    frame = Frame(outline.left - SHEET_MARGIN, outline.top + SHEET_MARGIN)
    thickness = sum(layer.thickness for layer in layers(substrate))
    numbered = [f'({_NUMBERS[layer]} "{layer}" signal)' for layer in copper_layers(substrate)]
    numbered += [f'({number} "{layer}" user)' for layer, number in _TECHNICAL.items()]
    items = [
        f"(general (thickness {1e3 * thickness:g}))",
        '(paper "A4")',
        f"(title_block (title {quoted(name)}) (comment 1 {quoted(str(substrate))}))",
        block("layers", numbered),
        block("setup", _setup(copper, frame)),
        '(net 0 "")',
        *map(str, nets.all),
        f'(net_class "Default" "" (clearance {least_clearance(copper.shapes)}))',
        *footprints(copper, nets, frame),
        f"(gr_rect {frame.framed(outline, 'Edge.Cuts')})",
        *_strips(nets, frame),
        *_vias(copper, nets, frame),
        frame.keep_out(copper.keep_out),
        *(_zone(piece, "F.Cu", copper, frame) for piece in copper.pour),
        *(_zone(copper.extent.polygon, x, copper, frame) for x in copper_layers(substrate)[1:]),
    ]
    return block(f"kicad_pcb (version 20240108) {GENERATOR}", items)


def _setup(copper: Copper, frame: Frame) -> Iterator[str]:
    stack = map(_stack_layer, layers(copper.shapes.substrate))
    yield block("stackup", [*stack, '(copper_finish "ENIG")', "(dielectric_constraints yes)"])
    yield "(pad_to_mask_clearance 0)"
    yield f"(aux_axis_origin {frame.at(0, 0)}) (grid_origin {frame.at(0, 0)})"
    # These and the net class are in the form of KiCad 5, which later ones move to the project.
    via = copper.vias[0]
    yield f"(via_min_size {land(via)}) (via_min_drill {millimetres(via.diameter)})"


def _stack_layer(layer: Layer) -> str:
    side = "Top" if layer.name.startswith("F.") else "Bottom"
    kind = f"{side} Solder Mask" if layer.kind == "mask" else layer.kind
    text = f'(layer "{layer.name}" (type "{kind}") (thickness {1e3 * layer.thickness:.9g})'
    if layer.er > 1:
        # KiCad keeps the constants only of a material that has a name.
        text += f' (material "Dk {layer.er:g}") (epsilon_r {layer.er:.9g})'
        text += f" (loss_tangent {layer.tan_delta:.9f})"
    return f"{text})"


def _strips(nets: Nets, frame: Frame) -> Iterator[str]:
    tips = shapely.union_all([tie.tip for tie in nets.ties])
    for island, net in nets.islands:
        for piece in polygons(island.difference(tips)):
            yield f"(gr_poly {frame.filled(piece, 'F.Cu')} (net {net.number}))"


def _vias(copper: Copper, nets: Nets, frame: Frame) -> Iterator[str]:
    in_footprints = {tie.via for tie in nets.ties}
    for via in copper.vias:
        if via not in in_footprints:
            size = f"(size {land(via)}) (drill {millimetres(via.diameter)})"
            where = f'(at {frame.at(via.x, via.y)}) {size} (layers "F.Cu" "B.Cu")'
            yield f"(via {where} (free yes) (net {GROUND.number}))"


def _zone(polygon: shapely.Polygon, layer: str, copper: Copper, frame: Frame) -> str:
    points = frame.points(polygon)
    return block(
        f'zone (net {GROUND.number}) (net_name "{GROUND.name}") (layer "{layer}") (hatch edge 0.5)',
        [
            f"(connect_pads yes (clearance {least_clearance(copper.shapes)}))",
            "(min_thickness 0.05) (filled_areas_thickness no) (fill yes)",
            f"(polygon {points})",
            f'(filled_polygon (layer "{layer}") {points})',
        ],
    )
