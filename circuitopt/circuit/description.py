"""What tables and schematics show of an element."""

from typing import NamedTuple

from circuitopt.units import format_si


class Description(NamedTuple):
    """An element's figures. Those that do not apply to it are empty or None."""

    #: The main value with its unit, such as "4.7 pF" or "50.000 ohm".
    value: str
    #: Such as "Q 40".
    loss: str = ""
    #: A library part's name.
    part: str = ""
    #: A line's electrical length, and the frequency in Hz at which it has it.
    degrees: float | None = None
    frequency: float = 0.0
    #: A line's length and a strip's width, in m.
    length: float | None = None
    width: float | None = None
    #: What the medium calls its width.
    dimension: str = "width"
    velocity_factor: float = 1.0
    #: Between coupled strips, in m.
    gap: float | None = None

    @property
    def value_and_loss(self) -> str:
        """Such as "4.7 pF, Q 40"."""
        return f"{self.value}, {self.loss}" if self.loss else self.value

    @property
    def electrical_length(self) -> str:
        """Such as "90.00 deg at 1 GHz"."""
        if self.degrees is None:
            return ""
        return f"{self.degrees:.2f} deg at {format_si(self.frequency, 'Hz')}"

    @property
    def size(self) -> str:
        """The length to cut, or a strip's dimensions to the micrometre."""
        if self.length is None:
            return ""
        if self.width is not None:
            size = f"{1e3 * self.width:.3f} mm"
            across = f"{size} wide" if self.dimension == "width" else f"{self.dimension} {size}"
            gap = "" if self.gap is None else f", gap {1e3 * self.gap:.3f} mm"
            return f"{1e3 * self.length:.3f} mm long, {across}{gap}"
        in_centimetres = 0.01 <= self.length < 1
        return f"{100 * self.length:#.5g} cm" if in_centimetres else format_si(self.length, "m")

    @property
    def physical_length(self) -> str:
        """The `size`, and the speed that a length to cut holds for."""
        if self.length is None or self.width is not None:
            return self.size
        if self.velocity_factor == 1:
            return f"{self.size} in air"
        return f"{self.size} at velocity factor {self.velocity_factor:g}"
