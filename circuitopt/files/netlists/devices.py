"""A netlist's parts, with every subcircuit written out."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from circuitopt.circuit.expressions import Expression
from circuitopt.circuit.nodal.branches import GROUND
from circuitopt.circuit.nodal.circuit import MAX_ELEMENTS
from circuitopt.errors import InputError
from circuitopt.files.netlists.cards import Card, Field, Place
from circuitopt.files.netlists.scopes import Scope, folded
from circuitopt.units import printable

#: The options that count, by letter. LTspice gives inductors and capacitors their parasitics.
_OPTIONS = {
    "r": {"value", "m"},
    "l": {"value", "m", "rser", "rpar", "cpar"},
    "c": {"value", "m", "rser", "rpar", "cpar", "lser", "rlshunt"},
    "t": {"z0", "td", "f", "nl"},
    "k": {"value"},
    "v": {"portnum", "z0", "rser", "cpar", "ac"},
    "i": {"ac"},
}
#: Initial conditions, ratings and notes, which leave the linear response as it is.
_IDLE_OPTIONS = re.compile("ic|v|irms|ipk|pwr|tol|mfg|pn|type|noisy|bv_max|d?temp|tc[12]?")
_NODES = {"r": 2, "l": 2, "c": 2, "t": 4, "v": 2, "i": 2}
_UNREAD = {
    "d": "a diode",
    **dict.fromkeys("qmjz", "a transistor"),
    "b": "a behavioural source",
    **dict.fromkeys("efgh", "a controlled source"),
    **dict.fromkeys("sw", "a switch"),
    **dict.fromkeys("oyup", "a line with a model"),
}
_WAVEFORM = re.compile(r"[\s,](sine?|pulse|pwl|exp|sffm|am|wavefile)\b", re.I)


class Value(NamedTuple):
    """A value as it is worked out, and the fields by which it could be changed."""

    expression: Expression
    #: Each field with its own value, to which this one is in proportion. The part's own is first.
    sources: tuple[tuple[Field, Expression], ...] = ()

    def scaled(self, operator: str, by: Expression) -> "Value":
        """Multiply or divide the value, as from a line's delay to its degrees."""
        return self._replace(expression=folded(operator, self.expression, by))


class Device(NamedTuple):
    """One part or source. The `nodes` of a coupling are the names of its inductors."""

    name: str
    letter: str
    nodes: tuple[str, ...]
    #: By option, with the main one as "value".
    values: dict[str, Value]
    place: Place
    #: Whether it is a source of more than a supply voltage.
    is_signal: bool = False

    def constant(self, option: str) -> float | None:
        """Return the value of an option that may not be varied, if it is there."""
        value = self.values[option].expression if option in self.values else None
        if value is not None and not isinstance(value, float):
            raise self.place.error(f"is a port or a source, so its {option} cannot be varied")
        return value


class Flattener:
    """Walks through a netlist. Nodes keep their first spelling, since SPICE ignores case."""

    def __init__(self, top: Scope) -> None:
        self._top = top
        self._spellings: dict[str, str] = {"0": GROUND, "gnd": GROUND, GROUND: "Ground node"}
        commands = top.definition.commands
        self._globals = {w.text.lower() for c in commands if c.kind == ".global" for w in c.words}
        self._is_heated = any(
            re.search(r"^\.temp|\btemp\s*=", c.whole.text, re.I) for c in commands
        )

    def devices(self) -> list[Device]:
        """Return every part and source, each with a name of its own."""
        found: dict[str, Device] = {}
        for device in self._walk(self._top, {}):
            if (first := found.setdefault(device.name.lower(), device)) is not device:
                raise device.place.error(f"repeats the name on line {first.place.line}; rename it")
            if len(found) > MAX_ELEMENTS:
                raise device.place.error(f"passes the limit of {MAX_ELEMENTS:,} parts")
        return list(found.values())

    def _walk(self, scope: Scope, pins: Mapping[str, str]) -> Iterator[Device]:
        def node(name: str) -> str:
            key = name.lower()
            if key in ("0", "gnd") or key in self._globals or key.startswith("$g_"):
                return pins.get(key) or self._spellings.setdefault(key, printable(name))
            whole = printable(scope.path + name)
            return pins.get(key) or self._spellings.setdefault(whole.lower(), whole)

        for name, value in scope.definition.parameters.items():
            scope.offer(name, value)
            if not value.place.file:
                scope.reading.parsed(value)
        for card in scope.definition.parts:
            with card.place.blamed():
                scope.reading.step()
                if card.kind == "x":
                    inner, inner_pins = _instance(card, scope, node)
                    yield from self._walk(inner, inner_pins)
                    _warn_of_stray_options(card, inner)
                else:
                    yield self._device(card, scope, node)

    def _device(self, card: Card, scope: Scope, node: Callable[[str], str]) -> Device:
        letter = card.kind
        if letter not in _OPTIONS or not card.words:
            what = _UNREAD.get(letter, "no part that is known")
            raise InputError(f"is {what}; only R, L, C, K, T, subcircuits and ports can be read")
        count = _NODES.get(letter, len(card.words) - 2 + ("k" in card.options))
        if len(card.words) <= count or count < 2:
            wanted = "two inductors and their coupling" if letter == "k" else f"{count} nodes"
            raise InputError(f"is too short: it needs {wanted}")
        names = [word.text for word in card.words[1 : count + 1]]
        nodes = [scope.path + n.rpartition("§")[2] if letter == "k" else node(n) for n in names]
        is_source = letter in "vi"
        fields = _source_fields(card) if is_source else _fields(card, card.words[count + 1 :])
        if self._is_heated or {"temp", "dtemp"} & fields.keys():
            for option in {"tc", "tc1", "tc2"} & fields.keys():
                if re.search("[1-9]", fields[option].text):
                    raise InputError("drifts with a temperature that is set; give its value there")
        values = {}
        for option, value in fields.items():
            if option in _OPTIONS[letter]:
                values[option] = Value(scope.value(value), tuple(scope.handed_down(value)))
                scope.offer(f"{card.name}.{option}", value)
            elif not _IDLE_OPTIONS.fullmatch(option):
                raise InputError(f"has {option!r:.30}, which is nonlinear or not known; remove it")
        is_driven = "ac" in values and values["ac"].expression != 0
        is_signal = is_source and bool(is_driven or _WAVEFORM.search(card.whole.text))
        name = printable(scope.path + card.name)
        return Device(name, letter, tuple(nodes), values, card.place, is_signal)


