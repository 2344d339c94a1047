"""From ECMWF's `ssrd` to the mean irradiance of each hour.

ERA5 sums over the hour that ends at the timestamp. ERA5-Land sums from 00 UTC to the timestamp, so
that its 00:00 holds the whole day before; but its time series and many copies are hourly again.
Names and attributes are the same in all of them, so only the values can tell.
"""

import numpy as np
from numpy.typing import NDArray

from dampheat.io.units import QUANTITIES
from dampheat.weather.findings import WeatherError
from dampheat.weather.grid.layout import Integers
from dampheat.weather.grid.variables import GHI

Floats = NDArray[np.float32]

# Packing into 16 bits errs by about 0.15 W/m².
_NOISE_W_M2 = 10
# Hourly values that climb this far also fall within the day. At the poles they may do neither.
_CLIMB_W_M2 = 200
_MOST_ODD_DAYS = 10
_BRIGHTEST_W_M2 = QUANTITIES[GHI].valid[1]


class Deaccumulator:
    """Turns `ssrd` / 3600 s at the given timestamps into W/m², one cell at a time."""

    def __init__(self, timestamps: Integers) -> None:
        self._timestamps = timestamps
        self._after_gap = np.flatnonzero(np.diff(timestamps, prepend=-(2**40)) != 60)
        self._hours = (timestamps - 1) // 60
        self._days: dict[int, tuple[Integers, NDArray[np.bool_], Integers]] = {}

    def __call__(self, ssrd_w_m2: Floats) -> tuple[Floats, int]:
        """The mean over the hour that ends at each timestamp, and the hour at which sums restart.

        That hour is 0, unless the timestamps of daily sums were moved from UTC to local time.
        """
        change = np.empty_like(ssrd_w_m2)
        np.subtract(ssrd_w_m2[1:], ssrd_w_m2[:-1], out=change[1:])
        change[self._after_gap] = np.nan
        restart = 0
        hourly = self._differences(ssrd_w_m2, change, restart)
        if hourly is None and np.fmax.reduce(ssrd_w_m2) > _BRIGHTEST_W_M2:
            restart = int(np.bincount(self._hours % 24, np.fmin(change, 0), 24).argmin())
            hourly = self._differences(ssrd_w_m2, change, restart)
        if hourly is None:
            hourly, restart = ssrd_w_m2.copy(), 0
        # Noise of the packing is no repair. What lies further below zero is left to the checks.
        hourly[(hourly < 0) & (hourly > -_NOISE_W_M2)] = 0
        return hourly, restart

    def _differences(self, ssrd_w_m2: Floats, change: Floats, restart: int) -> Floats | None:
        """The hourly values, if these are sums that never fall but at the hour `restart`."""
        if restart not in self._days:
            day, hour = np.divmod(self._hours - restart, 24)
            days = np.flatnonzero(np.diff(day, prepend=-(2**40)))
            whole = np.diff(days, append=len(day)) == 24
            self._days[restart] = days, whole, np.flatnonzero(hour == 0)
        days, whole, restarts = self._days[restart]
        rise = change.copy()
        rise[restarts] = ssrd_w_m2[restarts]
        # NaN for a day with a gap.
        least_rise = np.minimum.reduceat(rise, days)
        hourly_days = int(np.count_nonzero(least_rise < -_NOISE_W_M2))
        rising = days[whole & (least_rise >= -_NOISE_W_M2)]
        climb = ssrd_w_m2[rising + 23] - ssrd_w_m2[rising]
        summed_days = int(np.count_nonzero(climb > _CLIMB_W_M2))
        if min(hourly_days, summed_days) > _MOST_ODD_DAYS:
            raise WeatherError(
                f"ssrd is summed through the day on {summed_days} days, as in ERA5-Land, and "
                f"hourly on {hourly_days}, as in ERA5. Take the whole year from one product.",
                "wrong_unit",
            )
        if summed_days <= hourly_days:
            return None
        # The year opens with the sum of a day that it does not hold. The next day stands in.
        if np.isnan(rise[0]):
            rise[0] = rise[np.searchsorted(self._timestamps, self._timestamps[0] + 24 * 60)]
        return rise
