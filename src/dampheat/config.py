"""The one typed definition of the config. The schema is generated from it."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from dampheat.errors import InputError
from dampheat.kinetics import Failure, Kinetics, population
from dampheat.quantities import ChamberHumidity, ChamberTemperature
from dampheat.settings import Number, Section, Whole
from dampheat.weather.layout import TableLayout

ENERGYPLUS_INDEX = "https://github.com/NatLabRockies/EnergyPlus/raw/develop/weather/master.geojson"

Mount = Literal[
    "open_rack_glass_polymer",
    "open_rack_glass_glass",
    "close_mount_glass_glass",
    "insulated_back_glass_polymer",
    "kurtz_rack",
    "kurtz_roof",
    "black_panel",
    "faiman",
]


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [] if value is None else [value]


def _country_code(value: Any) -> str:
    import pycountry

    code = str(value).strip().upper()
    if code == "XKX" or pycountry.countries.get(alpha_3=code):  # Kosovo has no official code
        return code
    try:
        remedy = f"write {pycountry.countries.lookup(code).alpha_3}"
    except LookupError:
        remedy = "write one such as IND or DEU"
    raise ValueError(f"{value} is not an ISO 3166 alpha-3 code; {remedy}")


Countries = Annotated[
    tuple[Annotated[str, BeforeValidator(_country_code)], ...], BeforeValidator(_listed)
]
Text = Annotated[str, Field(min_length=1)]


class EnergyPlus(Section):
    """The collection behind the source `energyplus`."""

    index: Text = ENERGYPLUS_INDEX
    """Address or path of the collection's GeoJSON index."""
    countries: Countries = ()
    """ISO 3166 alpha-3 codes; empty means all."""


class Download(Section):
    """How files are fetched."""

    connections: Whole = Field(default=4, ge=1, le=16)
    timeout_s: Number = Field(default=30, gt=0, le=3600)
    """How long a server may stay silent."""
    retries: Whole = Field(default=3, ge=0, le=10)
    """Further attempts at a file within one run."""


class Weather(Section):
    """Where the weather comes from."""

    sources: Annotated[tuple[Text, ...], BeforeValidator(_listed)] = Field(
        default=("sample",), min_length=1
    )
    """Files, folders, globs, zips and addresses; or `sample`, `energyplus`."""
    cache: Text = "weather-cache"
    """Where downloads are kept."""
    energyplus: EnergyPlus = EnergyPlus()
    download: Download = Download()
    tables: Annotated[tuple[TableLayout, ...], BeforeValidator(_listed)] = ()
    """Layouts of plain tables; the first whose `match` fits a file's name applies."""


class KingCoefficients(Section):
    """King et al. (2004): T = T_air + irradiance × exp(a + b × wind)."""

    a: Number = Field(ge=-10, le=-2)
    b: Number = Field(ge=-1, le=0)


class Module(Section):
    """How the module's temperature and humidity follow from the weather."""

    temperature: Mount | KingCoefficients = "open_rack_glass_polymer"
    irradiance: Literal["ghi", "poa", "kurtz"] = "ghi"
    humidity: Literal["rolling_mean", "surface", "ambient"] = "rolling_mean"
    humidity_window_hours: Whole = Field(default=96, ge=1, le=8760)
    tilt_deg: Number | None = Field(default=None, ge=0, le=90)
    """From horizontal; null is the latitude, or a level axis for a tracker."""
    azimuth_deg: Number | None = Field(default=None, ge=0, le=360)
    """Clockwise from north; null faces the equator."""
    tracker: Literal["none", "single_axis"] = "none"
    """With `single_axis`, tilt and azimuth are those of the axis."""
    albedo: Number = Field(default=0.25, ge=0, le=1)
    faiman_u0: Number = Field(default=25.0, ge=5, le=200)
    """Constant heat loss of the `faiman` model, W/(m² K)."""
    faiman_u1: Number = Field(default=6.84, ge=0, le=50)
    """Its heat loss per unit of wind, W s/(m³ K)."""

    @model_validator(mode="after")
    def _orientation_is_used(self) -> Self:
        oriented = (self.tilt_deg, self.azimuth_deg, self.tracker) != (None, None, "none")
        if oriented and self.irradiance == "ghi":
            raise ValueError(
                "tilt_deg, azimuth_deg and tracker have no effect with `irradiance: ghi`; "
                "set `irradiance: poa`, or take them out"
            )
        return self


class Chamber(Section):
    """The test that field years are compared with."""

    temperature_c: ChamberTemperature = 85
    relative_humidity_pct: ChamberHumidity = 85
    hours_to_failure: Annotated[Number, Field(gt=0, le=1e9)] | str | None = Field(
        default=None, union_mode="left_to_right"
    )
    """Mean hours to failure in this test, or a built-in population; adds the lifetime columns."""
    hours_to_failure_sd: Number = Field(default=0, ge=0, le=1e9)
    """Their standard deviation between samples."""

    @field_validator("hours_to_failure")
    @classmethod
    def _population_exists(cls, value: float | str | None) -> float | str | None:
        if isinstance(value, str):
            population(value)
        return value

    @model_validator(mode="after")
    def _scatter_has_a_mean(self) -> Self:
        if self.hours_to_failure_sd and not isinstance(self.hours_to_failure, float):
            raise ValueError("hours_to_failure_sd needs a number in hours_to_failure beside it")
        return self


