"""The values of flags, from text. Nothing heavy is imported, so that help comes at once."""

import math
import re
from pathlib import Path
from typing import NamedTuple

from circuitopt.errors import InputError
from circuitopt.units import Band, impedance_or_path, parse_bands, parse_frequency, parse_quantity

BOARD = "er=3.66,height=0.508mm,thickness=35um,tan_delta=0.0037"
LAYERS = "add gap=0.2mm for coplanar line, mask=20um:3.8, or above=0.3mm for stripline"
STACKUP = "radio.kicad_pcb,layer=F.Cu,reference=In1.Cu,gap=0.2mm"
MEDIA = (
    "a cable, z0=50,velocity_factor=0.66; a coax, diameter=7mm,er=2.1; or a board, "
    f"{BOARD}, and {LAYERS}; or its stack-up, {STACKUP}"
)
CIRCUIT = "SeriesL=4.7nH,ShuntC=1pF,Line=50:40deg@2GHz,amplifier.s2p"
CABLE = "length=15cm,velocity_factor=0.7"
STOP = "40@1.6-6GHz"
GOAL = "insertion-loss=30@1726-1856MHz"
#: For each goal's name here: its class, and the arguments that the name implies.
GOALS: dict[str, tuple[str, dict[str, object]]] = {
    "insertion-loss": ("InsertionLoss", {}),
    "return-loss": ("ReturnLoss", {}),
    "output-return-loss": ("ReturnLoss", {"port": 2}),
    "gain": ("Gain", {}),
    "stability": ("Stability", {}),
    "noise-figure": ("NoiseFigure", {}),
    "group-delay": ("GroupDelay", {}),
    "rating": ("Rating", {}),
    "balance": ("Balance", {}),
}
#: How the goals that are not in dB are written.
OTHER_GOALS = "rating=500V:3A:2W@7-7.2MHz,power=100W and group-delay@0-1GHz,ripple=20ps"
#: How a goal says where it is measured.
GOAL_PLACES = ",port=2 or ,ports=1:3 (from and to) or, for a balance, ,nodes=p:n,degrees=180"
#: The figures that may follow a goal's band, each with its unit.
_GOAL_FIGURES = {"weight": "", "ripple": "s", "power": "W", "volts": "V", "amps": "A", "watts": "W"}
_KICAD_BOARD = re.compile(r"(?P<path>.+\.kicad_pcb)(,(?P<options>.*))?", re.I)
_LUMPED_UNITS = {"L": "H", "C": "F", "R": "ohm"}
#: For each element, the units of the values after its name. A line also takes ``@frequency``.
_ELEMENTS = {
    **{f"{at}{k}": (unit,) for at in ("Series", "Shunt") for k, unit in _LUMPED_UNITS.items()},
    **dict.fromkeys(["SeriesTrap", "ShuntTrap"], ("H", "F")),
    **dict.fromkeys(
        ["Line", "OpenStub", "ShortStub", "SeriesOpenStub", "SeriesShortStub"], ("ohm", "deg")
    ),
    "Transformer": ("",),
}


class Call(NamedTuple):
    """One of the library's classes, by name, and the arguments to make it with."""

    kind: str
    arguments: tuple[object, ...]
    options: dict[str, object]


def state(text: str) -> tuple[str | None, complex | str]:
    """Read a load with an optional name, as in ``hand=b.s1p``."""
    name, equals, load = text.partition("=")
    if equals and not Path(text).exists():
        return name, impedance_or_path(load)
    return None, impedance_or_path(text)


def efficiency(text: str) -> float | str:
    """Read a share, such as ``0.6`` or ``60%``; anything else is a file."""
    try:
        return text if Path(text).is_file() else _fraction(text)
    except InputError:
        return text


def substrate(text: str) -> Call:
    """Read a board's figures, whose mask is ``THICKNESS:ER``, or its file with any options."""
    if found := _KICAD_BOARD.fullmatch(text):
        return Call("read_stackup", (found["path"],), _stackup_options(found["options"]))
    units = dict.fromkeys(["er", "tan_delta", "resistivity"], "")
    units |= dict.fromkeys(["height", "thickness", "roughness", "gap", "above"], "m")
    units |= {"mask": "m:"}
    return Call("Substrate", (), _figures(text, "a board", ["er", "height"], units, BOARD))


def _stackup_options(text: str | None) -> dict[str, object]:
    given = _pairs(text, STACKUP) if text else {}
    if not set(given) <= {"layer", "reference", "gap"}:
        raise InputError(f"a board's file takes layer, reference and gap; as in {STACKUP}")
    options: dict[str, object] = dict(given)
    if "reference" in given:
        options["reference"] = given["reference"].split(":")
    if "gap" in given:
        options["gap"] = parse_quantity(given["gap"], "m")
    return options


