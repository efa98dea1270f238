"""A profile, brought in line with the one car that it is used for."""

from advisor.commissioning.stage import Commissioned
from advisor.model.condition import Condition
from advisor.model.signals import Unknown
from advisor.model.strict_table import Evidence
from advisor.model.vehicle import Modes, Vehicle

_CAPACITY = "battery.usable_kwh"


def corrected(
    profile: Vehicle, commissioned: Commissioned | None, condition: Condition | None
) -> Vehicle:
    """A measured capacity beats a reported one. So does one that `calibrate` has measured."""
    learns = profile.obd is not None and Unknown.CAPACITY in profile.obd.learn
    if learns and commissioned and (kwh := commissioned.usable_kwh):
        return _with_capacity(profile, kwh, "Measured over the first drives")
    measured = _CAPACITY in profile.evidence and profile.evidence[_CAPACITY].grade == "recorded"
    if condition and condition.health and not measured:
        kwh = round(profile.battery.usable_kwh * condition.health, 1)
        return _with_capacity(profile, kwh, f"The car reports {condition.health:.0%} of new")
    return profile


def without_choice(profile: Vehicle) -> Vehicle:
    """With only the mode that it starts in, so that there is nothing to advise."""
    default = profile.modes.default
    modes = Modes.model_validate({default: profile.modes.buttons[default]})
    return profile.model_copy(update={"modes": modes})


def _with_capacity(profile: Vehicle, kwh: float, note: str) -> Vehicle:
    battery = profile.battery.model_copy(update={"usable_kwh": kwh})
    evidence = profile.evidence | {_CAPACITY: Evidence(grade="recorded", note=note)}
    return profile.model_copy(update={"battery": battery, "evidence": evidence})
