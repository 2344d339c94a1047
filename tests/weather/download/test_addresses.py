import subprocess
import sys

import pytest

from dampheat.weather.download.addresses import file_name, is_remote, public_address


def test_remote_sources():
    sources = ["energyplus", "HTTPS://x.test/a.epw", "sample", "http-files/a.epw", "./energyplus"]
    assert [is_remote(source) for source in sources] == [True, True, False, False, False]


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("https://me:p@ss@x.test/a.epw#token", "https://x.test/a.epw"),
        ("https://me:p/s?s@x.test/a.epw", "https://x.test/a.epw"),
        ("https://x.test:8080/v@2/a.epw", "https://x.test:8080/v@2/a.epw"),
        (
            "https://x.test/a?API_KEY=k&email=a@b&lat=4",
            "https://x.test/a?API_KEY=***&email=***&lat=4",
        ),
        ("https://x.test/a.epw?c2VjcmV0==", "https://x.test/a.epw?***"),
        ("https://x.test/a.epw;session=k", "https://x.test/a.epw"),
    ],
)
def test_secrets_are_masked(url, shown):
    assert public_address(url) == shown


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("S%C3%A3o%20Paulo.epw?key=1", "São Paulo.epw"),
        ("%2E%2E", "weather"),
        (".record.json", "record.json"),
        ("a" * 300 + ".epw", "a" * 196 + ".epw"),
    ],
)
def test_names(path, name):
    assert file_name(f"https://x.test/{path}") == name


def test_what_every_start_imports_is_light():
    code = "import sys, dampheat.weather.download.cache; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"requests", "numpy", "pydantic"}.isdisjoint(loaded)