def medium(text: str) -> Call:
    """Read a cable, a coax or a board, which their figures tell apart."""
    names = {} if _KICAD_BOARD.fullmatch(text) else _pairs(text, MEDIA)
    if "diameter" in names:
        units = {"diameter": "m", "er": "", "tan_delta": "", "resistivity": ""}
        return Call("Coax", (), _figures(text, "a coax", ["diameter"], units, "diameter=7mm,er=1"))
    if "z0" in names or "velocity_factor" in names:
        units = {"z0": "ohm", "velocity_factor": "", "loss": "", "frequency": "Hz"}
        example = "z0=50,velocity_factor=0.66,loss=0.15,frequency=100MHz"
        return Call("Cable", (), _figures(text, "a cable", ["z0"], units, example))
    return substrate(text)


def cable(text: str) -> dict[str, object]:
    """Read a cable's figures. Its `loss` is in dB for each metre at 1 GHz."""
    units = {"length": "m", "velocity_factor": "", "z0": "ohm", "loss": ""}
    return _figures(text, "a cable", ["length", "velocity_factor"], units, CABLE)


def delay(text: str) -> float:
    """Read a cable's delay, in seconds."""
    if (seconds := parse_quantity(text, "s")) >= 1e-3:
        raise InputError(f"a delay of {seconds:g} s is no cable's; write it like 0.7ns")
    return seconds


def stock(text: str) -> str | dict[str, list[float]]:
    """Read a series' name, or values with their units."""
    if text[:1].isalpha():
        return text
    values: dict[str, list[float]] = {}
    for item in text.split(","):
        kinds = [kind for kind, unit in _LUMPED_UNITS.items() if _ends_in(item, unit)]
        if not kinds:
            raise InputError(f"{item!r} needs a unit: H, F or ohm, as in 10nH or 2.2pF")
        values.setdefault(kinds[0], []).append(parse_quantity(item, _LUMPED_UNITS[kinds[0]]))
    return values


def _ends_in(text: str, unit: str) -> bool:
    return text.strip().lower().removesuffix("s").replace("ω", "ohm").endswith(unit.lower())


def tolerance(text: str) -> float | dict[str, float]:
    """Read ``5%``, ``L=5%,C=2%,etch=20um``, or ``own`` for each library part's own."""
    if "=" not in text:
        return {} if text == "own" else _fraction(text)
    return {
        kind: parse_quantity(value, "m") if kind.startswith("etch") else _fraction(value)
        for kind, value in _pairs(text, "L=5%,C=2%").items()
    }


def quality(text: str) -> float | dict[str, float]:
    """Read ``60`` or ``L=40,C=300``."""
    if "=" not in text:
        return parse_quantity(text)
    return {kind: parse_quantity(value) for kind, value in _pairs(text, "L=40,C=300").items()}


def stop_band(text: str) -> tuple[tuple[Band, ...], float]:
    """Read ``40@1.6-6GHz`` or ``1.6-6GHz=40`` as a band and its attenuation in dB."""
    decibels, _, band = text.partition("@") if "@" in text else text.partition("=")[::-1]
    try:
        attenuation = float(decibels.lower().removesuffix("db"))
    except ValueError:
        raise InputError(f"cannot read {text!r}; give the dB and the band, as in {STOP}") from None
    return parse_bands(band), attenuation


def goal(text: str) -> Call:
    """Read ``KIND=LEAST:MOST@BAND``, and any further bands and options after commas."""
    match = re.fullmatch(r"([a-z-]+)(?:=([^@]*))?@(.+)", text)
    if match is None or match[1] not in GOALS:
        raise InputError(f"cannot read {text!r}; write it like {GOAL}, for {', '.join(GOALS)}")
    (kind, options), bands = GOALS[match[1]], list[Band]()
    example = OTHER_GOALS if kind in ("Rating", "GroupDelay") else GOAL
    try:
        options = options | _limits(kind, match[2].split(":") if match[2] else [])
    except (ValueError, KeyError):
        raise InputError(f"cannot read the limits in {text!r}; write it like {example}") from None
    for name, _, value in (item.strip().partition("=") for item in match[3].split(",")):
        if name in ("source", "load"):
            options[name] = impedance_or_path(value)
        elif name in ("port", "ports", "nodes", "degrees"):
            options[name] = _goal_place(name, value)
        elif name in ("hard", "soft"):
            options["hard"] = name == "hard"
        elif name in _GOAL_FIGURES:
            if name != "weight" and kind != ("GroupDelay" if name == "ripple" else "Rating"):
                raise InputError(f"{match[1]} takes no {name}; see {OTHER_GOALS}")
            options[name] = parse_quantity(value, _GOAL_FIGURES[name])
        else:
            bands += parse_bands(name)
    return Call(kind, (bands,), options)