class Uncertainty(Section):
    """The Monte Carlo over Ea and n."""

    draws: Whole = Field(default=16384, ge=2, le=2**20)
    seed: Whole = Field(default=0, ge=0, lt=2**63)
    percentiles: Annotated[
        tuple[Annotated[Number, Field(gt=0, lt=100)], ...], BeforeValidator(_listed)
    ] = Field(default=(5.0, 50.0, 80.0, 90.0, 95.0), min_length=1, max_length=99)

    @field_validator("percentiles")
    @classmethod
    def _in_percent(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        if max(values) < 1:
            raise ValueError("these look like fractions; write 95 for the 95th percentile")
        return tuple(sorted({round(value, 4) for value in values}))


class Region(Section):
    """The sites in one of `countries` and inside `bbox`. A limit left out lets every site in."""

    title: str = ""
    countries: Countries = ()
    bbox: tuple[Number, Number, Number, Number] | None = None
    """West, south, east, north in degrees. West above east crosses the date line."""

    @field_validator("bbox")
    @classmethod
    def _on_earth(
        cls, bbox: tuple[float, float, float, float] | None
    ) -> tuple[float, float, float, float] | None:
        if bbox is None:
            return None
        west, south, east, north = bbox
        if not -90 <= south < north <= 90:
            raise ValueError("the order is west, south, east, north, with south below north")
        if west == east or not (-180 <= west <= 360 and -180 <= east <= 360) or east - west > 360:
            raise ValueError("west and east must be two different longitudes from -180 to 180")
        return bbox


_EUROPE = (
    "ALB AND AUT BEL BGR BIH BLR CHE CYP CZE DEU DNK ESP EST FIN FRA FRO GBR GGY GIB GRC HRV HUN "
    "IMN IRL ISL ITA JEY LIE LTU LUX LVA MCO MDA MKD MLT MNE NLD NOR POL PRT ROU RUS SMR SRB SVK "
    "SVN SWE UKR VAT XKX"
)
# Built unchecked, since checking a code loads the ISO table at every start.
DEFAULT_REGIONS = {
    "world": Region(title="World"),
    "europe": Region.model_construct(
        title="Europe", countries=tuple(_EUROPE.split()), bbox=(-32.0, 27.0, 60.0, 72.0)
    ),
    "usa": Region.model_construct(title="USA", countries=("USA",)),
    "china": Region.model_construct(title="China", countries=("CHN",)),
    "india": Region.model_construct(title="India", countries=("IND",)),
}


class Scenario(Section):
    """Everything that decides a site's numbers, given its weather."""

    module: Module = Module()
    kinetics: Kinetics = Kinetics()
    test: Chamber = Chamber()
    service_years: Number = Field(default=25, gt=0, le=1000)

    @property
    def failure(self) -> Failure | None:
        """When samples fail: by `test.hours_to_failure`, or else by the kinetics, if they say."""
        hours = self.test.hours_to_failure
        if hours is None:
            return self.kinetics.failure
        if isinstance(hours, str):
            return population(hours)
        return Failure.from_mean(
            hours,
            self.test.hours_to_failure_sd,
            self.test.temperature_c,
            self.test.relative_humidity_pct,
        )


class Compute(Section):
    """How the work is spread. No result depends on it."""

    shards: Whole = Field(default=1, ge=1, le=1000)
    """Snakemake jobs per heavy stage."""
    threads: Whole = Field(default=8, ge=1, le=1024)
    """Cores that a heavy job asks a cluster for. On one machine it takes all of `--cores`."""
    scheduler: Text | None = None
    """Address of a running dask scheduler."""


class Config(Scenario):
    """The whole config, checked. `dampheat.load_config` makes one from YAML."""

    version: Literal[1] = 1
    """Of this format."""
    output: Text = "results"
    weather: Weather = Weather()
    uncertainty: Uncertainty = Uncertainty()
    regions: dict[str, Region] = DEFAULT_REGIONS
    """Added to the default regions; null takes one away."""
    scenarios: dict[str, Scenario] = {}  # noqa: RUF012 (pydantic copies defaults)
    """Each overrides `module`, `kinetics`, `test` and `service_years` key by key."""
    compute: Compute = Compute()

    @field_validator("regions", "scenarios")
    @classmethod
    def _names_fit_files(cls, entries: dict[str, Any]) -> dict[str, Any]:
        for name in entries:
            if not re.fullmatch(r"\w[\w.+ -]{0,63}", name):
                raise ValueError(
                    f"{name!r} becomes part of a file name; use letters, digits and _ . + -"
                )
        if len({name.casefold() for name in entries}) < len(entries):
            raise ValueError("two names differ only in case, and would share a file")
        return entries

    @field_validator("output")
    @classmethod
    def _no_wildcard(cls, path: str) -> str:
        if set(path) & set("{}"):
            raise ValueError("Snakemake reads braces as wildcards; choose a path without them")
        return path

    def for_scenario(self, name: str | None) -> "Config":
        """The config with the scenario `name` in force; None is the main one."""
        if name and name not in self.scenarios:
            known = ", ".join(self.scenarios) or "none"
            raise InputError(f"The config has no scenario {name}. Its scenarios: {known}.")
        return self.model_copy(
            update={"scenarios": {}, **dict(self.scenarios[name] if name else {})}
        )
