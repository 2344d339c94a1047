"""Writing files so that a reader never sees half of one, and noticing that a file has changed."""

import errno
import hashlib
import json
import os
import sys
import time
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from dampheat.errors import InputError

PARTIAL_PREFIX = ".partial-"

_NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
_MAKE_ROOM = "Make room on the disk, or choose another path."
_RENAME_PAUSES_S = (0.01, 0.1, 0.5, 1.5)
_SAMPLE_BYTES = 8 * 2**20


def partial_name(suffix: str = "") -> str:
    """A new name for a file or folder that is still being written."""
    return f"{PARTIAL_PREFIX}{uuid.uuid4().hex[:12]}{suffix}"


@contextmanager
def atomic_path(target: str | Path) -> Iterator[Path]:
    """Yield a temporary path beside `target`, and rename it to `target` when the block succeeds.

    The temporary name keeps the suffix, since some writers choose their format by it.
    """
    target = Path(target)
    partial = target.with_name(partial_name(target.suffix))
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        _rename(partial, target)
    except OSError as error:
        remedy = "Choose another path, or close the program that holds it."
        remedy = _MAKE_ROOM if error.errno in _NO_ROOM else remedy
        cause = error.strerror or error
        raise InputError(f"{target} cannot be written: {cause}. {remedy}") from error
    except RuntimeError as error:
        if str(error) != "NetCDF: HDF error":  # all that netCDF4 says of a full disk
            raise
        raise InputError(f"{target} cannot be written: {error}. {_MAKE_ROOM}") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def _rename(path: Path, target: Path) -> None:
    """Windows refuses while another job, or a virus scanner, has either file open for a moment."""
    for pause_s in _RENAME_PAUSES_S if sys.platform == "win32" else ():
        with suppress(PermissionError):
            path.replace(target)
            return
        time.sleep(pause_s)
    path.replace(target)


def start_writeback(path: Path) -> None:
    """Have Linux write a file to the disk now, without waiting for it.

    Left alone, it writes gigabytes at a time, and reading a grid waits twice as long for the disk.
    """
    if sys.platform == "linux":
        with suppress(OSError), path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


@contextmanager
def text_file(target: str | Path) -> Iterator[TextIO]:
    """Open a UTF-8 file that is written whole or not at all."""
    with (
        atomic_path(target) as partial,
        partial.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        yield file


def write_text(target: str | Path, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with text_file(target) as file:
        file.write(text)


def write_json(target: str | Path, value: Any) -> None:
    """Write one of the workflow's own records."""
    write_text(target, json.dumps(value))


def read_json(path: str | Path) -> Any:
    """Read one of the workflow's own records."""
    return json.loads(Path(path).read_bytes())


def read_record(path: Path) -> dict[str, Any]:
    """A JSON object that can be made again; empty if it is missing or damaged."""
    try:
        return dict(read_json(path))
    except (OSError, ValueError, TypeError):
        return {}


def checksum(path: Path) -> str | None:
    """The SHA-256 of a file, or None if there is no file to read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def fingerprint(path: str | Path, *, may_read: bool = True) -> str:
    """A text that changes when the file does, even if `cp -p` or unzip kept its size and date.

    On Unix the change time tells that. Windows reports the creation time in its place, so there
    the content is read, if `may_read`: all of a station's file, and both ends of a larger one.
    """
    stat = os.stat(path)  # noqa: PTH116 (called once per weather file at every start)
    if sys.platform != "win32" or not may_read:
        return f"{stat.st_size}-{stat.st_mtime_ns}-{stat.st_ctime_ns}"
    with Path(path).open("rb") as file:
        crc = zlib.crc32(file.read(_SAMPLE_BYTES))
        file.seek(max(file.tell(), stat.st_size - _SAMPLE_BYTES))
        return f"{stat.st_size}-{stat.st_mtime_ns}-{zlib.crc32(file.read(), crc)}"
