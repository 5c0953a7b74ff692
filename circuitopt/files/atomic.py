"""Writing a file whole or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Sequence
from pathlib import Path

from circuitopt.errors import InputError

PICTURES = (".png", ".svg", ".pdf")
FORMATS = (".json", ".s2p", ".cir", ".csv", *PICTURES)


def checked_target(path: str | os.PathLike[str], formats: Sequence[str] = FORMATS) -> Path:
    """Return `path`, if its extension is one of `formats` and its folder exists."""
    target = Path(path)
    if target.suffix.lower() not in formats:
        raise InputError(
            f"cannot write {target.name!r}: its extension chooses the format; end the name in one "
            f"of {' '.join(formats)}"
        )
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "no such folder; create it first", str(target.parent))
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "this is a folder; choose another name", str(target))
    return target


def write_atomically(target: Path, data: bytes) -> None:
    """Write beside the target and rename, so that a failure leaves any old file as it was."""
    real = target.resolve()  # write through a symbolic link rather than replace it
    temporary = real.with_name(f".circuitopt-{secrets.token_hex(8)}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if real.exists():
            shutil.copymode(real, temporary)
        temporary.replace(real)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(target)) from None
    finally:
        temporary.unlink(missing_ok=True)
