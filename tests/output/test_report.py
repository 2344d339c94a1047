"""What can be checked of report.html without a browser."""

import json

import numpy as np
import pytest
import shapely
import yaml

import browser
from dampheat.config import Region
from dampheat.output.report.land import STEPS_PER_DEGREE, land, region_frame
from dampheat.output.report.privacy import Scrubber
from reports import MIAMI, altered, embedded, make_report

ONE_SITE = {"miami": altered(MIAMI, name="</script><b>x</b>")}


def test_the_same_run_gives_the_same_file_with_its_licences(tmp_path):
    first, second = (make_report(tmp_path / name, ONE_SITE) for name in ("a.html", "b.html"))
    text = first.read_text(encoding="utf-8")
    assert text == second.read_text(encoding="utf-8")
    assert "default-src 'none'" in text
    assert "d3-geo" in text and "Permission to use" in text
    assert "<b>x</b>" not in text
    assert embedded(first)["scenarios"][0]["texts"]["name"] == ["</script><b>x</b>"]


def test_neither_keys_nor_folders_are_sent_on(tmp_path):
    address = "https://me:SECRET@weather.invalid/a.csv?lat=1&api_key=SECRET"
    layer = {
        "output": "/home/SECRET/results",
        "weather": {
            "sources": [address, "/home/SECRET/epw/", r"C:\Users\SECRET\a.epw"],
            "cache": "~/SECRET/cache",
            "energyplus": {"index": "/home/SECRET/index.geojson"},
        },
        "kinetics": {"source": "Fitted to /home/SECRET/chamber.csv"},
        "compute": {"scheduler": "tcp://SECRET.invalid:8786"},
    }
    rejected = [
        ("/home/a SECRET/bad.epw", "/home/a SECRET/bad.epw is empty"),
        (address, f"{address} gave status 403"),
    ]
    data = embedded(make_report(tmp_path / "report.html", ONE_SITE, layer, rejected))
    assert "SECRET" not in json.dumps(data)
    assert data["files"]["rejected"][0] == ["bad.epw", "bad.epw is empty"]
    assert yaml.safe_load(data["config"])["weather"]["sources"][1:] == ["epw", "a.epw"]


@pytest.mark.parametrize("files", [[], ["data/a.epw"]])
def test_slashes_that_are_no_folders_stay(files):
    text = "GHI over 1400 W/m² at 85 °C/85% RH and/or wind in m/s on 1/2/2020, GOA / PANJIM"
    assert Scrubber(files)(text) == text


def test_every_outline_turns_the_way_that_d3_needs():
    for rings in land():
        for index, steps in enumerate(rings):
            vertices = np.reshape(steps, (-1, 2)).cumsum(axis=0)
            assert (vertices[0] == vertices[-1]).all()
            assert shapely.LinearRing(vertices / STEPS_PER_DEGREE).is_ccw == (index > 0)


def test_a_frame_may_cross_the_date_line():
    longitudes = [longitude for longitude, _ in region_frame(Region(bbox=(170, -25, -170, -10)))]
    assert min(map(abs, longitudes)) == 170
    assert region_frame(Region()) is None


@pytest.mark.parametrize(("required", "outcome"), [("", pytest.skip), ("1", pytest.fail)])
def test_a_missing_browser_is_never_passed_over_in_silence(monkeypatch, required, outcome):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("DAMPHEAT_REQUIRE_BROWSER", required)
    with pytest.raises(outcome.Exception, match="not opened"), browser.chromium():
        pass
