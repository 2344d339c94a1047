import gzip
import io
import random
import zipfile

import pytest

from dampheat.weather.download.failures import DownloadError
from dampheat.weather.download.validity import check_weather
from weather_server import sample_epw, short_epw

TABLE = b"time,temp_air\n" + b"2020-01-01 00:00,21.5\n" * 50


def zipped(content, compression=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", compression) as archive:
        archive.writestr("a.epw", content)
    return packed.getvalue()


def verdict(body, length_confirmed=False):
    try:
        check_weather(io.BytesIO(body), length_confirmed)
    except DownloadError as error:
        return str(error)
    return "accepted"


@pytest.mark.parametrize(
    "rewrite",
    [
        bytes.rstrip,
        gzip.compress,
        zipped,
        lambda epw: epw.decode().encode("utf-16"),
        lambda epw: b"\r".join(epw.splitlines()),
        lambda epw: epw.replace(b",", b";").replace(b".", b",") + b";;;\n",
    ],
)
def test_whole_files_enter_even_if_they_are_no_year(rewrite):
    assert verdict(rewrite(short_epw())) == "accepted"


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
def test_a_cut_shows_without_a_stated_length(pack):
    body = pack(short_epw())
    assert "accepted" not in {verdict(body[:end]) for end in range(0, len(body) - 30, 7)}


@pytest.mark.parametrize("compression", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_damaged_zip_is_named_whatever_its_compression(compression):
    body = zipped(short_epw(), compression)
    assert verdict(body) == "accepted"
    assert "damaged" in verdict(body[:200] + bytes(60) + body[260:])


def test_a_whole_zip_with_a_password_enters():
    body = bytearray(zipped(short_epw()))
    body[body.rindex(b"PK\x01\x02") + 8] |= 1  # the directory's flag for encryption
    assert verdict(body) == "accepted"


def test_a_stated_length_excuses_a_gap_but_not_half_a_year():
    lines = sample_epw().splitlines(keepends=True)
    assert verdict(b"".join(lines[:-3]), length_confirmed=True) == "accepted"
    assert "is cut" in verdict(b"".join(lines[:4000]), length_confirmed=True)


def test_tables_and_json():
    numbers = b'{"t": [' + b"21.5," * 99 + b"1]}"
    assert [verdict(TABLE), verdict(numbers)] == ["accepted"] * 2
    assert "middle of a row" in verdict(TABLE[:-3])
    assert "JSON is cut" in verdict(numbers[:-3])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"\xef\xbb\xbf\n<html>" + TABLE, "web page"),
        (gzip.compress(b"<?xml version='1.0'?><Error/>"), "web page"),
        (b'{"errors": ["API key invalid"]}', "not weather"),
        (random.Random(0).randbytes(10**5), "not weather"),
    ],
    ids=["html", "xml", "json", "noise"],
)
def test_what_is_not_weather(body, cause):
    assert cause in verdict(body, length_confirmed=True)


@pytest.mark.reference
def test_every_real_file_enters(reference):
    paths = [*(reference / "weather/epw").iterdir(), *(reference / "weather/other").iterdir()]
    assert len(paths) > 100
    for path in paths:
        body = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        assert verdict(body, length_confirmed=".epw" not in path.name) == "accepted", path.name
