"""What the board allows: the places that it has, and what must happen at 0 Hz."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from circuitopt.circuit.element import Connection, DcPath, Element
from circuitopt.circuit.footprint import EmptyPlace
from circuitopt.errors import InputError

PlaceKind: TypeAlias = Literal["series", "shunt"]
FootprintLike: TypeAlias = str | Iterable[str | Element]

MAX_PLACES = 8
FOOTPRINTS: dict[str, tuple[PlaceKind, ...]] = {
    "pi": ("shunt", "series", "shunt"),
    "tee": ("series", "shunt", "series"),
}
DC_RULES = {
    "block": "the source sees an open circuit",
    "pass": "current passes from the source to the load, with no path to ground",
    "ground": "the load has a path to ground",
    "feed": "the source has one path to its supply and none to ground, and the load is blocked",
}


@dataclass(frozen=True)
class Rules:
    """A footprint, from the source to the load, or None for any ladder; and the DC rules."""

    footprint: tuple[PlaceKind | Element, ...] | None = None
    dc: tuple[str, ...] = ()

    @classmethod
    def parse(cls, footprint: FootprintLike | None, dc: str | Iterable[str] | None) -> "Rules":
        """Check what the user gave."""
        return cls(None if footprint is None else _footprint(footprint), _dc_rules(dc))

    @property
    def fixed(self) -> tuple[Element, ...]:
        """The elements that are on the board already."""
        return tuple(each for each in self.footprint or () if isinstance(each, Element))

    @property
    def places(self) -> tuple[PlaceKind, ...]:
        """The places for parts."""
        return tuple(each for each in self.footprint or () if isinstance(each, str))

    @property
    def sentences(self) -> tuple[str, ...]:
        """The rules in words."""
        said = [f"At 0 Hz, {DC_RULES[rule]}." for rule in self.dc]
        if self.footprint is not None:
            names = [e if isinstance(e, str) else e.kind_in_words for e in self.footprint]
            said.insert(0, f"Footprint: {', '.join(names)}.")
        return tuple(said)

    def empty_places(self, ladder: Sequence[Connection | None]) -> tuple[EmptyPlace, ...] | None:
        """Lay a ladder on the footprint; return the places left over, or None if it does not fit.

        The ladder gives each part's connection, and None for each of the fixed elements.
        """
        if self.footprint is None:
            return ()
        empty, placed = [], 0
        for each in self.footprint:
            wanted = each if isinstance(each, str) else None
            if placed < len(ladder) and ladder[placed] == wanted:
                placed += 1
            elif wanted is None:
                return None
            else:
                empty.append(EmptyPlace(placed, wanted))
        return tuple(empty) if placed == len(ladder) else None

    def with_fixed_from(
        self, elements: Sequence[Element], empty_places: Sequence[EmptyPlace]
    ) -> "Rules":
        """Return the rules with the fixed elements as they stand in a network on the footprint."""
        laid: list[Element | None] = list(elements)
        for place in reversed(empty_places):
            laid.insert(place.position, None)
        pairs = zip(self.footprint or (), laid, strict=True)
        footprint = (own if isinstance(own, str) or new is None else new for own, new in pairs)
        return replace(self, footprint=tuple(footprint))

    def keeps_dc(self, paths: Sequence[DcPath]) -> bool:
        """Whether elements that do these things at 0 Hz, from the source on, keep the DC rules."""
        breaks = [path for path in paths if path != "pass"]
        kept = {
            "block": breaks[:1] == ["open"],
            "pass": set(breaks) <= {"unknown"},
            "ground": breaks[-1:] == ["ground"],
            "feed": breaks[:2] == ["ground", "open"],  # the first of them goes to the supply
        }
        return all(kept[rule] for rule in self.dc)

    def require_possible(self, kinds: Iterable[tuple[Connection, DcPath]], most: int) -> None:
        """Raise an error unless up to `most` parts of these kinds can keep the rules."""
        kinds = set(kinds)
        if self.footprint is not None and not {c for c, _ in kinds} & set(self.places):
            raise InputError(
                "none of the parts fits a place of the footprint; use parts that stand in series "
                'or in shunt, such as parts="lumped"'
            )
        # No rules need more than three parts: one that feeds, one that blocks and one that grounds.
        ladders: list[list[tuple[Connection | None, DcPath]]] = [[(None, e.dc) for e in self.fixed]]
        for _ in range(min(most, 3 if "feed" in self.dc else 2)):
            ladders += [
                [*ladder[:k], kind, *ladder[k:]]
                for ladder in ladders
                for k in range(len(ladder) + 1)
                for kind in kinds
            ]
        if not any(
            self.keeps_dc([path for _, path in ladder])
            and self.empty_places([connection for connection, _ in ladder]) is not None
            for ladder in ladders
        ):
            where = "" if self.footprint is None else " on this footprint"
            raise InputError(
                f"no network of up to {most} of these parts{where} can keep the DC rule "
                f'{" and ".join(self.dc)}; "block" needs a series capacitor before any path to '
                'ground, "ground" a shunt inductor or shorted stub after any series capacitor, '
                '"feed" such a part and then a series capacitor, and "pass" none of them. Allow '
                "such parts and places, or drop the rule"
            )


def _footprint(given: FootprintLike) -> tuple[PlaceKind | Element, ...]:
    if isinstance(given, str) and given.lower() in FOOTPRINTS:
        return FOOTPRINTS[given.lower()]
    usage = 'a footprint is "pi", "tee", or a list of "series", "shunt" and fixed elements'
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{usage}, not {given!r:.60}")
    footprint: list[PlaceKind | Element] = []
    for each in given:
        if not isinstance(each, Element) and each not in ("series", "shunt"):
            raise InputError(f"{usage}; {each!r:.60} is none of these")
        is_series = isinstance(each, str) and each == "series"
        footprint.append(each if isinstance(each, Element) else "series" if is_series else "shunt")
    places = sum(isinstance(each, str) for each in footprint)
    if not places:
        raise InputError(
            'the footprint has no place for a part; add "series" or "shunt", or use evaluate for '
            "a circuit that is already chosen"
        )
    if places > MAX_PLACES:
        raise InputError(f"the footprint has {places} places; the limit is {MAX_PLACES}")
    return tuple(footprint)


def _dc_rules(given: str | Iterable[str] | None) -> tuple[str, ...]:
    if given is None:
        return ()
    rules = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(rule, str) and rule in DC_RULES for rule in rules):
        raise InputError(
            f'dc must be "block", "pass", "ground", "feed" or a list of them, not {given!r}'
        )
    if "pass" in rules and len(set(rules)) > 1:
        raise InputError('dc="pass" contradicts "block", "ground" and "feed"; choose one')
    if "feed" in rules and "block" in rules:
        raise InputError(
            'dc="feed" contradicts "block", since the source sees its supply; "feed" blocks the '
            "load by itself"
        )
    return tuple(rule for rule in DC_RULES if rule in rules)
