"""Whether a climate makes physical sense, whatever file it came from."""

from collections.abc import Sequence
from dataclasses import replace

from windbeta.climate.joint import CALM, Climate
from windbeta.errors import warn

# What sites with turbines have, from the open sea to forests and mountains.
MEAN_SPEED = (3.0, 12.0)  # m/s
INTENSITY = (0.035, 0.35)  # at 10 m/s
TURBULENCE_GROWTH = (0.9, 6.0)  # from 5 to 15 m/s
SHEAR = (-0.05, 0.55)
AIR_DENSITY = (0.85, 1.42)  # kg/m³
WEIBULL_SHAPE = (1.0, 6.0)


def doubts(climate: Climate) -> list[str]:
    """What makes no physical sense in a climate, one message each; empty if nothing does.

    The mean speed, its spread, the turbulence, the shear and the air density are held against what
    sites have. A mast's climate also brings the doubts about its records: their dates, density
    against temperature and pressure, sensors that disagree, and how far screening moved each mean.
    Those that `accept_doubts` named when the climate was read are left out.
    """
    accepted = climate.details.get("accepted_doubts", ())
    found = _all_doubts(climate)
    return [text for text in found if not any(w.casefold() in text.casefold() for w in accepted)]


def _all_doubts(climate: Climate) -> list[str]:
    if climate.design is not None:
        return []
    by_sector = [*climate.at("turbulence_mean", [5, 10, 15]).T, climate.sector_shear(CALM, 25)]
    at_5, at_10, at_15, shear = by_sector @ climate.sector_weights(CALM, 25)
    shape = float(climate.sector_probability @ climate.weibull_shape)
    as_read = "Check whether its column holds a standard deviation or an intensity"
    checks = (
        ("mean wind speed", climate.mean_wind_speed, MEAN_SPEED, " m/s", "Check the speed's unit"),
        ("Weibull shape", shape, WEIBULL_SHAPE, "", "Check the speed's column"),
        ("turbulence intensity at 10 m/s", at_10 / 10, INTENSITY, "", as_read),
        ("turbulence at 15 over that at 5 m/s", at_15 / at_5, TURBULENCE_GROWTH, "", as_read),
        ("mean shear", shear, SHEAR, "", "Check the heights and each speed's unit"),
        ("air density", climate.air_density, AIR_DENSITY, " kg/m³", "Check where it comes from"),
    )
    return [
        f"{climate.name}: the {name} is {value:.3g}{unit}, where sites have {low:g} to {high:g}. "
        f"{remedy}."
        for name, value, (low, high), unit, remedy in checks
        if not low <= value <= high
    ] + list(climate.details.get("doubts", ()))


def with_doubts(climate: Climate) -> Climate:
    """The climate with its doubts among its warnings. Each new one is issued."""
    new = [warn(text) for text in doubts(climate) if text not in climate.warnings]
    return replace(climate, warnings=(*climate.warnings, *new)) if new else climate


def with_accepted_doubts(climate: Climate, accepted: Sequence[str]) -> Climate:
    """The climate without the doubts that hold any of these words. Their warnings stay."""
    texts = [
        f"{climate.name}: any doubt about {words!r} is accepted, and caps no verdict."
        for words in accepted
    ]
    details = {**climate.details, "accepted_doubts": list(accepted)}
    return replace(climate, details=details, warnings=(*climate.warnings, *map(warn, texts)))
