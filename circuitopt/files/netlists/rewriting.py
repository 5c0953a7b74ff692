"""A netlist's own text, with a design's values in it."""

import math
import re
import warnings
from collections.abc import Sequence

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.dependent import Dependent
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
    own = element.element if isinstance(element, Dependent) else element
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
    changes |= _departures(assembly, elements, values)
    pairs = zip(assembly.plans, elements, strict=True)
    if bought := [plan.designator for plan, element in pairs if isinstance(element, Mounted)]:
        warnings.warn(
            f"the netlist gets the nominal values of {', '.join(bought[:8])}, without the parts' "
            "loss and self-resonance; for the true response, save the design as Touchstone",
            stacklevel=2,
        )
    text = deck.text
    for field in sorted(changes, key=lambda field: field.start, reverse=True):
        written = field.label + format_value(changes[field], field.text)
        text = text[: field.start] + written + text[field.end :]
    return text.encode(deck.encoding)


def _departures(
    assembly: Assembly, elements: Sequence[Element], values: dict[str, float]
) -> dict[Field, float]:
    """Return the number for each field whose part has left what its expression gives."""
    needs: dict[Field, list[tuple[str, float, bool]]] = {}
    for plan, element in zip(assembly.plans, elements, strict=True):
        for parameter, number in _numbers(element).items():
            expression, field, written = plan.values[parameter]
            expected = float(evaluate(expression, values))
            if field is not None:
                # The parameter is in proportion to the field, as a line's degrees to its delay.
                ratio = float(evaluate(written, values)) / expected if expected else 1.0
                need = plan.designator, number * ratio, not _is_same(number, expected)
                needs.setdefault(field, []).append(need)
    found = {}
    for field, ((name, number, _), *others) in needs.items():
        if not any(departs for *_, departs in needs[field]):
            continue
        for other in (other for other, value, _ in others if not _is_same(value, number)):
            raise InputError(
                f"{name} and {other} now differ, but both stand on {field.place}; give each a line "
                "or a parameter of its own there, or save the design as .json"
            )
        if field.place.file:
            raise InputError(f"{name} has changed, but stands on {field.place}; save it as .json")
        found[field] = number
    return found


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