def _warn_of_stray_options(card: Card, inner: Scope) -> None:
    """Warn of an instance's parameter that its subcircuit neither declares nor uses."""
    declared = inner.definition.defaults | inner.definition.parameters
    for option in card.options:
        is_stray = option not in (*declared, "m") and not inner.has_used(option)
        if is_stray and not inner.reading.varied:  # that pass repeats one with nothing varied
            warnings.warn(
                f"{card.place} sets {option}, which {inner.definition.name} does not use; check "
                f"the spelling. Its parameters are {', '.join(declared) or 'none'}",
                stacklevel=2,
            )


def _fields(card: Card, words: list[Field]) -> dict[str, Field]:
    """Name the values after a part's nodes. An option needs no equals sign."""
    fields = {}
    if card.kind != "t" and words:
        fields["value"], *words = words
    if len(words) % 2:
        raise InputError(
            f"has {words[-1].text!r:.30} too many; write values like 10nH, in one word"
        )
    fields |= {a.text.lower(): b for a, b in zip(words[::2], words[1::2], strict=True)}
    aliases = {card.kind: "value", "zo": "z0"}
    fields = {aliases.get(name, name): value for name, value in (fields | card.options).items()}
    if card.kind == "r" and "ac" in fields:  # ngspice's resistance for small signals
        fields["value"] = fields.pop("ac")
    if card.kind == "t" and "td" not in fields and "f" in fields:
        fields.setdefault("nl", card.absent("NL", "0.25"))
    elif card.kind == "t" and "td" in fields:
        fields = {name: value for name, value in fields.items() if name not in ("f", "nl")}
    if card.kind == "t" and not ("z0" in fields and {"td", "f"} & fields.keys()):
        raise InputError("needs Z0, and either TD or F")
    if card.kind != "t" and "value" not in fields:
        raise InputError("has no value, or one that is nonlinear; give it a number")
    return fields


def _source_fields(card: Card) -> dict[str, Field]:
    """Pick what matters from a source's card, whose levels and waveform do not."""
    head = card.words[min(2, len(card.words) - 1)].end - card.whole.start
    pattern = r"(?<=[\s,])(portnum|z0|rser|cpar|ac)\b\s*=?\s*(\{[^}]*\}|'[^']*'|[^\s,]*)"
    fields = {}
    for found in re.compile(pattern, re.I).finditer(card.whole.text, head):
        start, end = (card.whole.start + at for at in found.span(2))
        option, text = found[1].lower(), found[2]
        is_bare = option == "ac" and not re.match(r"[-+.\d{']", text)
        fields[option] = Field("1" if is_bare else text, card.place, start, end)
    return fields


def _instance(card: Card, outer: Scope, node: Callable[[str], str]) -> tuple[Scope, dict[str, str]]:
    """Return the scope of an X card, and the node at each of its pins."""
    if len(card.words) < 2:
        raise InputError("names no subcircuit; write X1 NODE NODE ... NAME")
    *nodes, name = (word.text for word in card.words[1:])
    definition = outer.subcircuit(name.lower())
    if definition is None:
        raise InputError(
            f"needs the subcircuit {name!r:.40}, which is not defined; add or include it"
        )
    if len(nodes) != len(definition.pins):
        raise InputError(f"has {len(nodes)} nodes, but {name} has {len(definition.pins)} pins")
    ancestor: Scope | None = outer
    while ancestor is not None:
        if ancestor.definition is definition:
            raise InputError(f"puts the subcircuit {name} inside itself")
        ancestor = ancestor.parent
    inner = Scope(definition, outer.reading, outer, f"{outer.path}{card.name}.")
    for option, value in card.options.items():
        if option == "m" and option not in inner.parameters and outer.value(value) != 1:
            raise InputError("multiplies a subcircuit; write each instance, or put m= on its parts")
        inner.parameters[option] = value, outer
        outer.offer(f"{card.name}.{option}", value)
    for option, default in definition.defaults.items():
        if option not in card.options:
            inner.offer_default(option, card.absent(option, default.text))
    return inner, {pin.lower(): node(n) for pin, n in zip(definition.pins, nodes, strict=True)}
