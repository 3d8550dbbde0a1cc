"""What the air does to a measured distance."""

from pima.model.table import Floats


def atmospheric_ppm(temperature: Floats, pressure: Floats) -> Floats:
    """First velocity correction for a red laser that reads true at 12 °C and 1013.25 hPa, at 60 % humidity.

    The Barrell and Sears form, with the constants that Leica Geosystems publishes in its instrument manuals.
    """
    expansion = 1 + temperature / 273.15
    vapour = 10 ** (7.5 * temperature / (237.3 + temperature) + 0.7857)
    return 286.338 - (0.29535 * pressure - 4.126e-4 * 60 * vapour) / expansion
