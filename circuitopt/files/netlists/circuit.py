"""A circuit that was read from a netlist, and can be written back to it."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from circuitopt.circuit.nodal.branches import Branch, TerminalLike
from circuitopt.circuit.nodal.circuit import Circuit
from circuitopt.circuit.terminations import LoadLike
from circuitopt.errors import InputError
from circuitopt.files.netlists.deck import Assembly, Deck, read_text
from circuitopt.files.netlists.ports import PortsLike, warn_of_terminations
from circuitopt.files.netlists.rewriting import rewritten, varied_values
from circuitopt.files.netlists.varied import VaryLike, parse_vary
from circuitopt.loads.text import naming


class NetlistCircuit(Circuit):
    """A circuit that keeps the netlist it came from, and the names of its parts there."""

    def __init__(
        self,
        branches: Iterable[Branch],
        ports: Mapping[TerminalLike, LoadLike],
        deck: Deck,
        assembly: Assembly,
    ) -> None:
        super().__init__(branches, ports)
        self.deck, self.assembly = deck, assembly

    @property
    def designators(self) -> tuple[str, ...]:
        """Each element's name in the netlist, such as "R1", or "X1.L2" within a subcircuit."""
        return tuple(plan.designator for plan in self.assembly.plans)

    @property
    def varied(self) -> dict[str, float]:
        """The present value of each name that is varied, as the netlist would have it."""
        return varied_values(self.assembly, self.elements)

    def to_netlist(self) -> bytes:
        """Return the netlist's own bytes, with only the values changed."""
        return rewritten(self.deck, self.assembly, self.elements)


def read_circuit(
    path: str | os.PathLike[str], *, vary: VaryLike = (), ports: PortsLike | None = None
) -> NetlistCircuit:
    """Read the SPICE netlist that Qucs-S, KiCad or LTspice writes.

    It may hold R, L, C, K, T, subcircuits, and ``.param`` with arithmetic, which is parsed and
    never executed. A design of it, saved as .cir, is the same text with only the values changed.

    Parameters
    ----------
    path : str or path
        The netlist, of up to 2 MB and 5,000 parts.
    vary : list of str, or dict, optional
        The parameters and parts that the optimiser may change, in any letter case: ``"zq"``,
        ``"R1"``, a line's ``"T1.z0"`` and ``"T1.td"`` or both as ``"T1"``, and ``"X1.L2"`` within
        a subcircuit. A dict gives each ``(lowest, highest)`` in the netlist's own units, or
        ``(start, lowest, highest)``, or None. Parts follow the parameters in their expressions.
    ports : dict or list, optional
        From each port's node, or pair of nodes, to its impedance, as for `Circuit`. The name of a
        source or a resistor puts the port in its place. In a list, the ports have the impedance of
        what they replace, or else 50 ohm. By default they are the sources with a ``portnum``, or
        those of LTspice's ``.net``.

    Returns
    -------
    Circuit
        Its ``designators`` are the netlist's, and its ``varied`` is a dict of the varied values.

    Raises
    ------
    InputError
        If anything is nonlinear or unknown. The message gives the line.

    Examples
    --------
    >>> import circuitopt as co
    >>> divider = co.read_circuit("data/divider.cir", vary={"zq": (20, 150), "R1": None})
    >>> goals = [co.ReturnLoss("1 GHz", port=port, at_least=30) for port in (1, 2)]
    >>> design = co.optimize(divider, goals=goals)
    >>> {name: round(value, 1) for name, value in design.circuit.varied.items()}
    {'zq': 70.7, 'R1': 100.0}
    >>> _ = design.save("tuned.cir")
    """
    file, bounds = Path(path), parse_vary(vary)
    if ports is not None and (isinstance(ports, str) or not isinstance(ports, Iterable)):
        raise InputError(f'ports takes a dict or a list, as in {{"in": 50}}, not {ports!r:.60}')
    with naming(file):
        try:
            text, encoding = read_text(file)
        except InputError as error:
            raise InputError(f"it {error}") from None
        names = None if ports is None else list(ports)
        deck = Deck(text, encoding, bounds, names, path=file.absolute())
        assembly = deck.assemble()
        terminals = [terminal for terminal, _ in assembly.ports]
        own: list[LoadLike] = [impedance for _, impedance in assembly.ports]
        ends = dict(
            zip(terminals, ports.values() if isinstance(ports, Mapping) else own, strict=True)
        )
        if len(ends) < len(terminals):
            twice = next(each for each in terminals if terminals.count(each) > 1)
            raise InputError(f'two of its ports are both at "{twice}"; keep one')
        if ports is not None:
            warn_of_terminations(assembly.parts, ends)
        pairs = zip(assembly.elements, assembly.plans, strict=True)
        branches = [Branch((element,), plan.terminals) for element, plan in pairs]
        return NetlistCircuit(branches, {at.given: end for at, end in ends.items()}, deck, assembly)
