"""The stress of the parts on a board, where stubs and parts in shunt lie inside their junctions."""

from collections.abc import Iterator, Sequence

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.board.geometry import Branch, Pad
from circuitopt.circuit.board.ladder import Ladder, Segment, Series, Shunt, Spur, input_state
from circuitopt.circuit.board.stages import Junction, Tee, is_grounded
from circuitopt.circuit.chain import Entry
from circuitopt.circuit.dual import Dual, lifted, plain
from circuitopt.circuit.element import Element
from circuitopt.circuit.footprint import Link, Unfitted
from circuitopt.circuit.netlist import Netlist
from circuitopt.circuit.stress import Ends, Stress, crests, stresses


@stresses.register
def _tee(tee: Tee, f: Floats, values: Sequence[Dual], ends: Ends) -> list[Stress]:
    """Return a stress for each branch, whose watts include those of its copper and its via.

    Like those of the junction's matrix, the slopes by its own dimensions are central differences.
    """
    at = plain(values)

    def per_volt(moved: Sequence[Numbers]) -> Numbers:
        *_, fork, after = tee.ladder(f, *moved)
        to_node = after.input(1, 0)[0], after.input(0, 1)[0]
        branches = reversed(list(_branches([fork], 1, 0)))
        return np.array(np.broadcast_arrays(*to_node, *(x for each in branches for x in each)))

    def partials(k: int) -> list[Numbers]:
        step = tee.steps(at)[k]
        above, below = (per_volt([*at[:k], at[k] + x, *at[k + 1 :]]) for x in (step, -step))
        return list((above - below) / (2 * step))

    from_volts, from_amps, *figures = lifted(list(per_volt(at)), values, partials)
    node = (from_volts * ends.volts[1] - from_amps * ends.amps[1]).squared()
    figures = [node * each.real for each in figures]
    return [Stress(*figures[k : k + 3]) for k in range(0, len(figures), 3)]


def _branches(ladder: Ladder, v: Entry, i: Entry) -> Iterator[tuple[Entry, Entry, Entry]]:
    """Yield the stresses in the spurs, the last first, from the state at the far side."""
    for section in reversed(ladder):
        if isinstance(section, Spur):
            is_fork = any(isinstance(each, Spur) for each in section.ladder)
            far_end = section.far_end(v)
            yield from (
                _branches(section.ladder, *far_end) if is_fork else reversed(_branch(section, v))
            )
        v, i = section.input(v, i)


def _branch(spur: Spur, volts: Entry) -> list[tuple[Entry, Entry, Entry]]:
    """Return the stress of a spur's part or stub, and then that of any bypass capacitor."""
    ladder, far_end = spur.ladder, spur.far_end(volts)
    watts = (volts * input_state(ladder, *far_end)[1].conjugate()).real
    found: list[tuple[Entry, Entry, Entry]] = []
    for k, part in enumerate(ladder):
        if isinstance(part, Series) and part.part is not None:
            amps = np.abs(input_state(ladder[k:], *far_end)[1]) ** 2
            found.append((amps * np.abs(part.z) ** 2, amps, amps * part.z.real))
    _, line, *rest = ladder  # every spur begins with its turn and a line
    body = next((each for each in rest if not isinstance(each, Shunt)), None)
    if not isinstance(body, Series) or body.part is None:
        assert isinstance(line, Segment)
        v, i = crests(*map(Dual, (*input_state(ladder[1:], *far_end), *line)))
        found.insert(0, (v.value, i.value, 0.0))
    (v_squared, i_squared, _), *bypass = found
    return [(v_squared, i_squared, watts - sum(each[2] for each in bypass)), *bypass]


def by_part(netlist: Netlist, by_stage: Sequence[Sequence[Stress]]) -> list[Stress]:
    """Turn the stresses of a board's stages into those of the components that are fitted.

    The loss of a pad, a step or an empty place counts towards the nearest part.
    """
    found = [each for stresses in by_stage for each in stresses]
    pairs = zip(netlist.stages, by_stage, strict=True)
    roles = [role for stage, stresses in pairs for role in _roles(stage, len(stresses))]
    # A branch may wait for its junction, but the branches keep their order, as do all the others.
    places = {role: iter(np.flatnonzero(np.array(roles) == role)) for role in ("branch", "line")}
    elements = netlist.elements
    fitted = netlist.arrangement.pieces(elements, [""] * len(elements))
    own = [
        next(places["branch" if "branch" in roles and isinstance(element, Branch) else "line"])
        for element, pieces in zip(elements, fitted, strict=True)
        for piece in pieces
        for _ in piece.element.components
    ]
    result = [found[k] for k in own]
    for k in sorted({*range(len(found))} - {*own}) if own else ():
        nearest = min(range(len(own)), key=lambda n: (abs(own[n] - k), roles[own[n]] == "branch"))
        result[nearest] = result[nearest]._replace(watts=result[nearest].watts + found[k].watts)
    return result


def _roles(stage: Element, count: int) -> list[str]:
    """Say whose each of a stage's stresses is: a branch's, the line's, or mere copper's."""
    if not isinstance(stage, Tee):
        return ["copper" if isinstance(stage, Junction | Pad | Link) else "line"] * count
    roles = []
    for end in stage.ends:
        roles += ["copper" if isinstance(end, Unfitted) else "branch"]
        roles += ["branch"] * (stage.bypass is not None and is_grounded(end))
    return roles
