"""From bytes in any usual encoding to UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from dampheat.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Windows-1252, with its five unassigned bytes read as Latin-1 does.
_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))

_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as .xlsx or CSV",
    b"%PDF": "a PDF document. Use the data file itself",
    b"\x89PNG": "an image. Use the data file itself",
    b"\xff\xd8\xff": "an image. Use the data file itself",
    b"7z\xbc\xaf": "a 7z archive. Unpack it first",
    b"Rar!": "a RAR archive. Unpack it first",
    b"BZh9": "a bzip2 archive. Unpack it first",
    b"\xfd7zXZ": "an xz archive. Unpack it first",
    b"PAR1": "a Parquet file. Save it as CSV",
    b"GRIB": "a GRIB file. Unpack it, and list it as a file of its own",
    b"\x89HDF": "NetCDF or HDF5. Unpack it if need be, and give it the extension .nc",
    b"CDF\x01": "NetCDF. Unpack it if need be, and give it the extension .nc",
    b"CDF\x02": "NetCDF. Unpack it if need be, and give it the extension .nc",
    b"version https://git-lfs": "a Git LFS pointer. Run `git lfs pull` for the file itself",
}
_HEAD_BYTES = 4096
_PADDING = b"\x00\x1a"
_MARKUP = re.compile(rb"\s*<(!doctype|!--|html|head|body|\?xml|meta|title|div|h1|script)", re.I)


def as_utf8(content: bytes) -> bytes:
    """The whole of `utf8_blocks`."""
    return b"".join(utf8_blocks([content]))


def utf8_blocks(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Text in UTF-8, UTF-16, UTF-32, Latin-1 or Windows-1252 as blocks of whole lines in UTF-8.

    `\\n` ends each line. A carriage return may remain before it, since taking those out costs
    more than parsing them.
    """
    blocks = iter(blocks)
    first = next(blocks)
    _refuse_other_kinds(first)
    blocks = chain([first], blocks)
    if encoding := _wide_encoding(first[:_HEAD_BYTES]):
        blocks = (text.encode() for text in codecs.iterdecode(blocks, encoding, "replace"))
    blocks = _whole_lines(blocks)
    head = next(blocks).removeprefix(codecs.BOM_UTF8).rstrip(_PADDING)
    if not head or head.isspace():
        raise InputError("it is empty. Download or export it again.")
    if head.count(0, 0, _HEAD_BYTES) > min(len(head), _HEAD_BYTES) / 400 + 1:
        raise InputError("it holds binary data, not text. Save it as CSV or .xlsx.")
    if _MARKUP.match(head):
        raise InputError(
            "it is an HTML or XML page, such as a failed download leaves. Download the file again."
        )
    yield _cleaned(head)
    yield from (_cleaned(block.rstrip(_PADDING)) for block in blocks)


def _whole_lines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    held = next(blocks, b"")
    for block in blocks:
        end = held.rfind(b"\n") + 1 or held.rfind(b"\r") + 1 or len(held)
        yield held[:end]
        held = held[end:] + block
    yield held


def _cleaned(text: bytes) -> bytes:
    # As signed bytes, only zeros and what is not ASCII are below 1, and one pass finds both.
    if np.frombuffer(text, np.int8).min(initial=1) < 1:
        text = text.replace(b"\x00", b" ")  # as exports of fixed width pad their cells
        # Most often only a name in the header needs decoding.
        end = text.find(b"\n", _HEAD_BYTES) + 1
        head, rest = (text[:end], rest) if (rest := text[end:]).isascii() else (text, b"")
        text = _to_utf8(head).replace(codecs.BOM_UTF8, b"") + rest
    if re.search(rb"\r[^\n]", text[:_HEAD_BYTES]) or b"\n" not in text:
        text = plain_line_ends(text)
    return text


def plain_line_ends(text: bytes) -> bytes:
    """Text with no carriage return."""
    if b"\r" not in text:
        return text
    return text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _refuse_other_kinds(content: bytes) -> None:
    for magic, kind in _NOT_TEXT.items():
        if content.startswith(magic):
            raise InputError(f"it is {kind}.")
    if content[257:263] in (b"ustar\x00", b"ustar "):
        raise InputError("it is a tar archive. Unpack it first.")


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _to_utf8(content: bytes) -> bytes:
    try:
        content.decode()
    except UnicodeDecodeError:
        return codecs.charmap_decode(content, "strict", _WESTERN)[0].encode()
    return content
