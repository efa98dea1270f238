"""What the profile says a logged trip took, without looking at its battery or fuel figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from advisor.model.arrays import Bools, spells
from advisor.model.cold_start import warming
from advisor.model.mode import CE, EV
from advisor.model.physics import FROST_C, Flows, fuel_curve
from advisor.model.sample import Sample
from advisor.model.slot_table import tabulate
from advisor.model.trace import Trace
from advisor.model.vehicle import Vehicle

_SLOT_S = 30.0
_STEADY_RPM = 100.0
_BUFFER_KWH = 1.0  # a sustaining car drives this far on its battery between runs of the engine


@dataclass(frozen=True, slots=True)
class Prediction:
    battery_kwh: float
    fuel_litres: float


def predict(vehicle: Vehicle, samples: Sequence[Sample], trace: Trace | None = None) -> Prediction:
    """The mode is read from when the engine ran. Where that is not logged, it is EV."""
    if len(samples) < 2:
        return Prediction(0.0, 0.0)
    trace, engine = trace or Trace(samples), vehicle.engine
    motion = trace.motion(_SLOT_S)
    table = tabulate(vehicle, motion, trace.ambient_c)
    running = trace.engine_on > 0
    heating = _for_heat(trace, running)

    held = running & ~heating
    used_kwh = np.cumsum(Flows(vehicle, motion, trace.ambient_c).battery_kw * motion.seconds) / 3600
    for (_, last), (following, _) in pairwise(spells(held)):
        held[last:following] = used_kwh[following] - used_kwh[last] < _BUFFER_KWH
    held_share = motion.total(held.astype(float)) / np.maximum(motion.total(1.0), 1e-9)
    charge_kwh = table.charge_kwh[:, CE] @ held_share + table.charge_kwh[:, EV] @ (1 - held_share)

    least_lph = fuel_curve(engine) @ engine.min_kw ** np.arange(3)
    heat_litres = least_lph * (trace.seconds @ (heating & ~held)) / 3600
    warming_litres = engine.cold_start_litres * warming(1.0, trace.seconds, running)
    return Prediction(
        battery_kwh=-float(charge_kwh),
        fuel_litres=float(table.fuel_litres[:, CE] @ held_share + heat_litres + warming_litres),
    )


def _for_heat(trace: Trace, running: Bools) -> Bools:
    """In frost, an engine that keeps one speed whatever the load is a heater, and the car an EV."""
    heating = np.zeros_like(running)
    if trace.ambient_c is None or trace.ambient_c >= FROST_C:
        return heating
    for start, stop in spells(running):
        low_rpm, high_rpm = np.percentile(trace.engine_rpm[start:stop], [10, 90])
        heating[start:stop] = high_rpm - low_rpm < _STEADY_RPM
    return heating
