import gzip
import io
import json
from collections import Counter

import pytest

from dampheat.weather.download.index import parse_index

URL = "https://x.test/IND/a.epw?lat=1&lon=2"


@pytest.mark.parametrize(
    "link",
    [f"<a href={URL}>x</a>", f'<A HREF="{URL.replace("&", "&amp;")}">', f"<a href='{URL}'>", URL],
)
def test_forms_of_the_link(link):
    index = json.dumps({"features": [{"properties": {"epw": link}}]}).encode("utf-8-sig")
    (listing,) = parse_index(io.BytesIO(index))
    assert (listing.url, listing.name, listing.country) == (URL, "a.epw", "IND")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"<html>", "web page"),
        (b'{"features": [', "not whole GeoJSON"),
        (b'{"features": [3]}', "not whole GeoJSON"),
        (b'{"features": [{"properties": null}]}', "none of its features"),
        (gzip.compress(b"{}" * 99)[:-9], "cut or damaged"),
    ],
)
def test_other_content_is_refused(content, cause):
    with pytest.raises(ValueError, match=cause):
        parse_index(io.BytesIO(content))


@pytest.mark.reference
def test_the_real_index(reference):
    with (reference / "weather/energyplus-index.geojson.gz").open("rb") as file:
        listings = parse_index(file)
    countries = Counter(listing.country for listing in listings)
    assert len({listing.url for listing in listings}) == 3033
    assert all(listing.name.endswith(".epw") for listing in listings)
    assert "" not in countries
    assert next(each.country for each in listings if each.name == "CZ01RV2.epw") == "USA"
