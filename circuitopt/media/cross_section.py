"""The field solution of a strip, or of a pair of strips, on a board."""

from functools import cached_property

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.media.laplace import Field, Grid, Rectangle, graded
from circuitopt.media.stack import Stack

#: The smallest cell over the smallest dimension. A thin strip's error is about half of it.
FINEST = 1.5e-3
#: The walls stand this many times the line's size away, where they add under 0.02 %.
FAR = 60


class CrossSection:
    """The half of a line that lies to the right of its plane of symmetry.

    With a `spacing`, it is one strip of a pair, in the even or the `odd` mode. Sizes are given in
    m, and held in substrate heights. The methods `by_...` take one of the two fields, and return
    the derivative of the logarithm of its capacitance by the logarithm of a dimension.
    """

    def __init__(self, stack: Stack, width: float, spacing: float = 0.0, odd: bool = False) -> None:
        self._stack = stack
        sizes = width, spacing, stack.gap, stack.above, stack.thickness, (stack.mask or [0])[0]
        # Sums of these binary fractions are exact, so edges that should meet leave no sliver.
        width, spacing, gap, above, thickness, self._coat = (
            round((size or 0) / stack.height * 2**22) / 2**22 for size in sizes
        )
        right = spacing / 2 + width if spacing else width / 2
        self._strip, self._gap = Rectangle(spacing / 2, right, 1.0, 1 + thickness), gap
        far = right + gap + FAR * max(1.0, right, above)
        self._box = Rectangle(0.0, far, 0.0, self._strip.top + (above or far))
        self._board = self._box if above else self._box._replace(top=1.0)
        self._beside = [self._strip._replace(left=right + gap, right=far)] if gap else []
        self._beside += [self._box._replace(right=0.0)] if odd else []

        finest = FINEST * min(size for size in (1.0, width, spacing, gap, above) if size)
        if thickness:  # its corners are blunter than a thin edge, and its sides have loss too
            finest = float(np.clip(thickness / 30, finest / 30, 3 * finest))
        shapes = [self._box, self._strip, *self._beside, *self._mask]
        corners = [right, right + gap, *([spacing / 2] if spacing else [])]
        self._grid = Grid(
            graded((x for shape in shapes for x in shape[:2]), corners, finest),
            graded((y for shape in shapes for y in shape[2:]), self._strip[2:], finest),
        )

    @cached_property
    def empty(self) -> Field:
        """The field without the dielectrics, which gives the inductance."""
        return self._field(np.ones(self._in_mask.shape))

    @cached_property
    def filled(self) -> Field:
        """The field with the board and the mask in place."""
        permittivity = np.where(self._grid.cells_in(self._board), self._stack.er, 1.0)
        if self._stack.mask:
            permittivity[self._in_mask] = self._stack.mask[1]
        return self._field(permittivity)

    @property
    def board_share(self) -> float:
        """The share of the electric energy that is in the board."""
        energy = self.filled.energy[self._grid.cells_in(self._board)]
        return float(energy.sum()) / self.filled.capacitance

    @property
    def mask_share(self) -> float:
        """The share of the electric energy that is in the mask."""
        return float(self.filled.energy[self._in_mask].sum()) / self.filled.capacitance

    @property
    def plane_share(self) -> float:
        """The share of the return current that flows in the planes, and not beside the strip."""
        return 1 - sum(map(self.empty.charge, self._beside)) / self.empty.capacitance

    def by_width(self, field: Field) -> float:
        """Differentiate by the strip's width."""
        return field.by_widening(self._strip.left, self._strip.right)

    def by_spacing(self, field: Field) -> float:
        """Differentiate by the spacing of a pair."""
        return field.by_widening(0.0, self._strip.left)

    def by_height(self, field: Field) -> float:
        """Differentiate by the substrate's height, with any dielectric above it in proportion."""
        return field.by_raising(0.0, 1.0) + field.by_raising(self._strip.top, self._board.top)

    def by_gap(self, field: Field) -> float:
        """Differentiate by the coplanar gap. The mask keeps its thickness."""
        coat = self._coat if self._gap > 2 * self._coat else 0.0
        left, right = self._strip.right + coat, self._strip.right + self._gap - coat
        return field.by_widening(left, right) * self._gap / (right - left) if self._gap else 0.0

    @property
    def recession(self) -> float:
        """The derivative of a single strip's log(inductance) as all metal recedes, in 1/m.

        By Wheeler's rule, this gives the conductors' loss. A strip of no thickness has none.
        """
        (_, right, bottom, top), field, gap = self._strip, self.empty, self._gap
        if top == bottom:
            return 0.0
        change = self.by_width(field) / right + 2 * field.by_raising(bottom, top) / (top - bottom)
        change -= 2 * field.by_raising(0.0, bottom)
        change -= 2 * field.by_raising(top, self._box.top) / (self._box.top - top)
        change -= 2 * field.by_widening(right, right + gap) / gap if gap else 0.0
        return change / self._stack.height

    @cached_property
    def _mask(self) -> list[Rectangle]:
        """The mask, which coats the board and the copper's top and sides."""
        (left, right, bottom, top), coat = self._strip, self._coat
        if not coat:
            return []
        on_board = self._box._replace(bottom=bottom, top=bottom + coat)
        on_strip = Rectangle(max(left - coat, 0.0), right + coat, bottom, top + coat)
        on_pour = on_board._replace(left=max(right + self._gap - coat, right), top=top + coat)
        return [on_board, on_strip, on_pour] if self._gap else [on_board, on_strip]

    @cached_property
    def _in_mask(self) -> Numbers:
        nowhere = ~self._grid.cells_in(self._box)
        return np.asarray(np.any([nowhere, *map(self._grid.cells_in, self._mask)], axis=0))

    def _field(self, permittivity: Floats) -> Field:
        _, far, _, top = box = self._box
        walls = box._replace(top=0.0), box._replace(left=far), box._replace(bottom=top)
        return Field(self._grid, permittivity, self._strip, [*walls, *self._beside])
