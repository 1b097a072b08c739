"""EnergyPlus weather files."""

import math
import re

# An EPW file has no header. Its columns, each with the value from which it counts as missing.
_COLUMNS = {
    **dict.fromkeys(["year", "month", "day", "hour", "minute", "flags"], math.inf),
    "temperature [°C]": 99.9,
    "dew_point [°C]": 99.9,
    "relative_humidity [%]": 999,
    "pressure [Pa]": 999999,
    "extraterrestrial_horizontal [W/m^2]": 9999,
    "extraterrestrial_normal [W/m^2]": 9999,
    "infrared [W/m^2]": 9999,
    "ghi [W/m^2]": 9999,
    "dni [W/m^2]": 9999,
    "dhi [W/m^2]": 9999,
    "global_illuminance [lx]": 999900,
    "direct_illuminance [lx]": 999900,
    "diffuse_illuminance [lx]": 999900,
    "zenith_luminance [cd/m^2]": 9999,
    "wind_direction [deg]": 999,
    "wind_speed [m/s]": 999,
    "total_sky_cover": 99,
    "opaque_sky_cover": 99,
    "visibility [km]": 9999,
    "ceiling_height [m]": 99999,
    "weather_observation": math.inf,
    "weather_codes": math.inf,
    "precipitable_water [mm]": 999,
    "aerosol_optical_depth": 0.999,
    "snow_depth [cm]": 999,
    "days_since_snowfall": 99,
    "albedo": 999,
    "precipitation [mm]": 999,
    "precipitation_hours [h]": 99,
}
NAMES, GAP_THRESHOLDS = list(_COLUMNS), tuple(_COLUMNS.values())


def header_line(text: str) -> int | None:
    """The last line before the rows, if the text is an EPW file."""
    found = text.startswith("LOCATION,") and re.search(r"^DATA PERIODS,", text[:100_000], re.M)
    return text.count("\n", 0, found.start()) + 1 if found else None
