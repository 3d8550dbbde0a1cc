"""The instrument record's precisions, as [instrument] settings."""

from pima.read.formats.jobxml.book import Book

# Each setting's element, the factor to the setting's unit, and the most that is credible in that unit.
_PRECISIONS = {
    "direction_sd_arcsec": ("HorizontalAnglePrecision", 3600, 120),
    "zenith_sd_arcsec": ("VerticalAnglePrecision", 3600, 120),
    "distance_sd_mm": ("EDMPrecision", 1000, 100),
    "distance_sd_ppm": ("EDMppm", 1, 100),
    "centring_sd_mm": ("CenteringError", 1000, 100),
    "target_centring_sd_mm": ("BacksightCenteringError", 1000, 100),
}


def read_precisions(book: Book) -> None:
    """The controller writes 0 where nothing was entered, so 0 leaves the default in force."""
    reading = book.reading
    instruments = list(dict.fromkeys(setup.instrument for setup in book.observed if setup.instrument))
    for key, (name, factor, most) in _PRECISIONS.items():
        stated = {round(value * factor, 3): each for each in instruments if (value := each.figure(name))}
        if not stated:
            continue
        poorest = max(stated)
        stated[poorest].cite()
        remedy = f"To use another figure, state {key} under [instrument] in job.toml."
        if not 0 < poorest <= most:
            reading.warn("precision-not-used", f"The instrument's {name} is not credible, and is not used.", remedy)
            continue
        reading.precisions[key] = poorest
        if len(stated) > 1:
            message = f"The setups state different values of {name}; the poorest is used for all ({key} = {poorest:g})."
            reading.note("settings-differ", message, remedy)
