"""Evaluators of networks with several servers at a station, and routes that come back."""

from fractions import Fraction
from unittest import mock

import numpy as np
import pytest

import symedf
from symedf.codegen.blueprint import Blueprint, Programs
from tests.evaluators import all_targets
from tests.node import on_states
from tests.support import phi

FRONTIERS = [(230, 200, 150), (110, 60, -20), (100, 130, 90), (240, 240, 240)]
PER_MINUTE = (Fraction(5, 60), Fraction(9, 60))  # the clinic's injuries and ailments


def rates_of(basis, injuries, ailments):
    """What an evaluator of the clinic takes. The second visit to a doctor has no entry."""
    if basis == "queue":
        return [injuries, ailments]
    return [3 * injuries, 12 * injuries, 18 * injuries, 3 * ailments, 14 * ailments]


def state_at(frontiers, basis, normalize, injuries, ailments):
    """Phi, by the tests' own formula, on the clinic with the repeated visit struck out."""
    first = {"route": ["desk", "doctors", "x-ray"], "service_time": [3, 12, 18], "deadline": 240}
    second = {"route": ["desk", "doctors"], "service_time": [3, 14], "deadline": 120}
    plain = symedf.Network([first | {"rate": injuries}, second | {"rate": ailments}])
    state = phi(plain, frontiers, basis)
    if not normalize:
        return state
    desk = 3 * injuries + 3 * ailments
    doctors = ((12 + 6) * injuries + 14 * ailments) / 4
    x_ray = 18 * injuries / 2
    return [q / intensity for q, intensity in zip(state, (desk, doctors, x_ray))]


@pytest.mark.parametrize("unrolled", [True, False])
@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize("basis", ["queue", "workload"])
def test_the_clinic_in_every_target(tmp_path, basis, normalize, unrolled):
    options = {"basis": basis, "normalize": normalize}
    programs = Blueprint.programs if unrolled else lambda *_: Programs(None, None)
    with mock.patch.object(Blueprint, "programs", programs):
        python, numpy, c = all_targets(tmp_path, "clinic", **options)
        (script,) = symedf.generate("clinic", "js", **options).values()
    assert hasattr(python, "_sweep") != unrolled

    # A frontier cannot exceed the lead time with which anyone arrives.
    expected = [(desk, min(desk, doctors), x_ray) for desk, doctors, x_ray in FRONTIERS]
    for arrivals in (PER_MINUTE, (Fraction(1, 7), Fraction(1, 50))):
        rates = rates_of(basis, *arrivals)
        given = () if arrivals is PER_MINUTE else (rates, [240, 120])
        states = [state_at(f, basis, normalize, *arrivals) for f in expected]
        assert [python.frontiers(state, *given) for state in states] == expected
        q = np.array(states, dtype=float)
        floats = [list(map(float, values)) for values in given]
        np.testing.assert_allclose(numpy.frontiers(q, *floats), expected)
        np.testing.assert_allclose(c.frontiers(q, *floats), expected)
        np.testing.assert_allclose(on_states(script, ["frontiers"], states, *floats)[0], expected)


def test_workload_rates_are_listed_and_labelled_by_first_visit():
    (source,) = symedf.generate("clinic", basis="workload").values()
    assert "rates[2]  injuries at x-ray\n#   rates[3]  ailments at desk" in source
    assert "first visit" in source
    labelled = {
        "ailments": {"doctors": 5, "desk": 4},
        "injuries": {"x-ray": 3, "desk": 1, "doctors": 2},
    }
    for target in ("python", "numpy"):
        module = symedf.evaluator("clinic", target, basis="workload")
        assert list(module.frontiers([10, 20, 30], labelled)) == pytest.approx([230, 220, 210])
