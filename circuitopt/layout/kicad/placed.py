"""The footprints on a whole board: parts, edge connectors, shorted stubs and the open mask."""

from collections.abc import Iterable, Iterator

from circuitopt.circuit.board.packages import package_name
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.layout.assembly import rotation, value
from circuitopt.layout.copper import Connector, Copper
from circuitopt.layout.kicad.items import COPPER_ONLY, SOLDERED, Frame, block, font, quoted
from circuitopt.layout.kicad.nets import GROUND, Nets, Tie
from circuitopt.layout.mask import bare_areas
from circuitopt.layout.primitives import Box, Component, millimetres, polygons

#: What is drawn in copper is neither bought nor placed.
_NO_PART = "board_only exclude_from_pos_files exclude_from_bom allow_missing_courtyard"
#: A courtyard's margin in micrometres: a little under half of the spacing of parts.
COURTYARD = 90


def footprints(copper: Copper, nets: Nets, frame: Frame) -> Iterator[str]:
    """Yield the text of each footprint."""
    yield from (_part(component, nets, frame) for component in copper.shapes.components)
    yield from (_connector(connector, nets, frame) for connector in copper.connectors)
    yield from (_shorted_stub(tie, nets, frame) for tie in nets.ties)
    yield from (_supply(pad.area, nets, frame) for pad in copper.shapes.supplies)
    if bare := bare_areas(copper):
        items = [f"(attr {_NO_PART} allow_soldermask_bridges)"]
        items += [f"(fp_poly {Frame().filled(area, 'F.Mask')})" for area in bare]
        yield _footprint("Mask_opening", frame.at(0, 0), "MASK1", "no solder mask", items)


def _footprint(name: str, at: str, reference: str, text: str, items: Iterable[str]) -> str:
    labels = (
        f'(property "Reference" "{reference}" (at 0 0) (layer "F.Fab") {font(0.3)})',
        _hidden("Value", text),
    )
    return block(f'footprint "{name}" (layer "F.Cu") (at {at})', [*labels, *items])


def _hidden(name: str, text: str) -> str:
    return f'(property "{name}" {quoted(text)} (at 0 0) (layer "F.Fab") (hide yes) {font(0.3)})'


def _part(component: Component, nets: Nets, frame: Frame) -> str:
    """Return a part, which is drawn along x and then turned."""
    element, degrees, extent = component.element, rotation(component), component.extent
    along, across = extent.size[::-1] if degrees else extent.size
    length = component.pads[0].area.size[1 if degrees else 0]
    width = component.pads[0].area.size[0 if degrees else 1]
    body = Box(-along // 2, -across // 2, along // 2, across // 2)
    # Parts on both sides of a narrow line stand closer than that, so the courtyard stops short.
    margin = min(COURTYARD, abs(extent.bottom), abs(extent.top)) if degrees else COURTYARD
    items = [
        "(attr smd)" if component.is_fitted else "(attr smd exclude_from_pos_files dnp)",
        f"(fp_rect {Frame().framed(body, 'F.Fab')})",
        f"(fp_rect {Frame().framed(body.grown(margin - 5, COURTYARD), 'F.CrtYd')})",
    ]
    if isinstance(element, Mounted) and element.part.order_code:
        items.append(_hidden("MPN", element.part.order_code))
    layers = SOLDERED if component.is_fitted else '"F.Cu" "F.Mask"'
    for number, side, pad in zip((1, 2), (-1, 1), component.pads, strict=True):
        place = f"(at {Frame().at(side * (along - length) / 2, 0)} {degrees})"
        size = f"(size {millimetres(length)} {millimetres(width)})"
        items.append(
            f'(pad "{number}" smd rect {place} {size} (layers {layers}) {nets.of(pad.area)})'
        )
    at = f"{frame.at(*extent.centre)} {degrees}"
    return _footprint(package_name(element), at, component.designator, value(component), items)


def _connector(connector: Connector, nets: Nets, frame: Frame) -> str:
    designator, pin, legs = connector
    own = Frame(*pin.centre)
    items = [
        "(attr smd exclude_from_pos_files)",
        f"(fp_rect {own.framed(Box.around(leg.polygon for leg in legs), 'F.CrtYd')})",
        own.pad(1, pin, '"F.Cu" "F.Mask"', str(nets.of(pin)), "connect"),
    ]
    for layers in '"F.Cu" "F.Mask"', '"B.Cu" "B.Mask"':
        items += [own.pad(2, leg, layers, str(GROUND), "connect") for leg in legs]
    return _footprint("Edge_connector", frame.at(*own), designator, "SMA, end launch", items)


def _supply(pad: Box, nets: Nets, frame: Frame) -> str:
    own = Frame(*pad.centre)
    items = [f"(attr {_NO_PART})", own.pad(1, pad, '"F.Cu" "F.Mask"', str(nets.of(pad)))]
    return _footprint("Wire_pad", frame.at(*own), "TP1", "supply", items)


def _shorted_stub(tie: Tie, nets: Nets, frame: Frame) -> str:
    own, (stub,) = Frame(tie.via.x, tie.via.y), polygons(tie.tip.union(tie.root.polygon))
    items = [
        f"(attr {_NO_PART})",
        '(net_tie_pad_groups "1, 2")',
        f"(fp_poly {own.filled(stub, 'F.Cu')})",
        own.pad(1, tie.root, COPPER_ONLY, str(nets.of(tie.root))),
        own.hole(2, tie.via, str(GROUND)),
    ]
    return _footprint("Shorted_stub", frame.at(*own), tie.designator, "shorted stub", items)
