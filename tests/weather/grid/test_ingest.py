import dataclasses
import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pydantic import TypeAdapter

from dampheat.analysis.sites import analyse_stress
from dampheat.analysis.stress import HourlyStress
from dampheat.config.loading import load_config
from dampheat.weather.grid.deflated import read_deflated
from dampheat.weather.grid.ingest import GridIngest
from dampheat.weather.grid.source import inspect_file
from dampheat.weather.store.parts import as_dataset, read_part
from grids import Reanalysis, ingest, stations, stored_cells

ERA5, LAND = Reanalysis(), Reanalysis(land=True)
TOLERANCES = {"air_temp_c": 0.01, "air_rh_pct": 0.05, "wind_m_s": 0.01, "ghi_w_m2": 0.3}


def assert_holds(cells, *grids):
    """Every hour of every cell is its station's. ERA5-Land cannot give the last hour's sunlight."""
    expected = {place: each for grid in grids for place, each in grid.expected().items()}
    assert cells.keys() == expected.keys()
    for place, (_, hourly) in expected.items():
        for name, tolerance in TOLERANCES.items():
            hours = slice(-1 if grids[0].land and name == "ghi_w_m2" else None)
            assert np.abs(cells[place][name] - hourly[name])[hours].max() < tolerance, (place, name)


def statuses(result):
    return [record.status for record in result.records]


def hours_of_test(weather):
    config = load_config({"uncertainty": {"draws": 16}})
    arrays = {name: each.values for name, each in weather.variables.items()}
    return analyse_stress(HourlyStress(arrays, config.module), config)["test_hours"]


@pytest.mark.parametrize(
    ("grid", "form"),
    [
        (ERA5, {"zipped": True}),
        (Reanalysis(year=2020, west=359.5), {"packed": True}),
        (Reanalysis(land=True, year=2020, west=150, step=0.1), {}),
        (Reanalysis(land=True, west=250.1, step=0.1), {"packed": True}),
    ],
    ids=["era5-zips", "era5-packed-leap", "land-leap", "land-packed"],
)
def test_a_cell_gives_its_stations_weather_and_test_hours(tmp_path, grid, form):
    result = ingest(tmp_path, *grid.write_months(tmp_path, **form)[::-1])

    assert statuses(result) == ["ok"] * 12
    assert result.latitude == tuple(grid.latitude[::-1])
    assert result.longitude == tuple(((grid.longitude + 180) % 360 - 180).round(4))
    assert_holds(stored_cells(tmp_path, result), grid)
    (part,) = result.parts
    assert [path.name for path in (tmp_path / part.part).parent.iterdir()] == [
        (tmp_path / part.part).name
    ]
    cells, expected = read_part(tmp_path / part.part), grid.expected()
    places = zip(cells.latitude.values, cells.longitude.values, strict=True)
    own = as_dataset([expected[place][0] for place in places])
    np.testing.assert_allclose(hours_of_test(cells), hours_of_test(own), rtol=1e-5)


def with_expver(data):
    early = data.valid_time < np.datetime64("2021-10-01T07")
    return xr.concat([data.where(early), data.where(~early)], pd.Index([1, 5], name="expver"))


def in_other_units(data):
    return data.assign(
        t2m=(data.t2m - 273.15).assign_attrs(units="degrees_Celsius"),
        ssrd=(data.ssrd / 3600).assign_attrs(units="W/m^2"),
    )


def hour_ending_year(data):
    times = data.valid_time.values.copy()
    times[0] = np.datetime64("2022-01-01")
    return data.assign_coords(valid_time=times).sortby("valid_time")


def july_to_june(data):
    late = data.sel(valid_time=slice("2021-07", None))
    late = late.assign_coords(valid_time=late.valid_time - np.timedelta64(365, "D"))
    return xr.concat([late, data.sel(valid_time=slice(None, "2021-06"))], "valid_time")


