"""Opening gridded files of any format as lazy xarray datasets."""

import shutil
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from dampheat.errors import InputError
from dampheat.io.files import atomic_path
from dampheat.io.tables.content import is_transient
from dampheat.weather.archives import MAX_ARCHIVE_BYTES
from dampheat.weather.grid import grib, nsrdb
from dampheat.weather.grid.detect import format_of, gridded_members
from dampheat.weather.sources import ZIP_ERRORS
from dampheat.weather.store.parts import NETCDF_LOCK


@dataclass(frozen=True)
class DatasetFile:
    """A file or folder that holds one dataset, and the function that opens it."""

    path: Path
    opener: Callable[[Path], AbstractContextManager[xr.Dataset]]

    @contextmanager
    def opened(self) -> Iterator[xr.Dataset]:
        """A dataset that reads values only when asked, unpacking them and masking their fill."""
        with NETCDF_LOCK, warnings.catch_warnings():
            # These concern how the file was written, such as Zarr without consolidated metadata.
            warnings.simplefilter("ignore")
            with self.opener(self.path) as dataset:
                yield dataset


def datasets_in(path: Path, folder: Path) -> list[DatasetFile]:
    """The datasets at `path`. The contents of a zip, and GRIB's indexes, go into `folder`."""
    kind = format_of(path)
    if kind == "zip":
        return [each for copy in _unzip(path, folder) for each in datasets_in(copy, folder)]
    with NETCDF_LOCK:
        if kind == "grib":
            return [DatasetFile(each, grib.open_index) for each in grib.write_indexes(path, folder)]
        if kind == "netcdf4" and nsrdb.is_nsrdb(path):
            return [DatasetFile(path, nsrdb.open_nsrdb)]
        if kind == "netcdf3":
            _refuse_cut(path)
    return [DatasetFile(path, _open_with_xarray)]


def failure_code(error: Exception, path: Path) -> str:
    """`not_read` if the system is at fault, so that the next run tries again; else `unreadable`.

    HDF5 reports a share that is away as it does a damaged file, so the bytes are read once more.
    """
    try:
        for file in filter(Path.is_file, path.rglob("*")) if path.is_dir() else [path]:
            with file.open("rb") as content:
                content.seek(max(0, content.seek(0, 2) - 2**16))
                content.read()
    except OSError:
        return "not_read"
    return "not_read" if is_transient(error) else "unreadable"


def _open_with_xarray(path: Path) -> xr.Dataset:
    engine = "zarr" if path.is_dir() else "netcdf4"
    return xr.open_dataset(path, engine=engine, cache=False, decode_timedelta=False)


def _unzip(path: Path, folder: Path) -> list[Path]:
    copies = []
    try:
        with zipfile.ZipFile(path) as archive:
            entries = gridded_members(archive)
            if sum(entry.file_size for entry in entries) > MAX_ARCHIVE_BYTES:
                raise InputError(
                    f"the zip unpacks to more than the limit of {MAX_ARCHIVE_BYTES / 1e9:g} GB. "
                    "Unpack it first."
                )
            for number, entry in enumerate(entries):
                copies.append(folder / str(number))
                with (
                    atomic_path(copies[-1]) as partial,
                    archive.open(entry) as member,
                    partial.open("wb") as copy,
                ):
                    shutil.copyfileobj(member, copy, 2**20)
    except InputError:
        raise
    except ZIP_ERRORS as error:
        raise InputError(
            f"the zip cannot be unpacked ({error}). Download it again, or make room on the disk."
        ) from error
    return copies


def _refuse_cut(path: Path) -> None:
    """The values that classic NetCDF has lost would be read as zeros."""
    with netCDF4.Dataset(path) as dataset:
        expected, size = _classic_size(dataset), path.stat().st_size
    if size < expected:
        raise InputError(
            f"it is cut: it has {size:,} bytes of at least {expected:,}. Download it again."
        )


def _classic_size(dataset: netCDF4.Dataset) -> int:
    """The fewest bytes that the classic format needs for this header and its values."""

    def attributes(owner: Any) -> int:
        values = {name: owner.getncattr(name) for name in owner.ncattrs()}
        return sum(
            12 + len(name) + (len(value) if isinstance(value, str) else np.asarray(value).nbytes)
            for name, value in values.items()
        )

    size = 32 + attributes(dataset) + sum(8 + len(name) for name in dataset.dimensions)
    for name, variable in dataset.variables.items():
        size += 28 + len(name) + 4 * variable.ndim + attributes(variable)
        size += int(variable.size) * variable.dtype.itemsize
    return size
