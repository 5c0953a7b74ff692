"""The entry points for loads and networks."""

import os
import re
import warnings
from pathlib import Path

import skrf

from circuitopt.errors import InputError, require_count, require_positive
from circuitopt.loads.antscope import is_antscope, read_antscope
from circuitopt.loads.citi import is_citi, read_citi
from circuitopt.loads.fillers import one_path_fault
from circuitopt.loads.header import is_header
from circuitopt.loads.ltspice import is_ltspice, read_ltspice
from circuitopt.loads.nec import is_nec, read_nec
from circuitopt.loads.ngspice import is_ngspice, ngspice_rows
from circuitopt.loads.options import is_option_line
from circuitopt.loads.qucs import is_qucs, read_qucs
from circuitopt.loads.records import Records, to_multiport, to_one_port
from circuitopt.loads.table import read_table, table_rows
from circuitopt.loads.text import (
    Line,
    naming,
    read_lines,
    split_lines,
)
from circuitopt.loads.touchstone import read_touchstone
from circuitopt.loads.traces import select_load
from circuitopt.units import frequency_exponent, printable

_TRACE_FORMATS = (
    (is_citi, read_citi),
    (is_qucs, read_qucs),
    (is_ltspice, read_ltspice),
    (is_antscope, read_antscope),
    (is_nec, read_nec),
)


def read_load(
    path: str | os.PathLike[str],
    *,
    port: int = 1,
    unit: str | None = None,
    columns: str | None = None,
    reference: float | None = None,
) -> skrf.Network:
    """Read a load from a Touchstone file or a table. The content decides which, not the name.

    Parameters
    ----------
    path : str or path
        Touchstone 1 or 2 with S, Z or Y parameters; or CSV or TSV whose header names the
        frequency with re/im, dB/phase, magnitude/phase, VSWR/phase or R/X;
        or a file of CITI, Qucs, LTspice, ngspice, NEC or AntScope. It is only ever read as text.
    port : int
        Which port of a multiport, counted from 1. The others see their reference impedances.
    unit : {"Hz", "kHz", "MHz", "GHz", "THz"}, optional
        The frequencies' unit, for a file that does not say.
    columns : str, optional
        A table's columns, in place of its header: ``"re,im"``, ``"db,deg"``, ``"mag,deg"`` or
        ``"r,x"`` after the frequency, or all of them in order, as in ``"-,freq,db,rad"``.
    reference : float, optional
        The reference impedance of a table's reflections, in ohms. By default it is the one that
        the lines above the header state, or 50.

    Returns
    -------
    skrf.Network
        A one-port with ascending frequencies and a real reference impedance, named after the file.

    Raises
    ------
    InputError
        If the file is damaged or ambiguous. The message names the file, the cause and the cure.

    Examples
    --------
    >>> import circuitopt as co
    >>> print(co.read_load("data/synthetic_antenna.s1p").frequency.span)
    1000000000.0
    """
    file = Path(path)
    port = require_count("port (the first is 1)", port)
    if unit is not None:
        frequency_exponent(unit)
    if reference is not None:
        reference = require_positive("reference", reference)
    with naming(file):
        lines = read_lines(file)
        read_traces = next((read for fits, read in _TRACE_FORMATS if fits(lines)), None)
        if read_traces:
            if unit is not None:
                raise InputError("its format fixes the frequency unit, so leave out unit=")
            records = select_load(read_traces(lines), port, columns, reference)
            network = to_one_port(records, 1, file.name)
        elif not _is_touchstone(lines, file.suffix):
            rows = ngspice_rows(lines) if is_ngspice(lines) else table_rows(lines)
            network = to_one_port(read_table(rows, port, unit, columns, reference), 1, file.name)
        elif columns is not None or reference is not None:
            raise InputError("its option line describes it, so leave out columns= and reference=")
        else:
            network = to_one_port(read_touchstone(lines, file.suffix, unit), port, file.name)
    network.params = {"path": str(file.absolute())}
    return network


def read_network(path: str | os.PathLike[str]) -> skrf.Network:
    """Read all the ports of a Touchstone 1 or 2 file with S, Z or Y parameters, and its noise.

    The network has ascending frequencies and real references. Noise data that is damaged is left
    out with a warning, as most uses of the file do not need it.
    """
    file = Path(path)
    with naming(file):
        records = _touchstone_only(read_lines(file), file.suffix)
        network = to_multiport(records, file.name)
        if fault := one_path_fault(network.s):
            raise InputError(fault)
    network.params = {"path": str(file.absolute())}
    if records.noise is not None and records.ports == 2:
        try:
            records.noise.read(file.name).attach_to(network)
        except InputError as error:
            message = f"the noise data of {printable(file.name)} is left out: {error}"
            warnings.warn(message, stacklevel=2)
    return network


def read_two_port(path: str | os.PathLike[str]) -> skrf.Network:
    """Do as `read_network` for a file that must hold a two-port."""
    network = read_network(path)
    with naming(Path(path)):
        return _two_port_only(network)


def parse_two_port(data: bytes, name: str) -> skrf.Network:
    """Read a two-port's S-parameters alone, as they are written. Errors leave out its `name`."""
    records = _touchstone_only(split_lines(data), Path(name).suffix)
    return _two_port_only(to_multiport(records, name))


def _two_port_only(network: skrf.Network) -> skrf.Network:
    if network.nports != 2:
        raise InputError(f"it holds a {network.nports}-port; give a two-port, such as an .s2p file")
    return network


def _touchstone_only(lines: list[Line], suffix: str) -> Records:
    if not _is_touchstone(lines, suffix):
        raise InputError("it has no option line like '# GHz S RI R 50'; export it as Touchstone")
    return read_touchstone(lines, suffix, None)


def _is_touchstone(lines: list[Line], suffix: str) -> bool:
    """Look for an option line. In a table, a remark such as "#" or "# R 50" is not one."""
    options = [line.text.lower() for line in lines if is_option_line(line)]
    if not options or re.fullmatch(r"\.([szy]\d+p|ts)", suffix.lower()):
        return bool(options)
    if any(re.search(r"\b(ri|ma)\b|\b[szy]\b.*\bdb\b", text) for text in options):
        return True
    head = lines[:50]
    rows = table_rows([line for line in head if not line.text.lstrip().startswith("!")] or head)
    return any(text.strip("# \t,;") for text in options) and not any(is_header(c) for _, c in rows)
