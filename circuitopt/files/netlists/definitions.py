"""What a netlist defines: parts, parameters, functions and subcircuits."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from circuitopt.circuit.expressions import NUMBER
from circuitopt.errors import InputError
from circuitopt.files.netlists.cards import Card, Field, read_cards

#: Commands that leave the linear circuit as it is.
_IDLE = re.compile(
    r"\.(title|ac|dc|op|sp|tran|noise|disto|pz|sens|tf|four|fft|pss|hb|lin|step|meas(ure)?|print"
    r"|plot|probe|save|wave|width|opt(ions?)?|temp|ic|nodeset|model|backanno|csparam|savebias)"
)
#: Libraries that Qucs-S and LTspice name in a netlist whether it needs them or not.
_OWN_LIBRARIES = re.compile(r"(^|[/\\])(ngspice_mathfunc\.inc|standard\.[a-z]{3,4})$", re.I)
MAX_INCLUDES = 100

#: From an included file's name, and that of the file that includes it, to its own name and text.
Opener = Callable[[str, str], tuple[str, str]]


class Function(NamedTuple):
    """A function of ``.func``."""

    arguments: list[str]
    body: Field


@dataclass
class Definition:
    """A subcircuit, or the whole netlist. All its keys are in lower case."""

    name: str = ""
    pins: list[str] = field(default_factory=list)
    #: The parameters that an instance may set.
    defaults: dict[str, Field] = field(default_factory=dict)
    parameters: dict[str, Field] = field(default_factory=dict)
    functions: dict[str, Function] = field(default_factory=dict)
    subcircuits: dict[str, "Definition"] = field(default_factory=dict)
    parts: list[Card] = field(default_factory=list)
    commands: list[Card] = field(default_factory=list)


def read_definitions(text: str, opener: Opener) -> Definition:
    """Sort a netlist's cards, and those of the files that it includes."""
    cards = read_cards(text)
    title = next(iter(cards), None)
    if title and title.place.line == 1 and not re.match(r"\.[a-z]", title.kind):
        del cards[0]
        if re.match(
            rf"[rlcktvx]\w*( \S+){{2}} ({NUMBER.pattern}|\{{|[ad]c\b)", title.place.text, re.I
        ):
            warnings.warn(
                f"{title.place} is the netlist's title, as in any SPICE, and is not read as a "
                "part; put a line above it",
                stacklevel=2,
            )
    open_ones: list[tuple[Definition, Card | None]] = [(Definition(), None)]
    for card in _with_included(cards, opener, []):
        current = open_ones[-1][0]
        if card.kind == ".subckt":
            open_ones.append((_subcircuit(card, current), card))
        elif card.kind == ".ends":
            if open_ones.pop()[1] is None:
                raise card.place.error("ends no subcircuit; remove it")
        else:
            _add(card, current)
    definition, unended = open_ones[-1]
    if unended is not None:
        raise unended.place.error("starts a subcircuit that has no .ends; add one")
    return definition


def _with_included(cards: Iterable[Card], opener: Opener, seen: list[str]) -> Iterator[Card]:
    for card in cards:
        if card.kind not in (".include", ".inc", ".lib"):
            yield card
            continue
        wanted = "".join(card.whole.text.split(maxsplit=1)[1:]).strip("\"'")
        if _OWN_LIBRARIES.search(wanted):
            continue
        with card.place.blamed():
            if card.kind == ".lib" and re.search(r"""(["']|\.\w+)\s+\w+$""", wanted):
                raise InputError("names a section of a library; copy that section into the netlist")
            name, text = opener(wanted, card.place.file)
            if len(seen) >= MAX_INCLUDES:
                raise InputError(f"passes the limit of {MAX_INCLUDES} included files")
        if name not in seen:
            seen.append(name)
            yield from _with_included(read_cards(text, name), opener, seen)


def _subcircuit(card: Card, parent: Definition) -> Definition:
    if len(card.words) < 2:
        raise card.place.error("names no subcircuit; write .subckt NAME PIN PIN ...")
    name, *pins = (word.text for word in card.words[1:])
    if name.lower() in parent.subcircuits:
        raise card.place.error(f"defines the subcircuit {name} again; keep one")
    parent.subcircuits[name.lower()] = Definition(name, pins, card.options)
    return parent.subcircuits[name.lower()]


def _add(card: Card, definition: Definition) -> None:
    if card.kind in (".param", ".params", ".func") and (
        head := re.match(r"\S+\s+(\w+)\s*\(([\w\s,]*)\)\s*=?", card.whole.text)
    ):
        body = card.whole._replace(text=card.whole.text[head.end() :].strip())
        definition.functions[head[1].lower()] = Function(re.findall(r"\w+", head[2].lower()), body)
    elif card.kind in (".param", ".params"):
        if len(card.words) % 2 == 0 or not (card.options or card.words[1:]):
            raise card.place.error("is not a list of parameters; write .param NAME=VALUE")
        names = (word.text.lower() for word in card.words[1::2])  # LTspice needs no equals sign
        definition.parameters |= dict(zip(names, card.words[2::2], strict=True)) | card.options
    elif card.kind in (".global", ".net") or _IDLE.fullmatch(card.kind):
        definition.commands.append(card)
    elif card.kind.startswith("."):
        raise card.place.error(f"has the command {card.kind!r:.30}, which is not known; remove it")
    else:
        definition.parts.append(card)
