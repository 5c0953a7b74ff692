"""Writing files whole or not at all, and never over what must be kept."""

import contextlib
import errno
import os
import re
import secrets
import shutil
import stat
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from circuitopt.errors import InputError

PICTURES = (".png", ".svg", ".pdf")
LAYOUTS = (".dxf", ".gbr", ".zip", ".kicad_mod", ".kicad_pcb")
#: Stands for .s2p, and the same with any other number of ports.
TOUCHSTONE = ".sNp"
FORMATS = (".json", TOUCHSTONE, ".cir", ".csv", ".html", *LAYOUTS, *PICTURES)


def checked_target(
    path: str | os.PathLike[str], formats: Sequence[str] = FORMATS, inputs: Iterable[Path] = ()
) -> Path:
    """Return `path`, if it has one of the extensions `formats`, may be written, and is no input."""
    target = Path(path)
    if target.suffix.lower() not in formats and format_of(target) not in formats:
        raise InputError(
            f"cannot write {target.name!r}: its extension chooses the format; end the name in one "
            f"of {' '.join(formats).replace(TOUCHSTONE, '.s2p (or .s3p, ...)')}"
        )
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "no such folder; create it first", str(target.parent))
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        return target
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(errno.EISDIR, "this is a folder; choose another name", str(target))
    if not stat.S_ISREG(mode):
        raise InputError(f"{target} is not an ordinary file; choose another name")
    # Renaming over a file needs no permission to write it, so that must be asked here.
    if not mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH) or not os.access(target, os.W_OK):
        cure = "this file is read-only; choose another name, or allow writing"
        raise PermissionError(errno.EACCES, cure, str(target))
    if any(each.exists() and target.samefile(each) for each in inputs):
        raise InputError(f"{target} is already an input, and would be lost; choose another name")
    return target


def format_of(path: Path) -> str:
    """Return a file's extension as `FORMATS` lists it."""
    suffix = path.suffix.lower()
    return TOUCHSTONE if re.fullmatch(r"\.s\d+p", suffix) else suffix


def write_atomically(files: Mapping[Path, bytes]) -> None:
    """Write beside each target and then rename all, so that a failure leaves old files whole."""
    with contextlib.ExitStack() as cleanup:
        renames = []
        for target, data in files.items():
            real = target.resolve()  # write through a symbolic link rather than replace it
            temporary = real.with_name(f".circuitopt-{secrets.token_hex(8)}.tmp")
            cleanup.callback(temporary.unlink, missing_ok=True)
            try:
                with temporary.open("xb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
                if real.exists():
                    shutil.copymode(real, temporary)
            except OSError as error:
                raise OSError(error.errno, error.strerror or str(error), str(target)) from None
            renames.append((temporary, real))
        for temporary, real in renames:
            temporary.replace(real)
