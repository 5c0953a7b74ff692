"""The values of a netlist that the user frees, and their bounds."""

import difflib
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from circuitopt.circuit.expressions import parse_number
from circuitopt.circuit.variables import Var
from circuitopt.errors import InputError
from circuitopt.files.netlists.cards import Field
from circuitopt.files.netlists.scopes import Setting

BoundsLike: TypeAlias = Sequence[float | str | None] | Var | None
VaryLike: TypeAlias = str | Iterable[str] | Mapping[str, BoundsLike]


class Varied(NamedTuple):
    """A value that is varied: where it stands, the number that stands there, and its variable."""

    field: Field
    written: float
    var: Var


def parse_vary(vary: VaryLike) -> dict[str, BoundsLike]:
    """Return the bounds, if any, by name."""
    names = [vary] if isinstance(vary, str) or not isinstance(vary, Iterable) else list(vary)
    if not all(isinstance(name, str) for name in names):
        raise InputError(
            f'vary takes names, as in ["zq", "R1"] or {{"zq": (20, 150)}}, not {vary!r:.60}'
        )
    return dict(vary) if isinstance(vary, Mapping) else dict.fromkeys(names)


def find_varied(wanted: Mapping[str, BoundsLike], settings: Sequence[Setting]) -> dict[str, Varied]:
    """Find each name among the `settings` of a netlist in which nothing is varied yet."""
    by_field: dict[Field, list[Setting]] = {}
    by_name: dict[str, list[Setting]] = {}
    for setting in settings:
        by_field.setdefault(setting.field, []).append(setting)
        for name in {setting.name.lower(), setting.general_name.lower()}:
            by_name.setdefault(name, []).append(setting)
    found: dict[str, Varied] = {}
    for asked, bounds in wanted.items():
        for name, matches in _matches(asked, by_name, bounds).items():
            field, written = matches[0].field, _written(name, matches, by_field[matches[0].field])
            for other in (other for other in found if found[other].field == field):
                raise InputError(f"{other} and {name} are the same value; vary it once")
            found[name] = Varied(field, written, _variable(name, written, bounds))
    return found


def _matches(
    name: str, known: Mapping[str, list[Setting]], bounds: BoundsLike
) -> dict[str, list[Setting]]:
    """Look for a parameter, a part's value or a line's two, and then for these in a subcircuit."""
    key = name.strip().lower()
    for option in "", ".value":
        if key and key + option in known:
            return {name: known[key + option]}
    line = {f"{name}.{x}": known[f"{key}.{x}"] for x in ("z0", "td", "nl") if f"{key}.{x}" in known}
    if len(line) == 2 and bounds is not None:
        raise InputError(f"{name} has two values; give bounds for {' and for '.join(line)}")
    if len(line) == 2:
        return line
    plain = [each.removesuffix(".value") for each in known if each]
    inner = [s for k in known if k.removesuffix(".value").endswith(f".{key}") for s in known[k]]
    inner = [setting for setting in inner if setting.general_name]
    if len({setting.field for setting in inner}) == 1:
        return {name: inner}
    close = [each for each in plain if each.endswith(f".{key}")]
    close = close or difflib.get_close_matches(key, plain) or plain
    raise InputError(
        f"it has no one parameter or part called {name!r:.40} to vary; choose from "
        f"{', '.join(close[:12])}{', ...' * (len(close) > 12)}"
    )


def _written(name: str, matches: Sequence[Setting], sharing: Sequence[Setting]) -> float:
    """Return the value as it stands, if it can be written back as one number."""
    place = matches[0].field.place
    if place.file:
        raise place.error(
            f"holds {name}, but only the netlist itself is written back; move it there"
        )
    if any(setting not in matches for setting in sharing):
        cure = f"vary {matches[0].general_name.removesuffix('.value')} to change all together, or "
        raise place.error(
            f"holds {name} for {len(sharing)} instances at once; "
            f"{cure if matches[0].general_name else ''}give each a parameter of its own"
        )
    values = {setting.scope.value(setting.field) for setting in sharing}
    value = values.pop()
    if values or not isinstance(value, float):
        raise place.error(f"gives {name} another value in each instance; vary what it depends on")
    return value


def _variable(name: str, written: float, bounds: BoundsLike) -> Var:
    if isinstance(bounds, Var):
        return bounds
    given = (None, None) if bounds is None else bounds
    if isinstance(given, str) or not isinstance(given, Iterable) or len(given) not in (2, 3):
        raise InputError(
            f"the bounds of {name} must be (lowest, highest) or (start, lowest, highest), not "
            f"{bounds!r:.40}"
        )
    start, lowest, highest = [written, *(_bound(name, each) for each in given)][-3:]
    try:
        return Var(start, lowest, highest)
    except InputError:
        raise InputError(
            f"{name} starts at {start!r:.20}, outside its bounds of {lowest!r:.20} and "
            f"{highest!r:.20}; give the lowest first, and widen them or put a start before them"
        ) from None


def _bound(name: str, given: Any) -> Any:
    """Return a number, or None for no bound. Text is read as SPICE does."""
    number = parse_number(given.strip()) if isinstance(given, str) else given
    if given is not None and not isinstance(number, numbers.Real):
        raise InputError(f"the bounds of {name} must be numbers, such as 4.7p, not {given!r:.40}")
    return None if number is None else float(number)
