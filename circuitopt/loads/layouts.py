"""The pairs of a table's columns that hold a load."""

import dataclasses
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from circuitopt.errors import InputError
from circuitopt.loads.columns import Column

#: Parameter, the two roles and Touchstone's name for that pair, in order of preference.
_PAIRS = (
    ("s", "re", "im", "ri"),
    ("s", "db", "angle", "db"),
    ("s", "loss", "angle", "db"),
    ("s", "mag", "angle", "ma"),
    ("z", "re", "im", "ri"),
    ("z", "mag", "angle", "ma"),
    ("s", "vswr", "angle", "ma"),
)


@dataclass(frozen=True)
class Layout:
    """The three columns that hold a load."""

    frequency: Column
    first: Column
    second: Column
    parameter: str
    pair_format: str

    def __str__(self) -> str:
        return f"{self.first.name!r} with {self.second.name!r}"

    @property
    def names(self) -> tuple[str, str]:
        """What `columns=` calls the pair."""
        if self.pair_format == "ri":
            return ("re", "im") if self.parameter == "s" else ("r", "x")
        first = "zmag" if self.parameter == "z" else self.first.role.replace("loss", "rl")
        return first, self.second.angle_unit or "deg"

    @property
    def option(self) -> str:
        """The value of `columns=` that selects the pair."""
        return self.option_as(*self.names)

    def option_as(self, first: str, second: str) -> str:
        """Return the value of `columns=` that selects the pair under other names."""
        return column_option(
            self.frequency.index, self.first.index, self.second.index, first, second
        )


def column_option(frequency: int, first: int, second: int, *names: str) -> str:
    """Write the value of `columns=` that gives the columns `first` and `second` their `names`."""
    if (frequency, first, second) == (0, 1, 2):
        return ",".join(names)
    named = {frequency: "freq", first: names[0], second: names[1]}
    return ",".join(named.get(i, "-") for i in range(max(named) + 1))


def find_layouts(columns: Sequence[Column], port: int) -> list[Layout]:
    """List the pairs of columns that describe `port`, in order of preference."""
    layouts: list[Layout] = []
    frequencies = [column for column in columns if column.role == "frequency"]
    # A bandwidth or a span is in Hz too.
    frequencies.sort(key=lambda column: bool(column.words & {"bw", "bandwidth", "span", "step"}))
    own = [c for c in _with_angles_assigned(columns) if (c.ports or (1, 1)) == (port, port)]
    if any(column.ports not in (None, (port, port)) for column in columns):
        own = [column for column in own if column.ports]  # a bare "phase" may be another port's
    # A pair that says what it is comes before a bare one, which is taken for a reflection.
    for bare, (parameter, *roles, pair_format) in itertools.product((False, True), _PAIRS):
        first, second = (
            [c for c in own if c.role == role and c.parameter in (parameter, None)]
            for role in roles
        )
        # Columns that name the parameter, as re(zin) does, come before those that do not.
        first, second = ([c for c in side if c.parameter] or side for side in (first, second))
        named = any(
            c.parameter or c.role in ("loss", "vswr") for c in first + second if c.role != "angle"
        )
        is_wanted = not named and parameter == "s" and not layouts if bare else named
        if not (frequencies and first and second and is_wanted):
            continue
        if len(first) == len(second) == 1:
            layouts.append(
                Layout(
                    _frequency(frequencies, first[0]), first[0], second[0], parameter, pair_format
                )
            )
        elif not layouts:
            last = Layout(
                _frequency(frequencies, first[-1]), first[-1], second[-1], parameter, pair_format
            )
            raise InputError(
                f"several columns could be the load: {[c.name for c in first + second][:12]}; "
                f'choose as in columns="{last.option}", where - skips a column'
            )
    if not layouts and frequencies:
        layouts = _admittances(own, frequencies)
    others = sorted({c.ports[0] for c in columns if c.ports and c.ports[0] == c.ports[1] != port})
    if others and not layouts and not own:
        raise InputError(f"its header names no load at port {port}; choose port={others[0]}")
    return layouts


def _admittances(columns: Sequence[Column], frequencies: Sequence[Column]) -> list[Layout]:
    """Find G and B. They must say that they are in siemens, as many are in mS or normalised."""
    usable = [c for c in columns if c.parameter == "y" and "siemens" in c.words]
    if [c.role for c in usable] != ["re", "im"] or any("m" in c.words for c in usable):
        return []
    return [Layout(_frequency(frequencies, usable[0]), usable[0], usable[1], "y", "ri")]


def _frequency(frequencies: Sequence[Column], value: Column) -> Column:
    """Return the first frequency column, or the nearest repeat of it to the left of `value`."""
    repeats = [c for c in frequencies if c.name == frequencies[0].name and c.index < value.index]
    return repeats[-1] if repeats else frequencies[0]


def _with_angles_assigned(columns: Sequence[Column]) -> list[Column]:
    """Decide whose a bare angle is, in a table that has an impedance too.

    It is the reflection's only if it follows that magnitude directly, before any impedance.
    """
    impedances = [c.index for c in columns if c.parameter == "z" and not c.role.startswith("ref")]
    assigned = list(columns[:1])
    for before, column in itertools.pairwise(columns):
        if column.role == "angle" and column.parameter is None and impedances:
            own = before.role in ("mag", "db", "loss", "vswr") and column.index < impedances[0]
            column = dataclasses.replace(column, parameter="s" if own else "z")
        assigned.append(column)
    return assigned
