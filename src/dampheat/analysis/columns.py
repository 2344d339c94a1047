"""The columns of the site table: their order, meaning and units."""

from typing import NamedTuple

from dampheat.config import Config

TEXT_COLUMNS = ("site_id", "name", "country", "source", "quality", "notes")
IDENTITY = (
    "site_id",
    "name",
    "country",
    "source",
    "latitude",
    "longitude",
    "elevation_m",
    "quality",
)
WITH_PERCENTILES = ("test_hours", "acceleration_factor", "lifetime_years")


class Quantity(NamedTuple):
    """A column's meaning, and its unit as CF spells it."""

    label: str
    units: str


#: In the order of the table, where the percentiles follow their quantity.
QUANTITIES = {
    "acceleration_factor": Quantity("Acceleration factor of the test over the field", "1"),
    "test_hours": Quantity("Test hours that equal the service life", "hour"),
    "test_hours_ea_low": Quantity("Test hours with Ea at the low end of its interval", "hour"),
    "test_hours_ea_high": Quantity("Test hours with Ea at the high end of its interval", "hour"),
    "test_hours_n_low": Quantity("Test hours with n at the low end of its interval", "hour"),
    "test_hours_n_high": Quantity("Test hours with n at the high end of its interval", "hour"),
    "field_years_per_1000h": Quantity("Field years that 1,000 test hours equal", "common_year"),
    "module_temp_mean_c": Quantity("Mean module temperature", "degC"),
    "module_temp_p98_c": Quantity("98th percentile of module temperature", "degC"),
    "module_temp_max_c": Quantity("Highest module temperature", "degC"),
    "module_rh_mean_pct": Quantity("Mean module relative humidity", "percent"),
    "equivalent_temp_c": Quantity("Constant temperature that ages as fast", "degC"),
    "effective_rh_pct": Quantity("Constant relative humidity that ages as fast", "percent"),
    "air_temp_mean_c": Quantity("Mean air temperature", "degC"),
    "iec_63126_level": Quantity("IEC TS 63126 temperature level; 3 is beyond the standard", "1"),
    "lifetime_years": Quantity("Years to failure in the field", "common_year"),
    "failure_probability": Quantity("Probability of failure within the service life", "1"),
}
_LIFETIME = ("lifetime_years", "failure_probability")


def percentile_column(quantity: str, percent: float) -> str:
    """`test_hours_p05`, `test_hours_p97_5`."""
    whole, _, fraction = f"{percent:07.4f}".rstrip("0").partition(".")
    return f"{quantity}_p{whole}" + (f"_{fraction}" if fraction else "")


def quantities(config: Config) -> list[str]:
    """The keys of `QUANTITIES` that this config gives."""
    return [name for name in QUANTITIES if config.failure or name not in _LIFETIME]


def percentile_columns(quantity: str, config: Config) -> list[str]:
    """The columns of one quantity's percentiles, if it has any."""
    percentiles = config.uncertainty.percentiles if quantity in WITH_PERCENTILES else ()
    return [percentile_column(quantity, percent) for percent in percentiles]


def number_columns(config: Config) -> list[str]:
    """Every computed column, in order."""
    return [
        column
        for name in quantities(config)
        for column in (name, *percentile_columns(name, config))
    ]
