"""The layers that a board is built of, from the top down."""

from typing import Literal, NamedTuple

from circuitopt.errors import InputError
from circuitopt.media.substrate import Substrate

#: A thinner substrate, in m, is no rigid board. It becomes the top of one with four layers.
THINNEST_BOARD = 0.4e-3
#: The thickness of a board with four layers, in m, which is the one that edge connectors fit.
FOUR_LAYERS = 1.6e-3
#: One ounce of copper, in m, for a substrate that gives no thickness.
USUAL_COPPER = 35e-6


class Layer(NamedTuple):
    """A layer with its name in KiCad, and its thickness in m."""

    name: str
    kind: Literal["mask", "copper", "prepreg", "core"]
    thickness: float
    er: float = 1.0
    tan_delta: float = 0.0


def layers(substrate: Substrate) -> list[Layer]:
    """Return a symmetric stack that has the substrate on top. All copper below it is ground.

    The mask of a substrate that has none is 0 thick: it is opened over the network.
    """
    require_top_layer(substrate)
    copper, material = substrate.thickness or USUAL_COPPER, (substrate.er, substrate.tan_delta)
    mask = substrate.mask or (0.0, 1.0)
    inside = [Layer("dielectric 1", "core", substrate.height, *material)]
    if substrate.height < THINNEST_BOARD:
        core = max(FOUR_LAYERS - 2 * substrate.height - 4 * copper, THINNEST_BOARD)
        inside = [
            Layer("dielectric 1", "prepreg", substrate.height, *material),
            Layer("In1.Cu", "copper", copper),
            Layer("dielectric 2", "core", core, *material),
            Layer("In2.Cu", "copper", copper),
            Layer("dielectric 3", "prepreg", substrate.height, *material),
        ]
    top = Layer("F.Mask", "mask", *mask), Layer("F.Cu", "copper", copper)
    return [*top, *inside, Layer("B.Cu", "copper", copper), Layer("B.Mask", "mask", *mask)]


def copper_layers(substrate: Substrate) -> list[str]:
    """Return the names of the copper layers."""
    return [layer.name for layer in layers(substrate) if layer.kind == "copper"]


def require_top_layer(substrate: Substrate) -> None:
    """Refuse a stripline, whose parts and connectors would need transitions that no model has."""
    if substrate.above is not None:
        raise InputError(
            "a stripline is buried, and the transitions to connectors and parts are not modelled, "
            "so it has no files for KiCad or a fabricator; save its copper as .dxf, and import "
            "that on the inner layer of your board"
        )
