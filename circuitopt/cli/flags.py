"""The flags that were given, as the library's own objects."""

import inspect
import math
from argparse import Namespace
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import circuitopt as co
from circuitopt.cli import values
from circuitopt.cli.console import in_flag_words
from circuitopt.errors import InputError

#: A cable's loss is given at this frequency, in Hz.
CABLE_FREQUENCY = 1e9


class Flags:
    """A command's arguments. A flag that is absent, or that the command lacks, reads as None."""

    def __init__(self, arguments: Namespace) -> None:
        self._given = {k: v for k, v in vars(arguments).items() if v is not None and v is not False}
        self._options = set(vars(arguments))

    def __getitem__(self, name: str) -> Any:
        return self._given.get(name)

    def __contains__(self, name: str) -> bool:
        return name in self._given

    def given(self, *names: str) -> dict[str, Any]:
        """Return those of some options that were given, so that the defaults are the library's."""
        return {name: self[name] for name in names if name in self}

    def reworded(self, advice: object) -> str:
        """Return what the library says, with this command's flags in place of its options."""
        return in_flag_words(str(advice), self._options)

    def input_files(self) -> Iterator[Path]:
        """Yield every file that the command will read."""
        calls = [*(self["goal"] or ()), *(self["circuit"] or ()), *(self["footprint"] or ())]
        calls += self.given("board", "microstrip", "medium").values()
        found: list[object] = [values.state(text)[1] for text in self["loads"] or ()]
        found += [self[name] for name in ("file", "source", "present", "through", "correct")]
        found += [*(self["efficiency"] or ()), *(self["library"] or ())]
        found += [end for _, end in self["ports"] or ()]
        for call in calls:
            if isinstance(call, values.Call):
                found += [*call.arguments, *call.options.values()]
        yield from (Path(each) for each in found if isinstance(each, str))

    @cached_property
    def load(self) -> Any:
        """The load, or a dict of its states, with whatever it was measured through taken off."""
        named = [values.state(text) for text in self["loads"]]
        loads = [self._one_load(given) for _, given in named]
        if len(named) == 1 and named[0][0] is None:
            return loads[0]
        names = [
            name or (Path(at).stem if isinstance(at, str) else f"{at:g} ohm") for name, at in named
        ]
        if len(set(names)) < len(names):
            raise InputError("two states have one name; name them, as in free=a.s1p hand=b.s1p")
        return dict(zip(names, loads, strict=True))

    def _one_load(self, given: complex | str) -> Any:
        if not isinstance(given, str):
            if self.given("delay", "cable", "through"):
                raise InputError(
                    "--delay, --cable and --through apply to a load's file, not to ohms"
                )
            return given
        load = co.read_load(given, **self.given("port", "unit", "columns", "reference"))
        if "delay" in self:
            load = co.deembed(
                load, co.Line(50, 360 * self["delay"] * CABLE_FREQUENCY, CABLE_FREQUENCY)
            )
        if "cable" in self:
            load = co.deembed(load, _cable(**self["cable"]))
        return co.deembed(load, self["through"]) if "through" in self else load

    @cached_property
    def library(self) -> "co.Library | None":
        """The makers' parts and the typical ones that were asked for."""
        libraries = [co.read_parts(*self["library"])] if "library" in self else []
        libraries += [co.typical_parts(self["package"])] if "package" in self else []
        return sum(libraries[1:], libraries[0]) if libraries else None

    @property
    def mounting(self) -> dict[str, Any]:
        """The options for library parts' pads and vias."""
        return self.given("via_inductance", "pad_capacitance")

    @property
    def board_options(self) -> dict[str, Any]:
        """The options for a board's strips and junctions."""
        return self.given("min_width", "via_diameter", "feed_widths")

    @property
    def medium(self) -> dict[str, Any]:
        """The options for what the lines are made of, and how narrow a chosen strip may be."""
        if "medium" not in self:
            return {}
        least = {} if self["command"] == "evaluate" else self.given("min_width")
        return {"medium": self.made(self["medium"]), **least}

    @property
    def efficiency(self) -> dict[str, Any]:
        """The option for the radiation efficiency, of all states or of each."""
        shares = self["efficiency"]
        return {"efficiency": shares[0] if len(shares) == 1 else shares} if shares else {}

    @property
    def goals(self) -> list[Any]:
        """The goals. A rating that names no power has that of ``--power``."""
        calls = list(self["goal"] or ())
        for k, call in enumerate(calls):
            if call.kind == "Rating" and "power" not in call.options:
                if "power" not in self:
                    raise InputError("a rating needs the power that is sent, as in --power 100W")
                calls[k] = call._replace(options=call.options | self.given("power"))
        return list(map(self.made, calls))

    def made(self, call: values.Call, *, free: bool = False) -> Any:
        """Make a goal, a medium or an element; with `free`, one whose values may be optimised."""
        arguments = tuple(self.made(x) if isinstance(x, values.Call) else x for x in call.arguments)
        is_reactive = call.kind in ("SeriesL", "SeriesC", "ShuntL", "ShuntC")
        is_fixed = not free and arguments == call.arguments
        if call.kind.endswith("Part") or (is_reactive and self.library and is_fixed):
            return self._library_part(call)
        if free:
            arguments = tuple(co.Var(x) if isinstance(x, float) else x for x in arguments)
        kind = getattr(co, call.kind)
        try:
            inspect.signature(kind).bind(*arguments, **call.options)
        except TypeError as error:  # such as a return loss between two ports
            fault = str(error).replace("got an unexpected keyword argument", "takes no")
            fault = fault.replace("missing a required argument:", "needs")
            raise InputError(f"{call.kind} {fault}; write {values.GOAL_PLACES}") from None
        return kind(*arguments, **call.options)

    def _library_part(self, call: values.Call) -> Any:
        """Make an element of the part with the call's name, or with its kind and value."""
        if self.library is None:
            raise InputError(f"a {call.kind} needs --library or --package")
        (wanted,) = call.arguments
        if isinstance(wanted, float):
            parts = [part for part in self.library if part.kind == call.kind[-1]]
            part = min(parts, key=lambda each: abs(each.nominal - wanted), default=None)
            if part is None or not math.isclose(part.nominal, wanted, rel_tol=0.01):
                nearest = f"; the nearest is {part.name}" if part else ""
                raise InputError(f"the library has no {call.kind} of {wanted:g}{nearest}")
        else:
            part = self.library[str(wanted)]
        if call.kind.startswith("Series"):
            return co.SeriesPart(part, **self.given("pad_capacitance"))
        return co.ShuntPart(part, **self.mounting)


def _cable(length: float, velocity_factor: float, z0: float = 50, loss: float = 0) -> "co.Line":
    """Return a line of `length` m, whose `loss` is in dB for each metre at 1 GHz."""
    cable = co.Cable(z0, velocity_factor=velocity_factor, loss=loss, frequency=CABLE_FREQUENCY)
    degrees = length / cable.line(CABLE_FREQUENCY).length(1)
    return co.Line(z0, degrees, CABLE_FREQUENCY, medium=cable)
