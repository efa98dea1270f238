"""What version 0.1.0 offered in Python is still at its import paths."""

from importlib import import_module
from pathlib import Path

import pytest

from advisor.aliases import MOVED, RENAMED

RELEASED = {
    "advisor.advice.advisor": "Advisor",
    "advisor.advice.planner": "plan_route",
    "advisor.advice.settings": "Settings",
    "advisor.advice.types": "Advice Plan Prompt Step",
    "advisor.forecast.route": "Route",
    "advisor.formats.profiles": "load_vehicle",
    "advisor.formats.routes": "read_route",
    "advisor.model.errors": "InputError",
    "advisor.model.mode": "Mode",
    "advisor.model.sample": "Sample",
    "advisor.model.slots": "Powertrain SlotTable powertrain tabulate",
    "advisor.model.vehicle": "Vehicle",
    "advisor.onboard": "Onboard",
    "advisor.routing.exact": "solve_exact",
    "advisor.routing.planner": "Proposal plan_trip",
    "advisor.routing.relaxed": "solve_relaxed",
    "advisor.solvers.dp": "Terms follow solve",
    "advisor.solvers.exact": "solve_exact",
    "advisor.solvers.forward": "Schedule left_alone simulate",
    "advisor.solvers.online": "solve_online",
    "advisor.solvers.relaxed": "solve_relaxed",
}


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_name_is_where_it_was(path):
    assert set(RELEASED[path].split()) <= set(dir(import_module(path)))


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_gives_the_moved_module_itself_and_hides_no_file(old):
    assert import_module(old) is import_module(MOVED[old])
    assert import_module(old).__name__ == MOVED[old]
    file = Path(__file__).parents[1].joinpath(*old.split("."))
    assert not file.with_suffix(".py").exists()
    assert not (file / "__init__.py").exists()


@pytest.mark.parametrize("path", RENAMED)
def test_a_renamed_class_keeps_its_old_name_at_the_old_path(path):
    for old, new in RENAMED[path].items():
        assert getattr(import_module(path), old).__name__ == new
