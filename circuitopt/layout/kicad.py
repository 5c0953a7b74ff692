"""A board as a footprint for KiCad 7 and later.

The copper is drawn as polygons. Pads 1 and 2 are the feeds and pad 3 is ground; the pads of parts
are numbered on from 4. Pads that one piece of copper joins are declared as a net tie.
"""

import re

import shapely

from circuitopt.circuit.board.geometry import VIA_RING
from circuitopt.layout.primitives import Rectangle, Shapes, corners, millimetres

GROUND = "3"
#: The courtyard keeps other parts this many micrometres from the copper.
COURTYARD = 250


def footprint(shapes: Shapes, name: str) -> str:
    """Return the text of a .kicad_mod file."""
    name = re.sub(r"[^\w.+-]", "_", name, flags=re.A)
    pads = [(r.name, r) for r in shapes.rectangles if r.role == "feed"]
    pads += [
        (str(k), r) for k, r in enumerate((r for r in shapes.rectangles if r.role == "pad"), 4)
    ]
    left, bottom, right, top = shapely.total_bounds(shapes.islands)
    middle, margin = (left + right) / 2, COURTYARD
    font = "(effects (font (size 1 1) (thickness 0.15)))"
    items = [
        '(layer "F.Cu")',
        f'(descr "Microstrip network for {shapes.substrate}")',
        "(attr smd exclude_from_pos_files exclude_from_bom)",
        *_net_ties(shapes, pads),
        f'(fp_text reference "REF**" (at {_xy(middle, top + 1000)}) (layer "F.SilkS") {font})',
        f'(fp_text value "{name}" (at {_xy(middle, bottom - 1000)}) (layer "F.Fab") {font})',
        f"(fp_rect (start {_xy(left - margin, bottom - margin)}) "
        f'(end {_xy(right + margin, top + margin)}) {_stroke(0.05)} (fill none) (layer "F.CrtYd"))',
    ]
    for outline in map(corners, shapes.islands):
        points = " ".join(f"(xy {_xy(*corner)})" for corner in outline)
        items.append(f'(fp_poly (pts {points}) {_stroke(0)} (fill solid) (layer "F.Cu"))')
    items += [_pad(number, rectangle) for number, rectangle in pads]
    for x, y, diameter in shapes.vias:
        size = millimetres(diameter + 2e6 * VIA_RING)
        items.append(
            f'(pad "{GROUND}" thru_hole circle (at {_xy(x, y)}) (size {size} {size}) '
            f'(drill {millimetres(diameter)}) (layers "*.Cu") (zone_connect 2))'
        )
    body = "".join(f"  {item}\n" for item in items)
    return f'(footprint "{name}" (version 20221018) (generator circuitopt)\n{body})\n'


def _net_ties(shapes: Shapes, pads: list[tuple[str, Rectangle]]) -> list[str]:
    groups = []
    for island in shapes.islands:
        joined = [number for number, pad in pads if island.covers(pad.box)]
        joined += [GROUND] * any(island.covers(shapely.Point(x, y)) for x, y, _ in shapes.vias)
        groups.append(joined)
    # Ground is one net, so every piece that has a via is in one group.
    grounded = list(dict.fromkeys(number for each in groups if GROUND in each for number in each))
    tied = [each for each in (grounded, *(g for g in groups if GROUND not in g)) if len(each) > 1]
    listed = " ".join(f'"{", ".join(sorted(each, key=int))}"' for each in tied)
    return [f"(net_tie_pad_groups {listed})"] if tied else []


def _pad(number: str, pad: Rectangle) -> str:
    layers = '"F.Cu"' if pad.role == "feed" else '"F.Cu" "F.Paste" "F.Mask"'
    centre = _xy((pad.left + pad.right) / 2, (pad.bottom + pad.top) / 2)
    size = f"{millimetres(pad.right - pad.left)} {millimetres(pad.top - pad.bottom)}"
    return f'(pad "{number}" smd rect (at {centre}) (size {size}) (layers {layers}))'


def _xy(x: float, y: float) -> str:
    return f"{millimetres(x)} {millimetres(-y)}"  # KiCad's y points down


def _stroke(width: float) -> str:
    return f"(stroke (width {width}) (type solid))"