FORMS = {
    "expver": lambda data: [with_expver(data)],
    "one number": lambda data: [data.expand_dims(number=[0])],
    "time last": lambda data: [data.transpose("longitude", "latitude", "valid_time")],
    "short names": lambda data: [data.rename(latitude="lat", longitude="lon", valid_time="time")],
    "one file a variable": lambda data: [data[[name]] for name in data],
    "other units": lambda data: [in_other_units(data)],
    "no units": lambda data: [data.drop_attrs()],
    "twice": lambda data: [data, data.isel(valid_time=slice(2000))],
    "halves in two orders": lambda data: [
        data.isel(valid_time=slice(4001)),
        data.isel(valid_time=slice(4001, None)).sortby("latitude"),
    ],
    "time reversed": lambda data: [data.isel(valid_time=slice(None, None, -1))],
    "ends at midnight": lambda data: [hour_ending_year(data)],
    "noleap": lambda data: [data.convert_calendar("noleap", dim="valid_time")],
}


@pytest.mark.parametrize("form", FORMS)
def test_other_forms_give_the_same_cells(tmp_path, form):
    result = ingest(tmp_path, *FORMS[form](LAND.dataset()))
    assert set(statuses(result)) == {"ok"}
    assert_holds(stored_cells(tmp_path, result), LAND)


@pytest.mark.parametrize("gap", [np.nan, 9.97e36, -1e15])
def test_wind_is_the_same_from_one_file_as_from_two(tmp_path, gap):
    data = LAND.dataset()
    data.v10[100:103] = gap
    together = ingest(tmp_path, data)
    cells = stored_cells(tmp_path, together)
    assert "wind speed: 3 missing hours filled" in together.records[0].message
    apart = ingest(tmp_path, data.drop_vars("v10"), data[["v10"]])
    np.testing.assert_equal(stored_cells(tmp_path, apart), cells)


def test_twelve_months_of_two_years_are_one_year(tmp_path):
    result = ingest(tmp_path, july_to_june(ERA5.dataset()))
    assert result.records[0].message == "2020 to 2021: 6 cells used."
    assert_holds(stored_cells(tmp_path, result), ERA5)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("version", [2, 3])
def test_zarr(tmp_path, version):
    LAND.dataset().chunk(valid_time=3000, latitude=1).to_zarr(tmp_path / "a", zarr_format=version)
    assert_holds(stored_cells(tmp_path, ingest(tmp_path, tmp_path / "a")), LAND)


def test_several_years_give_parts_of_their_own_and_a_part_year_is_named(tmp_path):
    leap = Reanalysis(land=True, year=2020)
    rest = Reanalysis(land=True, year=2022).dataset().isel(valid_time=slice(24 * 334))
    result = ingest(tmp_path, xr.concat([leap.dataset(), LAND.dataset()], "valid_time"), rest)
    assert statuses(result) == ["ok", "rejected"]
    assert "2022 is rejected as part of a year" in result.records[1].message
    assert_holds(stored_cells(tmp_path, result, 2020), leap)
    assert_holds(stored_cells(tmp_path, result, 2021), LAND)


def test_0_and_360_are_one_column(tmp_path):
    grid = Reanalysis((1, 4), west=0, step=90)
    data = grid.dataset()
    again = data.isel(longitude=[0]).assign_coords(longitude=[360.0])
    result = ingest(tmp_path, xr.concat([data, again], "longitude"))
    assert result.longitude == (-180, -90, 0, 90)
    assert_holds(stored_cells(tmp_path, result), grid)


def test_tiles_join_on_regular_axes(tmp_path):
    data, apart = ERA5.dataset(), Reanalysis((1, 2), north=49, west=101.5)
    tiles = [data.isel(longitude=[0, 1]), data.isel(longitude=[1, 2]), apart.dataset()]
    result = ingest(tmp_path, *tiles)
    assert statuses(result) == ["ok"] * 3
    assert result.latitude == (49, 49.25, 49.5, 49.75, 50)
    assert result.longitude == tuple(100 + np.arange(8) / 4)
    assert_holds(stored_cells(tmp_path, result), ERA5, apart)


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (Reanalysis(west=100.25), "overlaps that of 0.nc"),
        (Reanalysis(west=110, step=0.1), "unlike those of 0.nc"),
        (Reanalysis(west=110.125), "unlike those of 0.nc"),
    ],
)
def test_tiles_that_do_not_fit_are_refused(tmp_path, other, cause):
    result = ingest(tmp_path, ERA5.dataset(), other.dataset())
    assert statuses(result) == ["ok", "rejected"]
    assert cause in result.records[1].message
    assert_holds(stored_cells(tmp_path, result), ERA5)


