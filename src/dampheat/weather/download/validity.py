"""Whether a body may enter the cache: it is whole, and it is weather or an archive.

Whether the weather is any good is left to the readers, which explain that better.
"""

import codecs
import gzip
import json
import re
import zipfile
import zlib
from typing import IO

from dampheat.weather.download.failures import DownloadError
from dampheat.weather.sources import ZIP_ERRORS

#: The most that one address may send, and the most that is unpacked to check an archive.
MAX_BYTES = 4 * 2**30
_SAMPLE_BYTES = 2**16
_BINARY_WEATHER = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF", b"GRIB")
#: An EPW with fewer rows lacks more of a year than any repair can fill.
_FEWEST_ROWS = 8760 * 0.95


class _CutError(Exception):
    """The body ends early."""


def check_weather(body: IO[bytes], length_confirmed: bool) -> None:
    """Raise DownloadError with the cause, unless the body looks whole and like weather.

    `length_confirmed` says that the server stated the length, or marked the end, and kept to it.
    """
    try:
        _check(body, length_confirmed)
    except _CutError as error:
        # If all of it has arrived, the server's own copy is cut.
        raise DownloadError(str(error), retry=True, permanent=length_confirmed) from None


def _check(body: IO[bytes], length_confirmed: bool) -> None:
    body.seek(0)
    magic = body.read(4)
    body.seek(0)
    if magic == b"PK\x03\x04":
        _check_zip(body)
    elif magic.startswith(b"\x1f\x8b"):
        try:
            with gzip.GzipFile(fileobj=body, mode="rb") as unpacked:
                _check_text(*_ends(unpacked), length_confirmed=True)
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise _CutError("its gzip data is cut or damaged") from None
    elif magic not in _BINARY_WEATHER:
        head, tail, lines = _ends(body)
        _check_text(head, tail, lines, length_confirmed)
        if head.startswith(b"{") and not length_confirmed:
            _check_json(body)


def is_epw(body: IO[bytes]) -> bool:
    """Whether the body is an EPW as plain text."""
    body.seek(0)
    return _starts_as_epw(_ascii(body.read(256)))


def _starts_as_epw(head: bytes) -> bool:
    return head.lstrip(b'"').upper().startswith(b"LOCATION")


def _ascii(sample: bytes) -> bytes:
    """The sample with its ASCII legible, whether it came as UTF-8, Latin-1 or UTF-16."""
    for mark in (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        sample = sample.removeprefix(mark)
    return sample.replace(b"\0", b"").lstrip()


def _ends(stream: IO[bytes] | gzip.GzipFile) -> tuple[bytes, bytes, int]:
    """The start, the end and the number of lines."""
    head = tail = b""
    feeds = returns = 0
    while block := stream.read(16 * _SAMPLE_BYTES):
        head = head or block[:_SAMPLE_BYTES]
        tail = (tail + block[-_SAMPLE_BYTES:])[-_SAMPLE_BYTES:]
        feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
        if stream.tell() > MAX_BYTES:
            cause = f"it unpacks to more than the limit of {MAX_BYTES // 2**30} GiB"
            raise DownloadError(cause, permanent=True)
    return _ascii(head), _ascii(tail), max(feeds, returns)


def _check_zip(body: IO[bytes]) -> None:
    try:
        with zipfile.ZipFile(body) as archive:
            small = sum(member.file_size for member in archive.infolist()) <= MAX_BYTES
            if small and archive.testzip():
                raise _CutError("the zip is damaged")
    except RuntimeError:
        return  # It has a password or a rare compression, but it is whole.
    except ZIP_ERRORS:
        raise _CutError("the zip is cut or damaged") from None


def _check_json(body: IO[bytes]) -> None:
    body.seek(0)
    try:
        json.load(body)
    except (ValueError, RecursionError):
        raise _CutError("its JSON is cut") from None


def _check_text(head: bytes, tail: bytes, lines: int, length_confirmed: bool) -> None:
    if not head:
        raise DownloadError("it is empty", retry=True)
    if head.startswith(b"<"):
        raise DownloadError("the server sent a web page in place of the file")
    rows = [row for row in tail.splitlines() if row.strip(b' \t,;"\x1a')]
    if _starts_as_epw(head):
        _check_epw_end(head, rows, lines, length_confirmed)
        return
    # Weather is mostly figures. Prose has next to none, and random bytes have 4%.
    if len(re.findall(rb"\d", tail)) < max(100, len(b"".join(tail.split())) / 10):
        raise DownloadError("what the server sent is not weather: it holds hardly any numbers")
    if not length_confirmed and not head.startswith(b"{") and not tail.endswith((b"\n", b"\r")):
        raise _CutError("it ends in the middle of a row")


def _fields(row: bytes) -> list[bytes]:
    return [field.strip(b' "') for field in row.split(b";" if b";" in row else b",")]


def _check_epw_end(head: bytes, rows: list[bytes], lines: int, length_confirmed: bool) -> None:
    """An EPW says in its header on which day it ends, so a cut shows even between two rows."""
    if len(rows) < 2 or len(_fields(rows[-1])) < min(32, len(_fields(rows[-2]))):
        raise _CutError("it ends in the middle of a row")
    period = re.search(rb"DATA PERIODS.*?(\d+) */ *(\d+)(?:/ *\d+)?[ ,;]*[\r\n]", head)
    month, day = map(int, period.groups()) if period else (12, 31)
    last_hour = [int(field) for field in _fields(rows[-1])[1:4] if field.isdigit()]
    if last_hour != [month, day, 24] and (lines < _FEWEST_ROWS or not length_confirmed):
        raise _CutError(f"it is cut: it stops after {lines:,} lines, before its last day ends")