def _goal_place(name: str, text: str) -> object:
    """Read where a goal is measured: ``port=2``, ``ports=1:3``, ``nodes=p:n`` or ``degrees=90``."""
    try:
        if name in ("port", "degrees"):
            return int(text) if name == "port" else float(text.removesuffix("deg"))
        first, second = re.split(":" if name == "nodes" else "[-:]", text)
        return (first, second) if name == "nodes" else (int(first), int(second))
    except ValueError:
        raise InputError(f"cannot read {name}={text}; write it like {GOAL_PLACES}") from None


def vary(text: str) -> list[tuple[str, list[str | None] | None]]:
    """Read a netlist's names, each with any ``LOWEST:HIGHEST``, as in ``zq=20:150,R1``."""
    items = [item.partition("=") for item in text.split(",")]
    return [
        (name.strip(), [each or None for each in bounds.split(":")] if equals else None)
        for name, equals, bounds in items
    ]


def ports(text: str) -> list[tuple[str | tuple[str, ...], complex | str | None]]:
    """Read a netlist's ports, each with any impedance, as in ``in=50,p:n=100,RL``."""
    items = [item.strip().partition("=") for item in text.split(",")]
    return [
        (tuple(name.split(":")) if ":" in name else name, impedance_or_path(end) if end else None)
        for name, _, end in items
    ]


def _limits(kind: str, texts: list[str]) -> dict[str, object]:
    """Read a rating's limits by their units, or else LEAST:MOST. Less noise or delay is better."""
    if kind == "Rating":
        names = {"V": "volts", "A": "amps", "W": "watts"}
        return {names[text[-1:]]: parse_quantity(text, text[-1:]) for text in texts}
    sides = ["at_least", "at_most"]
    if len(texts) < len(sides):
        sides = sides[kind in ("NoiseFigure", "GroupDelay") :][: len(texts)]
    return {
        side: parse_quantity(text, "s") if kind == "GroupDelay" else float(text.removesuffix("dB"))
        for side, text in zip(sides, texts, strict=True)
        if text
    }


def circuit(text: str) -> list[Call]:
    """Read elements from the source to the load, separated by commas."""
    return [_element(item.strip()) for item in text.split(",")]


def footprint(text: str) -> str | list[str | Call]:
    """Read ``pi``, ``tee``, or places and fixed elements separated by commas."""
    if text.lower() in ("pi", "tee"):
        return text
    items = [item.strip() for item in text.split(",")]
    return [item if item in ("series", "shunt") else _element(item) for item in items]


def _element(text: str) -> Call:
    if Path(text).is_file() or re.search(r"(?i)\.(s2p|ts)$", text):
        return Call("Block", (text,), {})
    name, _, rest = text.partition("=")
    kinds = {kind.lower(): kind for kind in (*_ELEMENTS, "SeriesPart", "ShuntPart")}
    kind, (figures, _, f0) = kinds.get(name.lower()), rest.partition("@")
    if kind in ("SeriesPart", "ShuntPart"):
        return Call(kind, (rest,), {})
    units = _ELEMENTS.get(kind or "", ())
    if kind is None or len(figures.split(":")) != len(units) or bool(f0) != ("deg" in units):
        raise InputError(f"cannot read the element {text!r}; write elements like {CIRCUIT}")
    values = map(_value, figures.split(":"), units)
    return Call(kind, tuple(values), {"f0": parse_frequency(f0)} if f0 else {})


def _value(text: str, unit: str) -> float | Call:
    """Read an element's value, or ``LEAST..MOST`` for one that is free between those."""
    if ".." not in text:
        return parse_quantity(text, unit)
    least, most = (parse_quantity(end, unit) for end in text.split("..", 1))
    return Call("Var", (math.sqrt(abs(least * most)) or most / 2, least, most), {})


def _fraction(text: str) -> float:
    return parse_quantity(text.strip().removesuffix("%")) / (100 if "%" in text else 1)


def _pairs(text: str, example: str) -> dict[str, str]:
    pairs = [item.partition("=") for item in text.split(",")]
    if not all(equals for _, equals, _ in pairs):
        raise InputError(f"cannot read {text!r}; write it like {example}")
    return {name.strip(): value for name, _, value in pairs}


def _figures(
    text: str, what: str, needed: list[str], units: dict[str, str], example: str
) -> dict[str, object]:
    given = _pairs(text, example)
    if not set(needed) <= set(given) <= set(units):
        raise InputError(
            f"{what} needs {' and '.join(needed)}, and takes {', '.join(units)}; as in {example}"
        )
    return {name: _figure(name, value, units[name]) for name, value in given.items()}


def _figure(name: str, text: str, unit: str) -> float | tuple[float, ...]:
    """Read a value or, where the `unit` has a colon, two."""
    if ":" not in unit:
        return parse_frequency(text) if unit == "Hz" else parse_quantity(text, unit)
    if text.count(":") != 1:
        raise InputError(f"{name} takes two values with a colon between them, as in 20um:3.8")
    return tuple(map(parse_quantity, text.split(":"), unit.split(":")))
