"""The option line and the keywords of a Touchstone file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from circuitopt.errors import InputError
from circuitopt.loads.text import NUMBER, Line
from circuitopt.units import FREQUENCY_UNITS


@dataclass(frozen=True)
class Options:
    """An option line, with the specification's defaults. An unstated unit is None.

    `resistances` is empty after a bare R, which leaves them to comments after each point.
    """

    unit: str | None = None
    parameter: str = "s"
    pair_format: str = "ma"
    resistances: tuple[float, ...] = (50.0,)


_FIELDS = {
    **dict.fromkeys(FREQUENCY_UNITS, "unit"),
    **dict.fromkeys("szygh", "parameter"),
    **dict.fromkeys(["ri", "ma", "db"], "pair_format"),
}


def _words(line: Line) -> list[str]:
    text = line.text.partition("!")[0].strip(' \t"')[1:].lower()
    text = re.sub(r"\(?([\d.]+)[-+]0\.?0*j\)?", r"\1", text)  # scikit-rf's R (50+0j)
    text = re.sub(r"\b([kmgt]) hz\b", r"\1hz", text)
    text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    text = re.sub(r"\br\s*=?\s*(?=[-+\d.])", "r ", text)  # R75, R=75
    return re.sub(r'(?<=\d)\s*(ohms?|ω)|[,;"]', " ", text).split()


def is_option_line(line: Line) -> bool:
    """Whether the line sets options, rather than being a remark or a table's header after a #."""
    if "#" not in line.text or not line.text.lstrip(' \t"').startswith("#"):
        return False
    words = _words(line)
    known = sum(word in _FIELDS or word == "r" for word in words)
    unknown = len(words) - known - sum(bool(NUMBER.fullmatch(word)) for word in words)
    return not words or (known > unknown and not _names_columns(words))


def _names_columns(words: Sequence[str]) -> bool:
    """Whether the words are a table's header, such as "freq re im", "MHz R X" or "Hz dB deg"."""
    if any(re.match(r"f$|freq", word) for word in words):
        return True
    has_second = any(re.fullmatch("j?xs?|i|im(ag)?|deg.*|rad|ph(ase)?|ang(le)?", w) for w in words)
    return has_second and not any(map(NUMBER.fullmatch, words))


def read_options(lines: Sequence[Line]) -> Options:
    """Read a file's option lines. Repeats must agree; a lone # counts only if it is alone."""
    stated = [line for line in lines if _words(line)]
    options = [_parse(line) for line in stated] or [Options()]
    for line, other in zip(stated, options, strict=False):
        if other != options[0]:
            raise line.error(f"contradicts the option line on line {stated[0].number}; keep one")
    return options[0]


def _parse(line: Line) -> Options:
    found: dict[str, str] = {}
    words = _words(line)
    resistances: list[float] = []
    resistances_follow = False
    while words:
        word = words.pop(0)
        if word == "r" and words and NUMBER.fullmatch(words[0]) and not resistances:
            while words and NUMBER.fullmatch(words[0]):
                resistances.append(float(words.pop(0)))
        elif word == "r" and not words and not resistances:
            resistances_follow = True
        elif word not in _FIELDS or found.setdefault(_FIELDS[word], word) != word:
            raise line.error(f"has the unexpected option {word!r}; write it like '# GHz S RI R 50'")
    if found.get("parameter") in ("g", "h"):
        raise line.error("declares hybrid parameters; export S, Z or Y parameters")
    if not all(resistance > 0 for resistance in resistances):
        raise line.error("has a reference impedance that is not positive")
    default = () if resistances_follow else (50.0,)
    return Options(resistances=tuple(resistances) or default, **found)


def split_keywords(lines: Sequence[Line]) -> tuple[dict[str, str], list[Line], list[Line]]:
    """Return Touchstone 2's keywords, the lines of the network data, and those of noise data."""
    keywords: dict[str, str] = {}
    if not any(line.text.lstrip().startswith("[") for line in lines):
        return keywords, list(lines), []
    rest, noise, section = [], [], ""
    for line in lines:
        text = line.text.partition("!")[0].strip().lower()
        if match := re.match(r"\[([a-z][a-z _-]*)\](.*)", text):
            name = re.sub("[ _-]+", " ", match[1]).strip()
            if section != "begin information" or name == "end information":
                section, keywords[name] = name, match[2].strip()
        elif section == "reference" and _wants_more_references(keywords):
            keywords[section] += " " + text
        elif section == "noise data" and text:
            noise.append(line)
        elif section not in ("begin information", "noise data", "end"):
            rest.append(line)
    if "mixed mode order" in keywords:
        raise InputError("it holds mixed-mode parameters; export single-ended ones")
    return keywords, rest, noise


def _wants_more_references(keywords: dict[str, str]) -> bool:
    return len(keywords["reference"].split()) < (whole_number(keywords, "number of ports") or 1)


def whole_number(keywords: dict[str, str], name: str) -> int | None:
    """Return a keyword's value, which must be a positive whole number, or None if it is absent."""
    if name not in keywords:
        return None
    if not re.fullmatch(r"0*[1-9][0-9]{0,8}", keywords[name]):
        raise InputError(
            f"[{name.title()}] must be a positive whole number, not {keywords[name]!r}"
        )
    return int(keywords[name])
