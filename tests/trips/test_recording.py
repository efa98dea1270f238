from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.model.sample import PLAUSIBLE, Sample
from advisor.trips.recording import Recording, recorded
from tests.trips.drives import WORK, samples

any_sample = st.builds(
    Sample,
    time=st.floats(0, 1e6),
    **{
        key: st.none() | st.floats(*bounds)
        for key, bounds in PLAUSIBLE.items()
        if key not in ("coolant_c", "gps_speed_mps")
    },
)
_ROUNDING = (1e-3, 1e-3, 1e-4, 1e-2, 1e-3, 1, 1e-3, 0.1, 1e-6, 1e-6, 0.1, 1, 0, 0)


@given(st.lists(any_sample, min_size=1, max_size=6))
def test_samples_come_back_as_they_were_to_within_their_rounding(some):
    recording = recorded(some)
    back = Recording.unpacked(recording.started, [recording.packed]).samples()
    for before, after in zip(some, back, strict=True):
        for old, new, step in zip(astuple(before), astuple(after), _ROUNDING, strict=True):
            assert new == (None if old is None else pytest.approx(old, abs=step, rel=0))


def test_a_sample_takes_a_few_bytes():
    recording = recorded(samples(WORK))
    assert len(recording.packed) < 10 * len(recording.rows)
    assert np.isnan(recording.column("car_mode")).all()
