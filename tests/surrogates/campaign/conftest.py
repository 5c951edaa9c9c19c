import json
import sys
from pathlib import Path

import pytest

WIND = """U {{wind_speed}}
sigma {{ turbulence }}
percent {{turbulence_percent}}
shear {{shear}}
upflow {{flow_inclination}}
seed {{seed}}
"""
MAIN = "run {{run}}\nrho {{air_density}}\npitch {{pitch}}\nwind_file wind.bts\n"
CAMPAIGN = """
[solver]
templates = "deck"
turbsim = TURBSIM
turbsim_input = "wind.inp"
openfast = OPENFAST
openfast_input = "main.fst"

[design]
points = 4

[schedule]
wind_speed = [0, 30]
pitch = [0, 15]

[sensors]
tower_fore_aft = { channel = "Moment", m = [4, 10] }

[output]
skip = 2
means = { pitch = "Pitch" }
"""


class Project:
    """A user's folder, whose solver is the stand-in."""

    def __init__(self, root):
        self.root, self.file = root, root / "study.toml"
        self.deck, self.runs, self.control = root / "deck", root / "study_runs", root / "control"
        self.control.mkdir(parents=True)
        (self.deck / "blades").mkdir(parents=True)
        (self.deck / "blades" / "controller.dll").write_bytes(b"\0{{binary}}")
        (self.deck / "wind.inp").write_text(WIND, encoding="utf-8")
        (self.deck / "main.fst").write_text(f"{MAIN}control {self.control}\n", encoding="utf-8")
        python = [sys.executable, "-IS", str(Path(__file__).with_name("standin.py"))]
        text = CAMPAIGN.replace("TURBSIM", json.dumps([*python, "turbsim"]))
        self.file.write_text(text.replace("OPENFAST", json.dumps([*python, "openfast"])), "utf-8")

    def edit(self, old, new, name="study.toml"):
        text = (self.root / name).read_text(encoding="utf-8")
        assert old in text
        (self.root / name).write_text(text.replace(old, new), encoding="utf-8")

    def fault(self, run, kind):
        (self.control / f"{run}.{kind}").touch()
        return self.control / f"{run}.{kind}"

    def starts(self):
        """How often the solver was started on each run."""
        return {path.stem: path.stat().st_size for path in self.control.glob("*.started")}


@pytest.fixture
def project(tmp_path):
    # A space, brackets and a shell's own characters must all be harmless in a path.
    return Project(tmp_path / "my [5MW] turbine; $x")
