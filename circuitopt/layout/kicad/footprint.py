"""A network as one footprint for KiCad 7 and later, to be placed on the user's own board.

The strips are drawn as polygons. Pads 1 and 2 are the feeds and pad 3 is ground; the pads of parts
are numbered on from 4, and any supply's is the last. Pads that one piece of copper joins are
declared as a net tie.
"""

import re
from collections.abc import Iterator

import shapely

from circuitopt.layout.copper import Copper, network_copper
from circuitopt.layout.kicad.items import (
    COPPER_ONLY,
    SOLDERED,
    Frame,
    block,
    font,
    least_clearance,
    quoted,
)
from circuitopt.layout.mask import bare_areas
from circuitopt.layout.primitives import Box, Rectangle, Shapes, grown
from circuitopt.layout.stack import require_top_layer

GROUND = 3
#: The board's own pour stays this many micrometres behind the footprint's, and so keeps the board's
#: clearance from the strips even where the gap is narrower.
POUR_SETBACK = 300


def footprint(shapes: Shapes, name: str) -> str:
    """Return the text of a .kicad_mod file."""
    require_top_layer(shapes.substrate)
    # A track ends in a half circle at its pad's centre, which must not reach the network.
    copper = network_copper(shapes, max(sum(feed.area.size) for feed in shapes.feeds))
    name, frame, shapes = re.sub(r"[^\w.+-]", "_", name, flags=re.A), Frame(), copper.shapes
    area, bare = Box.around([copper.keep_out, *copper.pour]), bare_areas(copper)
    above, below = (frame.at(area.centre[0], y) for y in (area.top + 1000, area.bottom - 1000))
    bridges = " allow_soldermask_bridges" if bare else ""
    pads = dict(_pads(shapes))
    items = [
        '(layer "F.Cu")',
        f"(descr {quoted(f'A network for {shapes.substrate}')})",
        f"(clearance {least_clearance(shapes)})",
        f"(attr smd exclude_from_pos_files exclude_from_bom{bridges})",
        *_net_ties(shapes, {number: pad for number, (pad, _) in pads.items()}),
        f'(fp_text reference "REF**" (at {above}) (layer "F.SilkS") {font(1)})',
        f'(fp_text value "{name}" (at {below}) (layer "F.Fab") {font(1)})',
        f"(fp_rect {frame.framed(area, 'F.CrtYd')})",
        *(f"(fp_poly {frame.filled(island, 'F.Cu')})" for island in shapes.islands),
        *(f"(fp_poly {frame.filled(each, 'F.Mask')})" for each in bare),
        *_part_outlines(shapes, frame),
        *(frame.pad(number, pad.area, layers) for number, (pad, layers) in pads.items()),
        *(_ground_pad(piece, copper, frame) for piece in copper.pour),
        *(frame.hole(GROUND, via) for via in copper.vias),
        frame.keep_out(grown(copper.keep_out, POUR_SETBACK)),
    ]
    return block(f'footprint "{name}" (version 20221018) (generator circuitopt)', items)


def _pads(shapes: Shapes) -> Iterator[tuple[int, tuple[Rectangle, str]]]:
    """Yield each pad's number, with its place and its layers."""
    yield from enumerate(((feed, COPPER_ONLY) for feed in shapes.feeds), start=1)
    own = (
        (pad, SOLDERED if component.is_fitted else '"F.Cu" "F.Mask"')
        for component in shapes.components
        for pad in component.pads
    )
    supplies = ((pad, '"F.Cu" "F.Mask"') for pad in shapes.supplies)
    yield from enumerate([*own, *supplies], start=GROUND + 1)


def _part_outlines(shapes: Shapes, frame: Frame) -> Iterator[str]:
    for name, _, _, extent in shapes.components:
        yield f"(fp_rect {frame.framed(extent, 'F.Fab')})"
        yield f'(fp_text user "{name}" (at {frame.at(*extent.centre)}) (layer "F.Fab") {font(0.3)})'


def _ground_pad(piece: shapely.Polygon, copper: Copper, frame: Frame) -> str:
    """Return a piece of coplanar ground as a pad, which the board's own pour joins solidly."""
    anchor = next(via for via in copper.fence if piece.contains(via.point))
    outline = Frame(anchor.x, anchor.y).points(piece)
    return (
        f'(pad "{GROUND}" smd custom (at {frame.at(anchor.x, anchor.y)}) (size 0.2 0.2) '
        '(layers "F.Cu") (zone_connect 2) (options (clearance outline) (anchor circle)) '
        f"(primitives (gr_poly {outline} (width 0) (fill yes))))"
    )


def _net_ties(shapes: Shapes, pads: dict[int, Rectangle]) -> list[str]:
    grounded, groups = {GROUND}, []
    for island in shapes.islands:
        joined = {number for number, pad in pads.items() if island.covers(pad.box)}
        if any(island.covers(via.point) for via in shapes.vias):
            grounded |= joined  # ground is one net, so every piece that has a via is in one group
        else:
            groups.append(joined)
    tied = (", ".join(map(str, sorted(each))) for each in (grounded, *groups) if len(each) > 1)
    return [f"(net_tie_pad_groups {' '.join(map(quoted, tied))})"]
