"""The range of the figure of tails."""

import pytest

from symedf import Network, predict
from symedf.answers.long_run import tails
from tests.long_run.exact import flow


@pytest.mark.parametrize(("deadline", "is_drawn"), [(500, True), (10**9, False)])
def test_a_deadline_that_stands_for_none_is_off_the_axis(deadline, is_drawn, monkeypatch):
    drawn = []
    scene = tails.tails_scene
    monkeypatch.setattr(tails, "tails_scene", lambda *a: drawn.append(a) or scene(*a))
    result = predict(Network([flow(0.3, 10), flow(0.3, deadline)]))
    result.figure()
    end = drawn[0][1]
    assert end == pytest.approx(1.2 * deadline if is_drawn else result.quantile(2, 0.999))
