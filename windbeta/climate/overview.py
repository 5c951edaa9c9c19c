"""How a climate shows itself in a notebook."""

import pandas as pd

from windbeta.climate.joint import Climate
from windbeta.climate.summary import summarise_climate
from windbeta.display import html_summary


def climate_html(climate: Climate) -> str:
    """The headline figures, and a row per sector."""
    found = summarise_climate(climate)
    facts = {"height": f"{climate.height:g} m"} if climate.height else {}
    facts |= {
        "mean wind speed": f"{found['mean_wind_speed']:.2f} m/s",
        "turbulence intensity at 15 m/s": f"{found['ti15']:.1%}",
        "shear": f"{found['mean_shear']:.3f}",
        "air density": f"{climate.air_density:.3f} kg/m³",
    }
    facts |= {"records": f"{found['records_used']:,}"} if found["records_used"] else {}
    sectors = pd.DataFrame(found["sectors"]).round(3)
    return html_summary(f"Climate: {climate.name}", facts, sectors, climate.warnings)
