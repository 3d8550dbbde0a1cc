"""What is still to be applied to a raw distance."""

from pima.read.formats.jobxml.book import Setup, Shot
from pima.read.formats.jobxml.record import Record
from pima.read.toolkit.reading import Reading

_FREEZING = 273.15
_LARGEST_PRISM_CONSTANT = 0.2
_LARGEST_PPM = 1000


def corrections(reading: Reading, setup: Setup, shot: Shot) -> dict[str, float | None]:
    target = {"prism_due": _prism_constant(reading, shot.target), "reflectorless": _is_reflectorless(shot.target)}
    return {**target, **_atmosphere(reading, setup, shot.record)}


def _is_reflectorless(target: Record) -> bool:
    return target.word("PrismType").startswith(("dr", "reflectorless"))


def _prism_constant(reading: Reading, target: Record) -> float | None:
    constant = target.figure("PrismConstant")
    if reading.job.states_prism:
        return constant
    if constant is None:
        lines = reading.file_lines("prism_constant_mm = -30  # for example")
        message = "No prism constant is recorded for this distance, so none is applied."
        reading.warn("prism-assumed", message, "If one is due, state it for the whole file:", lines)
    elif abs(constant) > _LARGEST_PRISM_CONSTANT:
        message = f"A prism constant of {constant * 1000:,.0f} mm is applied, as recorded. No ordinary prism has one."
        reading.warn("prism-doubtful", message, "Check the target on the controller.")
    return constant


def _atmosphere(reading: Reading, setup: Setup, shot: Record) -> dict[str, float | None]:
    atmosphere = setup.atmosphere
    ppm = atmosphere.figure("PPM")
    if ppm is not None and abs(ppm) > _LARGEST_PPM:
        raise atmosphere.fault("PPM", f"An atmospheric correction of {ppm:g} ppm is impossible.")
    if atmosphere.flag("ApplyPPMToRawDistances") is False:
        return {"ppm_applied": ppm}
    if ppm is not None:
        return {"ppm_due": ppm + _change_since_setup(reading, setup, shot)}
    if weather := _weather(shot) or _weather(atmosphere):
        return {"temperature": weather[0], "pressure": weather[1]}
    if reading.job.temperature is None:
        lines = reading.file_lines("temperature = 25  # °C\npressure_hpa = 840")
        message = "No atmospheric correction is recorded for this distance, so none is applied."
        reading.warn("ppm-assumed", message, "If one is due, state the weather for the whole file:", lines)
    return {}


def _change_since_setup(reading: Reading, setup: Setup, shot: Record) -> float:
    """Trimble's correction is J − N·pressure/temperature, and the instrument record calls N CarrierWavelength."""
    before, now = _weather(setup.atmosphere), _weather(shot)
    constant = setup.instrument.figure("CarrierWavelength")
    if not before or not now or before == now:
        return 0.0
    if not constant:
        reading.note("weather-changed", "The weather changed within a setup, but the setup's ppm is kept.")
        return 0.0
    reading.note("weather-changed", "The weather changed within a setup, and each distance's ppm follows it.")
    return constant * (before[1] / (before[0] + _FREEZING) - now[1] / (now[0] + _FREEZING))


def _weather(record: Record) -> tuple[float, float] | None:
    """Temperature and pressure, unless either is null or a placeholder."""
    temperature, pressure = record.figure("Temperature"), record.figure("Pressure")
    if temperature is None or pressure is None or not (-60 <= temperature <= 70 and 400 <= pressure <= 1200):
        return None
    return temperature, pressure
