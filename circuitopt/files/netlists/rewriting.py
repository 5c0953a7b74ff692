"""A netlist's own text, with a design's values in it."""

import dataclasses
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.dependent import Dependent, plain
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.expressions import NUMBER, as_multiple, evaluate
from circuitopt.errors import InputError
from circuitopt.files.netlists.cards import Field
from circuitopt.files.netlists.deck import Assembly, Deck

#: Values are written with this many digits, and two that agree to as many are the same.
DIGITS = 9
_SUFFIXES = {-15: "f", -12: "p", -9: "n", -6: "u", 0: "", 3: "k", 6: "Meg", 9: "G"}


def varied_values(assembly: Assembly, elements: Sequence[Element]) -> dict[str, float]:
    """Return what each varied name now stands for, going by the first element that shows it."""
    values = {name: each.written for name, each in assembly.varied.items()}
    for element in elements:
        if isinstance(element, Dependent):
            values |= {name: float(x) / assembly.scales[name] for name, x in element.inputs.items()}
    for plan, element in reversed(list(zip(assembly.plans, elements, strict=True))):
        for parameter, number in _numbers(element).items():
            if found := as_multiple(plan.values[parameter].expression):
                values[found[0]] = number / found[1] if found[1] else values[found[0]]
    return values


def _numbers(element: Element) -> dict[str, float]:
    own = plain(element)
    return dict(zip(own.parameters, map(float, own.values), strict=True))


def rewritten(deck: Deck, assembly: Assembly, elements: Sequence[Element]) -> bytes:
    """Return the netlist with the values of `elements`, and every other byte as it was.

    A part that no longer follows its expression, as after it is snapped to stock or tuned by hand,
    gets its own number in place of that.
    """
    values = varied_values(assembly, elements)
    changes = {
        each.field: values[name]
        for name, each in assembly.varied.items()
        if not _is_same(values[name], each.written)
    }
    changes |= _departures(_needs(assembly, elements, values))
    _warn_of_idealising(assembly, elements)
    text = deck.text
    for field in sorted(changes, key=lambda field: field.start, reverse=True):
        written = field.label + format_value(changes[field], field.text)
        text = text[: field.start] + written + text[field.end :]
    _require_faithful(dataclasses.replace(deck, text=text), assembly, elements)
    return text.encode(deck.encoding)


def _warn_of_idealising(assembly: Assembly, elements: Sequence[Element]) -> None:
    """Warn of what a netlist's plain values leave out of library parts, and of lines' media."""
    left_out: dict[str, list[str]] = {}
    for plan, element in zip(assembly.plans, map(plain, elements), strict=True):
        if isinstance(element, Mounted):
            left_out.setdefault("the parts' loss and self-resonance", []).append(plan.designator)
        elif isinstance(element, IdealLine) and element.medium is not None:
            left_out.setdefault("the medium's loss and dispersion", []).append(plan.designator)
    for what, names in left_out.items():
        warnings.warn(
            f"the netlist gets the nominal values of {', '.join(names[:8])}, without {what}; for "
            "the true response, save the design as Touchstone",
            stacklevel=3,
        )


class _Need(NamedTuple):
    """A part's value: whether it has left its expression, and what each of its fields would be."""

    designator: str
    departs: bool
    fields: list[tuple[Field, float]]


def _needs(
    assembly: Assembly, elements: Sequence[Element], values: dict[str, float]
) -> Iterator[_Need]:
    for plan, element in zip(assembly.plans, elements, strict=True):
        for parameter, number in _numbers(element).items():
            expression, sources = plan.values[parameter]
            expected = float(evaluate(expression, values))
            fields = [
                (field, number * (float(evaluate(own, values)) / expected if expected else 1))
                for field, own in sources
            ]
            yield _Need(plan.designator, not _is_same(number, expected), fields)


def _departures(needs: Iterable[_Need]) -> dict[Field, float]:
    """Return the number for each field whose part has left what its expression gives.

    Where the instances of a subcircuit differ, it goes to the parameters on their own cards.
    """
    by_field: dict[Field, list[_Need]] = {}
    for need in (need for need in needs if need.fields):
        by_field.setdefault(need.fields[0][0], []).append(need)
    found, handed_up = {}, []
    for field, sharing in by_field.items():
        if not (departing := [need for need in sharing if need.departs]):
            continue
        name, number = departing[0].designator, departing[0].fields[0][1]
        others = [need.designator for need in sharing if not _is_same(need.fields[0][1], number)]
        if not others and not field.place.file:
            found[field] = number
        elif all(need.fields[1:] for need in departing):
            handed_up += [need._replace(fields=need.fields[1:]) for need in sharing]
        else:
            fault = f"{name} and {others[0]} now differ" if others else f"{name} has changed"
            raise InputError(
                f"{fault}, which cannot be written on {field.place}; make it a parameter of the "
                "subcircuit, or save the design as .json"
            )
    return found | (_departures(handed_up) if handed_up else {})


def _require_faithful(deck: Deck, assembly: Assembly, elements: Sequence[Element]) -> None:
    """Read the new netlist, and raise an error unless every part has its value in the design."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they were given when it was first read
        again = dataclasses.replace(deck, vary={}).assemble()
    written = {plan.designator: e for plan, e in zip(again.plans, again.elements, strict=True)}
    for plan, element in zip(assembly.plans, elements, strict=True):
        wanted, found = _physical(element), _physical(written.get(plan.designator, element))
        if any(not math.isclose(x, found.get(p, x), rel_tol=1e-5) for p, x in wanted.items()):
            raise plan.place.error(
                f"cannot give {plan.designator} its value, as its parameters are shared with other "
                "parts; give it one of its own, or save the design as .json"
            )


def _physical(element: Element) -> dict[str, float]:
    """Return an element's values, with a line's length in degrees per hertz."""
    numbers, own = _numbers(element), plain(element)
    if isinstance(own, IdealLine):
        numbers["degrees"] /= own.f0
    return numbers


def _is_same(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=10.0**-DIGITS)


def format_value(value: float, old: str) -> str:
    """Write a number in the style of the `old` one: with its braces, its unit or its exponent."""
    if wrapped := re.fullmatch(r"([{'])\s*(.*?)\s*([}'])", old, re.S):
        return wrapped[1] + format_value(value, wrapped[2]) + wrapped[3]
    number = NUMBER.fullmatch(old)
    unit = number["unit"] if number else ""
    value = float(f"{value:.{DIGITS}g}")
    power = 3 * math.floor(math.log10(value) / 3) if value > 0 else 0
    power = {-15: -12 if value >= 1e-14 else -15, -3: 0}.get(power, power)
    if power not in _SUFFIXES or (number and "e" in (number["digits"] or "").lower()):
        return f"{value:.{DIGITS}g}"
    # Without a suffix before it, the F of farads would be read as femto.
    unit = unit if power or unit.lower().startswith(("o", "h", "s", "ω")) else ""
    return f"{value / 10.0**power:.{DIGITS}g}{_SUFFIXES[power]}{unit}"
