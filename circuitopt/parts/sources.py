"""The files that paths stand for: folders are walked, and zips are read in memory."""

import io
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from circuitopt.errors import InputError

#: The limits on one call: files of any sort, bytes in one two-port, bytes in one zip, bytes in all
#: once unpacked, and zips inside zips.
MAX_FILES = 50_000
MAX_FILE_BYTES = 10_000_000
MAX_ZIP_BYTES = 200_000_000
MAX_TOTAL_BYTES = 1_000_000_000
MAX_NESTING = 2

_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)
#: Python unpacks the other methods a whole block at a time, however large that turns out to be.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class Source(NamedTuple):
    """A file's name, and a function that returns its bytes or raises the reason not to use it."""

    name: str
    read: Callable[[], bytes]
    #: Where it is, unless that is inside a zip.
    path: Path | None = None


class Sources(ExitStack):
    """Lists files without reading the two-ports among them. Zips stay open until it is closed."""

    def __init__(self) -> None:
        super().__init__()
        self.found: list[Source] = []
        self._bytes = 0

    def add(self, path: Path) -> None:
        """Add a folder, a zip, or a file, which is read whatever its extension."""
        if not os.path.exists(path):  # noqa: PTH110, as Path.exists raises for some faults
            raise InputError(f"there is no file or folder {str(path)!r}; check the path")
        if not path.is_dir():
            self._add_file(path, chosen=True)
            return
        for file in self._walk(path):
            self._add_file(file, chosen=False)

    def _walk(self, top: Path) -> Iterator[Path]:
        def unreadable(error: OSError) -> None:
            self._refuse(Path(error.filename).name, f"cannot open the folder: {error.strerror}")

        visited = set()
        for folder, folders, files in os.walk(top, onerror=unreadable, followlinks=True):
            if (real := Path(folder).resolve()) in visited:
                folders.clear()
                continue
            visited.add(real)
            folders[:] = sorted(name for name in folders if not _is_hidden(name))
            yield from (Path(folder, name) for name in sorted(files) if not _is_hidden(name))

    def _add_file(self, path: Path, *, chosen: bool) -> None:
        if os.path.isfile(path):  # noqa: PTH113
            source = Source(path.name, path.read_bytes, path.absolute())
            self._add(source, path.stat().st_size, depth=0, chosen=chosen)
        else:
            self._refuse(path.name, "it is a broken link, or not an ordinary file")

    def _add(self, source: Source, size: int, *, depth: int, chosen: bool = False) -> None:
        name, read, _ = source
        suffix = PurePosixPath(name).suffix.lower()
        limit = MAX_ZIP_BYTES if suffix == ".zip" else MAX_FILE_BYTES
        if not chosen and suffix not in (".zip", ".s2p", ".ts"):
            self._refuse(name, "it is not a .s2p or .ts file")
        elif size > limit:
            self._refuse(name, f"it is larger than the limit of {limit / 1e6:g} MB")
        elif suffix == ".zip":
            self._count(size)
            self._add_zip(name, read, depth)
        else:
            self._count(size)
            self._append(source)

    def _add_zip(self, name: str, read: Callable[[], bytes], depth: int) -> None:
        if depth > MAX_NESTING:
            self._refuse(name, f"it is inside more than {MAX_NESTING} other zips; unpack it")
            return
        try:
            archive = self.enter_context(zipfile.ZipFile(io.BytesIO(read())))
        except (OSError, *_ZIP_ERRORS):
            self._refuse(name, "it cannot be opened as a zip; download it again")
            return
        for member in sorted(archive.infolist(), key=lambda each: each.filename):
            steps = PurePosixPath(member.filename.replace("\\", "/")).parts
            if steps and not member.is_dir() and not any(map(_is_hidden, steps)):
                unpack = partial(_unpack, archive, member)
                self._add(Source(steps[-1], unpack), member.file_size, depth=depth + 1)

    def _refuse(self, name: str, reason: str) -> None:
        def read() -> bytes:
            raise InputError(reason)

        self._append(Source(name, read))

    def _append(self, source: Source) -> None:
        self.found.append(source)
        if len(self.found) > MAX_FILES:
            raise InputError(f"there are more than {MAX_FILES:,} files; give fewer folders or zips")

    def _count(self, size: int) -> None:
        self._bytes += size
        if self._bytes > MAX_TOTAL_BYTES:
            raise InputError(
                f"the files hold more than {MAX_TOTAL_BYTES / 1e6:,g} MB; give fewer of them"
            )


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Return a member's bytes, and never more than the size that it declares."""
    if member.flag_bits & 1 or member.compress_type not in _BOUNDED_METHODS:
        raise InputError("it is encrypted, or packed by an unusual method; unpack the zip")
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)
    except _ZIP_ERRORS:
        raise InputError("its zip is damaged; download it again") from None


def _is_hidden(name: str) -> bool:
    return name == "__MACOSX" or (name.startswith(".") and name != "..")
