"""The weather files inside a zip, and plain ones, under one name: members."""

import io
import re
import zipfile
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from pathlib import Path

from dampheat.errors import InputError
from dampheat.io.tables.content import (
    check_size,
    is_transient,
    is_zip,
    read_blocks,
    unpacked,
)
from dampheat.weather.findings import WeatherError
from dampheat.weather.sources import ZIP_ERRORS, is_hidden, is_skipped

#: A zip's members together; one member is limited as a file is.
MAX_ARCHIVE_BYTES = 100_000_000_000

_EXTENSIONS = re.compile(
    r"(\.(epw|csv|tsv|txt|dat|tm2|tm3|tmy[23]?|json|xlsx|xlsm|zip|gz))+$", re.I
)


@dataclass(frozen=True)
class Member:
    """One weather file: the file at `path`, or the one called `name` in the zip at `path`."""

    path: Path
    name: str = ""

    @property
    def file_name(self) -> str:
        """Its own name, without folders."""
        return _parts(self.name)[-1] if self.name else self.path.name

    @property
    def stem(self) -> str:
        """Its name without extensions. Other dots stay, as in `USA_FL_Mayport.NS.722066_TMY3`."""
        return _EXTENSIONS.sub("", self.file_name) or self.file_name


def members(path: Path) -> list[Member]:
    """The weather files at `path`. A bad zip is one member, whose reading gives the cause."""
    try:
        with path.open("rb") if path.is_file() else io.BytesIO() as file:
            if not is_zip(file.read(4)):
                return [Member(path)]
            with zipfile.ZipFile(file) as archive:
                names = [] if _is_workbook(archive) else _weather_names(archive)
    except ZIP_ERRORS:
        names = []
    return [Member(path, name) for name in names] or [Member(path)]


def member_content(member: Member) -> bytes:
    """A member's unpacked bytes. The error gives the cause without the file's name."""
    return b"".join(member_blocks(member))


def member_blocks(member: Member) -> Generator[bytes, None, None]:
    """`member_content` in blocks. A workbook is one block."""
    try:
        blocks = _from_zip(member) if member.name else read_blocks(member.path)
        first = next(blocks)
        if is_zip(first):
            first = b"".join([first, *blocks])
            _require_workbook(first, nested=bool(member.name))
        yield first
        yield from blocks
    except InputError:
        raise
    except ZIP_ERRORS as error:
        if is_transient(error):
            raise InputError(f"it cannot be read just now ({error}). Try again.") from error
        raise InputError(
            f"the zip is cut short or damaged ({error}). Download or copy it again."
        ) from error


def _from_zip(member: Member) -> Iterator[bytes]:
    with zipfile.ZipFile(member.path) as archive:
        entry = archive.getinfo(member.name)
        if entry.flag_bits & 1:
            raise InputError("the zip needs a password. Unpack it first.")
        check_size(entry.file_size)
        with archive.open(entry) as stream:
            yield from unpacked(stream)


def _require_workbook(content: bytes, nested: bool) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if _is_workbook(archive):
            return
        if "mimetype" in archive.namelist():
            raise InputError("it is an OpenDocument file. Save it as .xlsx or CSV.")
        if not nested and _weather_names(archive):
            raise WeatherError("the zip could not be listed just now. Try again.", "not_read")
        if nested:
            raise InputError("it is a zip inside another archive. Unpack the outer one first.")
        held = ", ".join(archive.namelist()[:5]) or "nothing"
    raise InputError(f"the zip holds no weather file, only {held}. Take it out of the sources.")


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    names = archive.namelist()
    return "[Content_Types].xml" in names and any(name.startswith("xl/") for name in names)


def _weather_names(archive: zipfile.ZipFile) -> list[str]:
    entries = {}
    for entry in archive.infolist():
        *folders, name = _parts(entry.filename)
        hidden = any(is_hidden(folder) for folder in folders if folder not in (".", ".."))
        if name and not hidden and not is_skipped(name) and name != "mimetype":
            entries[entry.filename] = entry.file_size
    if sum(entries.values()) > MAX_ARCHIVE_BYTES:
        raise InputError(
            f"the zip unpacks to more than the limit of {MAX_ARCHIVE_BYTES / 1e9:g} GB. Split it."
        )
    return sorted(entries)


def _parts(name: str) -> list[str]:
    return re.split(r"[/\\]", name)
