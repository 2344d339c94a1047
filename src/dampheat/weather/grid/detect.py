"""Knowing gridded weather by its content, with the standard library only."""

import zipfile
from pathlib import Path
from typing import Literal

from dampheat.weather.sources import ZARR_MARKS, ZIP_ERRORS, is_hidden, is_skipped

Format = Literal["netcdf3", "netcdf4", "zarr", "grib", "zip"]

_MAGIC_BYTES = 8


def is_gridded(path: str | Path) -> bool:
    """Whether `path` is NetCDF, HDF5, Zarr or GRIB, or a zip that holds such files."""
    return format_of(Path(path)) is not None


def gridded_files(path: Path) -> list[Path]:
    """`path` if it is gridded, or the files in it if it is a folder of gridded files."""
    if is_gridded(path):
        return [path]
    if not path.is_dir():
        return []
    inside = [each for each in sorted(path.glob("*")) if not is_skipped(each.name)]
    return inside if all(map(is_gridded, inside)) else []


def format_of(path: Path) -> Format | None:
    """The format of gridded weather; None for anything else, and for what cannot be opened."""
    try:
        if not path.is_file():
            return "zarr" if any((path / mark).is_file() for mark in ZARR_MARKS) else None
        with path.open("rb") as file:
            head = file.read(_MAGIC_BYTES)
            if not head.startswith(b"PK"):
                return _by_magic(head)
            with zipfile.ZipFile(file) as archive:
                return "zip" if gridded_members(archive) else None
    except ZIP_ERRORS:
        return None


def gridded_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The NetCDF and GRIB files in a zip."""
    found = []
    for entry in archive.infolist():
        if not any(is_hidden(part) for part in entry.filename.split("/") if part != "."):
            with archive.open(entry) as member:
                if _by_magic(member.read(_MAGIC_BYTES)):
                    found.append(entry)
    return found


def _by_magic(head: bytes) -> Format | None:
    if head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05")):
        return "netcdf3"
    if head == b"\x89HDF\r\n\x1a\n":
        return "netcdf4"
    # The eighth byte is GRIB's edition, which keeps a table that starts with these letters out.
    return "grib" if head.startswith(b"GRIB") and head[7:] in (b"\x01", b"\x02") else None
