"""Fits a profile to one car, sample by sample. It serves `calibrate`, and reads the fit that
version 1 of the store holds."""

import math
import zlib

import numpy as np

from advisor.model import fitting
from advisor.model.cold_start import coldness_after
from advisor.model.physics import Flows
from advisor.model.regression import BoundedRegression, Matrix
from advisor.model.sample import Sample
from advisor.model.strict_table import Table
from advisor.model.trace import LONGEST_STEP_S, Trace
from advisor.model.vehicle import Vehicle

_WINDOW_S = 120.0  # long enough that signals polled at different moments agree
_SHORTEST_WINDOW_S = 30.0
_KEEP = 1 - 1 / 3000  # remember about 100 hours, so that winter is still known in summer
_SPAN_SOC = 0.08  # capacity is measured over changes of charge of this size
_CAPACITY_PRIOR_SOC = 0.1  # the profile's capacity weighs as much as a discharge this deep
_CAPACITY_MEMORY_SOC = 1.5  # short: capacity moves with the weather


class Learned(Table):
    """The evidence so far, in a form to store."""

    car: int  # see `_fingerprint`
    electric: Matrix
    fuel: Matrix
    drawn_kwh: float
    drawn_soc: float


def _fingerprint(vehicle: Vehicle) -> int:
    """Evidence is about one car, and is relative to its road load."""
    return zlib.crc32(repr((vehicle.name, *(value for _, value in vehicle.body))).encode())


class Learner:
    def __init__(self, vehicle: Vehicle, learned: Learned | None = None) -> None:
        self._base = vehicle
        if learned and learned.car != _fingerprint(vehicle):
            learned = None
        self._electric, self._fuel = (
            BoundedRegression(parameters, fitting.figures(vehicle, parameters), sums)
            for parameters, sums in (
                (fitting.ELECTRIC, np.array(learned.electric) if learned else None),
                (fitting.FUEL, np.array(learned.fuel) if learned else None),
            )
        )
        self._drawn_kwh = learned.drawn_kwh if learned else 0.0
        self._drawn_soc = learned.drawn_soc if learned else 0.0
        self._window: list[Sample] = []
        self._span_from_soc: float | None = None
        self._span_kwh = self._warmed = 0.0
        self.coldness = 1.0  # of the engine
        self._publish()

    def observe(self, sample: Sample) -> None:
        """`vehicle` and `learned` are replaced whenever something was learned."""
        if self._window:
            step_s = sample.time - self._window[-1].time
            unbroken = 0 < step_s <= LONGEST_STEP_S
            running = unbroken and bool(sample.engine_on)
            coldness = coldness_after(self.coldness, step_s if step_s >= 0 else math.inf, running)
            self._warmed += max(self.coldness - coldness, 0.0)
            self.coldness = coldness
            if unbroken:
                self._measure_capacity(self._window[-1], sample, step_s)
            else:
                self._fit_window()
                self._window, self._span_from_soc = [], None
        self._window.append(sample)
        if sample.time - self._window[0].time >= _WINDOW_S:
            self._fit_window()
            self._window = [sample]

    def _fit_window(self) -> None:
        window, warmed, self._warmed = self._window, self._warmed, 0.0
        if window[-1].time - window[0].time < _SHORTEST_WINDOW_S or self._base.as_printed:
            return
        trace = Trace(window)
        battery_kwh, litres = trace.hours_of(trace.battery_kw), trace.hours_of(trace.fuel_lph)
        if battery_kwh is None or not all(map(trace.covers, (trace.speed_mps, trace.engine_on))):
            return
        flows = Flows(self.vehicle, trace.motion(), trace.ambient_c)
        if not np.nansum(trace.engine_on):
            predicted, slopes = fitting.battery_equation(flows, trace.ambient_c)
            noise_kwh = 0.02 + 0.1 * float(flows.motion.per_hour(flows.traction_kw)[0])
            self._electric.add(slopes, battery_kwh - predicted, noise_kwh, _KEEP)
        elif litres is not None:
            charged_kwh = trace.hours_of(np.maximum(-trace.battery_kw, 0) * trace.engine_on) or 0.0
            battery_kwh += self._base.battery.cycling_loss * charged_kwh
            predicted, slopes = fitting.fuel_equation(flows, battery_kwh, warmed)
            noise_litres = 0.01 + 0.1 * predicted + 0.1 * abs(battery_kwh)
            self._fuel.add(slopes, litres - predicted, noise_litres, _KEEP)
        self._publish()

    def _measure_capacity(self, last: Sample, sample: Sample, step_s: float) -> None:
        """kWh drawn against charge lost, between two moments at which the reading stepped down."""
        if sample.battery_kw is None or sample.engine_on:
            self._span_from_soc = None
            return
        self._span_kwh += sample.battery_kw * step_s / 3600
        if sample.soc is None or last.soc is None or not 0.02 < sample.soc < last.soc:
            return
        if self._span_from_soc is not None:
            fall = self._span_from_soc - sample.soc
            if fall < _SPAN_SOC:
                return
            if 0.5 < self._span_kwh / fall / self._base.battery.usable_kwh < 1.5:
                keep = math.exp(-fall / _CAPACITY_MEMORY_SOC)
                self._drawn_kwh = keep * self._drawn_kwh + self._span_kwh
                self._drawn_soc = keep * self._drawn_soc + fall
        self._span_from_soc, self._span_kwh = sample.soc, 0.0

    def _publish(self) -> None:
        paths = (parameter.path for parameter in (*fitting.ELECTRIC, *fitting.FUEL))
        estimates = [*self._electric.estimate.tolist(), *self._fuel.estimate.tolist()]
        prior_kwh = _CAPACITY_PRIOR_SOC * self._base.battery.usable_kwh
        usable_kwh = (self._drawn_kwh + prior_kwh) / (self._drawn_soc + _CAPACITY_PRIOR_SOC)
        fitted = dict(zip(paths, estimates, strict=True)) | {"battery.usable_kwh": usable_kwh}
        self.vehicle = fitting.with_figures(self._base, fitted)
        self.learned = Learned(
            car=_fingerprint(self._base),
            electric=self._electric.sums.tolist(),
            fuel=self._fuel.sums.tolist(),
            drawn_kwh=self._drawn_kwh,
            drawn_soc=self._drawn_soc,
        )