@pytest.mark.parametrize("name", ["lsm", "FRLAND"])
def test_a_land_sea_mask_keeps_land_and_coasts(tmp_path, name):
    data = ERA5.dataset()
    mask = data.t2m[:1].copy(data=[[[1, 0.01, 0.2], [0, 0.5, 0.51]]]).to_dataset(name=name)
    result = ingest(tmp_path, data, mask)
    assert statuses(result) == ["ok", "ok"]
    kept = {(50, 100), (50, 100.5), (49.75, 100.25), (49.75, 100.5)}
    assert stored_cells(tmp_path, result).keys() == kept
    assert result.tallies[0].outcome.codes == {"coastal_cell": 2}
    assert result.records[0].codes == ("coastal_cell",)


def test_a_unit_that_is_assumed_is_reported(tmp_path):
    assert ingest(tmp_path, ERA5.dataset().drop_attrs()).records[0].codes == ("unit_assumed",)


def test_shards_cores_and_slabs_change_nothing(tmp_path, monkeypatch):
    data = Reanalysis((5, 15), land=True).dataset()
    data.t2m[100:103, 1:, 0] = np.nan
    data.d2m[:600, ::2, 1] = np.nan
    for variable in data.values():
        variable.encoding["chunksizes"] = (5000, 4, 8)
    whole = ingest(tmp_path, data)
    assert whole.records[0].status == "suspect"
    assert "57 cells used; 4 repaired (first 49°N 100°E: air temp" in whole.records[0].message
    assert "3 rejected (first 49°N 100.25°E: relative humidity" in whole.records[0].message
    cells = stored_cells(tmp_path, whole)

    sharded = ingest(tmp_path, tmp_path / "0.nc", shards=8)
    monkeypatch.setattr("dampheat.weather.grid.slabs.SLAB_VALUES", 100_000)
    monkeypatch.setattr("dampheat.weather.grid.slabs.LARGEST_SLAB_VALUES", 100_000)
    monkeypatch.setattr("dampheat.weather.grid.cells.BLOCK_VALUES", 13 * 8760)
    for split in (sharded, ingest(tmp_path, tmp_path / "0.nc", cores=2)):
        assert dataclasses.replace(split, parts=whole.parts) == whole
        np.testing.assert_equal(stored_cells(tmp_path, split), cells)


@pytest.mark.parametrize(
    ("encoding", "fast"),
    [
        ({"shuffle": True}, True),
        ({"shuffle": False, "_FillValue": 1e15}, True),
        ({"_FillValue": -9999.0}, False),
        ({"scale_factor": 2.0}, False),
    ],
)
def test_compressed_chunks_give_what_xarray_reads(tmp_path, encoding, fast):
    data = Reanalysis((5, 7), land=True).dataset().isel(valid_time=slice(50))[["t2m"]]
    data.t2m.encoding = {"zlib": True, "chunksizes": (16, 2, 3), **encoding}
    data.to_netcdf(tmp_path / "a.nc")
    (source,) = inspect_file((0, tmp_path / "a.nc", tmp_path))
    (field,) = source.fields
    assert field.deflated == fast
    if fast:
        window = (slice(3, 50), slice(1, 5), slice(2, 5))
        values = field.convert(read_deflated(tmp_path / "a.nc", "t2m", window))
        np.testing.assert_array_equal(values, data.t2m.values[window] - np.float32(273.15))


def test_memory_follows_the_slab_and_not_the_grid(tmp_path, monkeypatch):
    monkeypatch.setattr("dampheat.weather.grid.slabs.SLAB_VALUES", 2**19)
    monkeypatch.setattr("dampheat.weather.grid.cells.BLOCK_VALUES", 8 * 8760)
    data = Reanalysis((16, 16)).dataset()
    data.to_netcdf(tmp_path / "a.nc")
    tracemalloc.start()
    result = ingest(tmp_path, tmp_path / "a.nc")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sum(part.cells for part in result.parts) == 256
    assert peak < data.nbytes / 4


