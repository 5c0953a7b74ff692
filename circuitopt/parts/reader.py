"""A library from makers' files."""

import dataclasses
import hashlib
import math
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from circuitopt.errors import InputError
from circuitopt.loads import parse_two_port
from circuitopt.parts.data import estimate, is_bead, series_data
from circuitopt.parts.library import LeftOut, Library, left_out_table
from circuitopt.parts.names import read_name
from circuitopt.parts.order_codes import without_fixture
from circuitopt.parts.part import Part
from circuitopt.parts.sources import Source, Sources
from circuitopt.progress import progress_bar
from circuitopt.units import printable


class _File(NamedTuple):
    """A part as it was read, whether its fixture was shunt, and a hash of its data."""

    part: Part
    in_shunt: bool
    digest: bytes


def read_parts(*paths: str | os.PathLike[str], progress: bool = True) -> Library:
    """Read makers' inductors and capacitors from their Touchstone two-ports.

    A part may be measured in series or to ground, with or without feed lines. Its data tells its
    kind, and its name its nominal value, tolerance and package. Data with gain is made passive. A
    file that cannot be used is left out, and the library's summary says why.

    Parameters
    ----------
    *paths : str or path
        Files, folders and zips. Folders are searched to any depth for .s2p, .ts and .zip files.
        Zips are read in memory. The limits are 10 MB for a two-port, 200 MB for a zip, and
        50,000 files and 1,000 MB in all.
    progress : bool
        Whether a long read shows a progress bar, on standard error.

    Returns
    -------
    Library
        Inductors and then capacitors, each by value. Print it for a summary.

    Raises
    ------
    InputError
        If a path does not exist, the limits on the whole are passed, or no file holds a part.

    Examples
    --------
    >>> import circuitopt as co
    >>> coil = co.evaluate(co.Cascade([co.SeriesL(4.7e-9, q=50)]), band="0.1-3 GHz")
    >>> library = co.read_parts(coil.save("coil_4.7nH.s2p"))  # or a maker's folder or zip file
    >>> [(part.kind, part.nominal) for part in library]
    [('L', 4.7e-09)]
    """
    if not paths or not all(isinstance(path, str | os.PathLike) and path != "" for path in paths):
        raise InputError('give one or more paths, as in read_parts("inductors/", "gjm15.zip")')
    files, left_out = [], []
    with Sources() as sources:
        for path in paths:
            sources.add(Path(path))
        with progress_bar("reading parts", len(sources.found), shown=progress) as bar:
            for source in sources.found:
                try:
                    files.append(_read(source))
                except (InputError, OSError) as error:
                    reason = error.strerror if isinstance(error, OSError) else None
                    left_out.append(LeftOut(printable(source.name), reason or str(error)))
                bar.update()
    if not files:
        why = f"\n{left_out_table(left_out).text()}" if left_out else ""
        where = printable(", ".join(map(str, paths)))
        raise InputError(f"found no inductor or capacitor in {where}; give makers' .s2p files{why}")
    parts, repeats = _distinct(files)
    parts.sort(key=lambda part: (part.kind != "L", part.nominal, part.name))
    return Library(parts, left_out=left_out + repeats)


def _read(source: Source) -> _File:
    name = re.sub(r"(?i)(?<=.)\.(s2p|ts|txt)$", "", printable(source.name))
    network = parse_two_port(source.read(), source.name)
    network.name = name
    network.params = None if source.path is None else {"path": str(source.path)}
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            data, in_shunt = series_data(network)
            reading = read_name(name, estimate(data), data.span.lo, is_bead=is_bead(data))
    except (FloatingPointError, np.linalg.LinAlgError):
        raise InputError("its numbers are not those of an inductor or a capacitor") from None
    kind, value, tolerance, package = reading
    digest = hashlib.sha256(data.f.tobytes() + data.s.tobytes() + data.z0.tobytes()).digest()
    return _File(Part(name, kind, value, data, tolerance, package), in_shunt, digest)


def _distinct(files: Iterable[_File]) -> tuple[list[Part], list[LeftOut]]:
    """Keep one of each part: in series rather than in shunt, and with the tightest tolerance."""

    def preference(file: _File) -> tuple[bool, bool, float]:
        part = file.part
        tolerance = part.tolerance.fraction(part.nominal) if part.tolerance else math.inf
        return file.in_shunt, part.value is None, tolerance

    kept: dict[str, Part] = {}
    repeats, values_by_digest, in_series = [], dict[bytes, set[float | None]](), set[str]()
    for part, in_shunt, digest in sorted(files, key=preference):
        number = without_fixture(part.name).upper()
        if not in_shunt:
            in_series.add(number)
        values = values_by_digest.setdefault(digest, set())
        if in_shunt and number in in_series:
            repeats.append(LeftOut(part.name, "the same part is here in its series fixture"))
        elif part.value in values or (values and part.value is None):
            reason = "a part with the same data, and a tolerance as tight, is here"
            repeats.append(LeftOut(part.name, reason))
        else:
            values.add(part.value)
            name, count = part.name, 1
            while name in kept:
                name = f"{part.name} ({(count := count + 1)})"
            kept[name] = part if name == part.name else dataclasses.replace(part, name=name)
    return list(kept.values()), repeats
