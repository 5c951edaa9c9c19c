"""Whether each input of a campaign reaches the solver, as far as the templates can show.

The rules are those of OpenFAST and TurbSim 3.5 to 5.0. A deck with other settings passes.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from windbeta.errors import InputError, warn
from windbeta.surrogates.campaign.deck import InputFile, read_input, split_setting
from windbeta.surrogates.campaign.settings import TURBULENCE_FORMS, Campaign
from windbeta.surrogates.campaign.templates import PLACEHOLDER, Templates

_MARK = re.compile(PLACEHOLDER.pattern.decode())
_DEFAULT_PROFILES = {"GP_LLJ": "JET", "TIDAL": "H2L", "USRVKM": "USR", "API": "API"}
_IEC_MODELS = ("", "IECKAI", "IECVKM", "MODVKM", "API")
# The WindType with which InflowWind reads each of these.
_WIND_TYPES = {"hwindspeed": 1, "plexp": 1, "uref": 5, "plexp_hawc": 5}


@dataclass(frozen=True)
class _Use:
    """A placeholder in a template. `key` is the setting whose value it is, if it is one."""

    word: str
    file: InputFile
    line: int
    key: str
    is_comment: bool


def check_reach(campaign: Campaign, templates: Templates) -> None:
    """Refuse templates in which the solver would ignore or misread a varied input."""
    deck, domain = _Deck(campaign, templates), campaign.domain
    uses = [use for name in templates.filled for use in _uses(deck.open(name))]
    faults = list(deck.misreadings(uses))
    for name in (*domain.inputs, "seed"):
        words = ("turbulence", *TURBULENCE_FORMS) if name == "turbulence" else (name,)
        own = [use for use in uses if use.word in words]
        causes = [deck.why_ignored(use) for use in own]
        if not all(causes):
            if not any(deck.is_read(use.file) for use in own):
                warn(
                    f"{{{{{name}}}}} stands only in {deck.place(own[0])}, and no input file of "
                    "the solver names that file. Check that the solver reads it."
                )
            continue
        fault = f"{deck.place(own[0])}: {name} does not reach the solver. {causes[0]}"
        if name in ("wind_speed", "seed", *domain.varied):
            faults.append(fault)
        elif name != "air_density" or deck.own_density() != float(
            domain.bounds(name, [10.0])[0][0]
        ):
            warn(f"{fault} Or else make sure that the runs have the value under [domain].")
    if faults:
        raise InputError("\n".join(faults))
    for doubt in deck.doubts(uses):
        warn(doubt)


def _uses(file: InputFile) -> Iterator[_Use]:
    for number, line in enumerate(file.text.splitlines(), start=1):
        value, key, rest = split_setting(line)
        is_comment = rest.lstrip().startswith(("- ", "!", "--") if key else ("!", "#", "--", "=="))
        yield from (_Use(word, file, number, key, False) for word in _MARK.findall(value))
        yield from (_Use(word, file, number, "", is_comment) for word in _MARK.findall(rest))


class _Deck:
    def __init__(self, campaign: Campaign, templates: Templates) -> None:
        solver = campaign.settings.solver
        self.folder, self.names = templates.folder, (*templates.filled, *templates.copied)
        self.open = cache(partial(read_input, self.folder))
        self.main = self.open(Path(solver.openfast_input))
        self.aero = self.open(self.main.named("AeroFile"))
        self.inflow = self.open(self.main.named("InflowFile"))
        self.wind = self.open(Path(solver.turbsim_input)) if solver.turbsim_input else None

    def place(self, use: _Use) -> str:
        return f"{self.folder / use.file.name}, line {use.line}"

    def own_density(self) -> float | None:
        return self.aero.number("AirDens")

    def why_ignored(self, use: _Use) -> str:
        """The cause and its remedy, or nothing if the solver reads this use."""
        if use.is_comment:
            return "It stands in a comment there. Put it in place of the line's value."
        if use.key == "airdens" and use.file is self.main and self.own_density() is not None:
            return (
                f"AirDens is {self.own_density():g} in {self.aero.name}, and AeroDyn takes that in "
                'place of the main file\'s. Set it to "default" there.'
            )
        needed, chosen = _WIND_TYPES.get(use.key), use.file.number("WindType")
        if needed and chosen not in (None, needed):
            return f"InflowWind reads that line only with WindType {needed}, and it is {chosen:g}."
        return (use.file is self.wind and self._why_wind_is_unread()) or _why_turbsim_ignores(use)

    def _why_wind_is_unread(self) -> str:
        assert self.wind is not None
        kind, made = self.inflow.number("WindType"), self.wind.name.with_suffix(".bts")
        if self.main.number("CompInflow") == 0:
            return f"CompInflow is 0 in {self.main.name}, so the air is still. Set it to 1."
        if kind == 1:
            return f"WindType is 1 in {self.inflow.name}, which is steady wind. Set it to 3."
        read = self.inflow.named("FileName_BTS")
        is_outside = read.is_absolute() or ".." in read.parts
        if kind == 3 and is_outside and "{{" not in str(read):
            return (
                f"FileName_BTS in {self.inflow.name} is outside the run's folder, so all runs "
                f"would share one wind. Set it to TurbSim's output, {made.name}."
            )
        return ""

    def is_read(self, file: InputFile) -> bool:
        """Whether a chain of names leads to a file from the solver's, if these are a whole deck."""
        if not self.main.value("EDFile") or file.value("TurbModel"):
            return True
        reached = [self.main, *filter(None, [self.wind])]
        for known in reached:
            if known is file:
                return True
            named = (self.open(name) for name in self.names if name.name in known.text)
            reached += [other for other in named if other not in reached]
        return False

    def misreadings(self, uses: list[_Use]) -> Iterator[str]:
        """Uses that the solver reads, but as another value than the planned one."""
        for use in uses:
            if use.key == "iecturbc" and use.word in ("turbulence", "turbulence_intensity"):
                yield self.place(use) + ": IECturbc is in percent. Write {{turbulence_percent}}."
        tilts = [use for use in uses if use.key == "vflowang"]
        if any(u.file is self.wind for u in tilts) and any(u.file is self.inflow for u in tilts):
            yield (
                f"{self.folder / self.inflow.name}: VFlowAng adds to TurbSim's, so the flow would "
                "be inclined twice. Set it to 0 there."
            )

    def doubts(self, uses: list[_Use]) -> Iterator[str]:
        """Settings that move an input from its planned value, which may be meant."""
        tilted = {use.file.name for use in uses if use.key == "vflowang"}
        for file in filter(None, (self.wind, self.inflow)):
            if tilted and (angle := file.number("VFlowAng")):
                yield f"VFlowAng is {angle:g} in {file.name}, which adds to each flow_inclination."
        for file in [use.file for use in uses if use.key == "uref"]:
            reference, hub = file.number("RefHt"), file.number("HubHt")
            if reference and hub and abs(reference - hub) > 0.01 * hub:
                yield (
                    f"RefHt is {reference:g} m in {file.name}, but HubHt is {hub:g} m, so the "
                    "speed at the hub is not the planned wind_speed. Make them equal."
                )
        if not self.aero.text and any(use.key == "airdens" for use in uses):
            for file in map(self.open, self.names):
                if file.number("AirDens") is not None:
                    yield (
                        f"AirDens is a number in {file.name}. If that is AeroDyn's file, it "
                        'overrides air_density: set it to "default".'
                    )


def _why_turbsim_ignores(use: _Use) -> str:
    model = use.file.value("TurbModel").upper()
    profile = use.file.value("WindProfileType").upper()
    if profile == "DEFAULT":
        profile = _DEFAULT_PROFILES.get(model, "PL")
    if use.key == "plexp" and profile not in ("", "PL", "IEC") and "{{" not in profile:
        return f'TurbSim ignores PLExp with the profile {profile}. Set WindProfileType to "PL".'
    if use.key == "uref" and profile in ("TS", "USR"):
        return f'TurbSim ignores URef with the profile {profile}. Set WindProfileType to "PL".'
    if use.key == "uref" and "EWM" in use.file.value("IEC_WindType").upper():
        return 'TurbSim ignores URef in an extreme wind model. Set IEC_WindType to "NTM".'
    if use.key == "iecturbc" and model not in _IEC_MODELS and "{{" not in model:
        return f'TurbSim ignores IECturbc with the model {model}. Set TurbModel to "IECKAI".'
    return ""