def pvlib_sites(count=3):
    names = {"temp_air": "air_temp_c", "relative_humidity": "air_rh_pct", "wind_speed": "wind_m_s"}
    names |= {name: f"{name}_w_m2" for name in ("ghi", "dni", "dhi")}
    years = stations()[:count]
    in_utc = {
        name: (
            ("site", "time"),
            [np.roll(y.hourly[ours], -int(y.site.utc_offset_h)) for y in years],
        )
        for name, ours in names.items()
    }
    places = {
        name: ("site", [getattr(year.site, name) for year in years])
        for name in ("latitude", "longitude")
    }
    times = ERA5.times + pd.Timedelta(30, "min")
    return xr.Dataset(in_utc, {"time": times, "site": list("cab")[:count], **places})


def hours_of_sites(folder, result):
    years = [year for record in result.records for year in record.years]
    return {y.site_id: hours_of_test(read_part(folder / y.part))[y.row] for y in years}


def half_hourly(data):
    halves = [
        data.assign(temp_air=data.temp_air + sign).assign_coords(
            time=data.time + np.timedelta64(15 * sign, "m")
        )
        for sign in (-1, 1)
    ]
    return xr.concat(halves, "time").sortby("time")


def with_bounds(data):
    ends = data.time.values + np.timedelta64(30, "m")
    bounds = np.column_stack([ends - np.timedelta64(1, "h"), ends])
    data = data.assign_coords(time=("time", ends, {"bounds": "span"}), span=(("time", "n"), bounds))
    data.time.encoding["units"] = "hours since 2021-01-01"
    return data


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda data: data,
        half_hourly,
        with_bounds,
        lambda data: data.assign(
            temp_air=(data.temp_air * 1.8 + 32).assign_attrs(units="degF"),
            relative_humidity=(data.relative_humidity / 100).assign_attrs(units="1"),
            wind_speed=(data.wind_speed * 3.6).assign_attrs(units="km/h"),
            ghi=(data.ghi * 3.6).assign_attrs(units="kJ m-2"),
        ),
    ],
    ids=["plain", "half-hourly", "bounds", "units"],
)
def test_sites_with_pvlibs_names_become_rows(tmp_path, rewrite):
    result = ingest(tmp_path, rewrite(pvlib_sites()), shards=2)
    assert (statuses(result), result.parts, result.latitude) == (["ok"], [], ())
    own = dict(zip(["0-c", "0-a", "0-b"], hours_of_test(as_dataset(stations()[:3])), strict=True))
    assert hours_of_sites(tmp_path, result) == pytest.approx(own, rel=1e-5)
    first = result.records[0].years[0]
    assert (first.site.name, first.site.country, first.site.sun_offset_h) == ("a", "USA", 0.5)
    assert first.site.latitude == stations()[1].site.latitude
    assert np.isfinite(read_part(tmp_path / first.part).dni_w_m2).all()


def test_pvlibs_names_on_a_grid(tmp_path):
    site = pvlib_sites(1).isel(site=0)
    place = {name: [float(site[name])] for name in ("latitude", "longitude")}
    result = ingest(tmp_path, site.reset_coords(drop=True).expand_dims(place))
    (cell,) = stored_cells(tmp_path, result).values()
    np.testing.assert_array_equal(cell["ghi_w_m2"], site.ghi)


def test_sites_without_a_place_keep_their_numbers_and_an_empty_one_is_named(tmp_path):
    data = pvlib_sites().drop_vars(["latitude", "longitude"])
    result = ingest(tmp_path, data.where(data.site != "b"))
    assert hours_of_sites(tmp_path, result).keys() == {"0-a", "0-c"}
    assert "1 rejected (first b: it has no values" in result.records[0].message


def test_a_single_point_is_a_site(tmp_path):
    point = ERA5.dataset().isel(latitude=0, longitude=0)
    result = ingest(tmp_path, point[["t2m", "d2m"]], point[["ssrd", "u10", "v10"]], shards=2)
    assert statuses(result) == ["ok", "ok"]
    own = hours_of_test(as_dataset(stations()[:1]))[0]
    assert hours_of_sites(tmp_path, result) == pytest.approx({"0": own}, rel=1e-4)


def test_the_result_survives_json(tmp_path):
    result = ingest(tmp_path, pvlib_sites(), ERA5.dataset())
    adapter = TypeAdapter(GridIngest)
    text = json.dumps(dataclasses.asdict(result))
    assert repr(adapter.validate_python(json.loads(text))) == repr(result)
    assert repr(adapter.validate_json(adapter.dump_json(result))) == repr(result)
