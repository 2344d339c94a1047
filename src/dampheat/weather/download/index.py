"""The index of the EnergyPlus collection: GeoJSON whose `epw` property is an HTML anchor."""

import gzip
import json
import re
import zlib
from dataclasses import dataclass
from html import unescape
from typing import IO, Any

from dampheat.weather.download.addresses import file_name, is_address, public_address, safe_name

#: The real index has 4 MB.
MAX_INDEX_BYTES = 100_000_000
_HREF = re.compile(r"""href\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""", re.IGNORECASE)


@dataclass(frozen=True)
class Listing:
    """One site of the index. `url` is empty if the index gives no http or https address."""

    url: str
    name: str
    country: str


def parse_index(file: IO[bytes]) -> list[Listing]:
    """The sites of a plain or gzipped index. Raises ValueError with the cause for anything else."""
    start = file.tell()
    packed = file.read(2) == b"\x1f\x8b"
    file.seek(start)
    try:
        content = (gzip.GzipFile(fileobj=file, mode="rb") if packed else file).read(
            MAX_INDEX_BYTES + 1
        )
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise ValueError("its gzip data is cut or damaged") from None
    if len(content) > MAX_INDEX_BYTES:
        raise ValueError(f"it is larger than the limit of {MAX_INDEX_BYTES // 10**6} MB")
    try:
        properties = [feature["properties"] or {} for feature in json.loads(content)["features"]]
        listings = [_listing(entry) for entry in properties]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        page = content.lstrip()[:1] == b"<"
        raise ValueError("it is a web page" if page else "it is not whole GeoJSON") from None
    if not any(listing.url for listing in listings):
        raise ValueError("none of its features has an http address in the property `epw`")
    return listings


def _listing(properties: dict[str, Any]) -> Listing:
    link, title = str(properties.get("epw") or ""), str(properties.get("title") or "")
    anchor = _HREF.search(link)
    url = (unescape("".join(anchor.groups(""))) if anchor else link).strip()
    if not is_address(url):
        return Listing("", safe_name(title), _country(title, ""))
    return Listing(url, file_name(url), _country(file_name(url), url) or _country(title, ""))


def _country(name: str, url: str) -> str:
    """From the name, or else the folder: California's climate zones have names like CZ01RV2."""
    codes = re.findall(r"^[A-Z]{3}(?=_)", name) or re.findall(
        r"/([A-Z]{3})(?=/)", public_address(url)
    )
    return codes[0] if codes else ""
