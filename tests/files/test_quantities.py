"""Durations, rates and probabilities, as people and programs write them."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import symedf
from symedf import InputError, Network
from symedf.errors import Remark


def one_class(**keys):
    return Network([{"route": [1], **keys}], time_unit="min").classes[0]


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        *((text, 90) for text in ("01:30:00", "1:30:00", "1h30m", "1 h 30 min", "PT90M", "PT1.5H")),
        (str(pd.Timedelta(minutes=90)), 90),
        (pd.Timedelta(minutes=90).isoformat(), 90),
        ("1 day, 0:00:30", "1440.5"),
        ("P1W", 10080),
        ("1m30s", "1.5"),
        ("01:30.6", "1.51"),
        ("100/5 min", 20),
    ],
)
def test_durations(text, minutes):
    assert one_class(deadline=text).deadline.largest == Fraction(minutes)


@pytest.mark.parametrize(
    ("text", "per_minute"),
    [
        ("12 calls/h", "0.2"),
        ("12 trucks an hour", "0.2"),
        ("300 rps", 18000),
        ("40 rpm", 40),
        ("10080/week", 1),
        ("100/5 min", 20),
        ("100 calls per 5 minutes", 20),
        ("1/3/s", 20),
    ],
)
def test_rates(text, per_minute):
    assert one_class(rate=text).rate == Fraction(per_minute)


@pytest.mark.parametrize(
    ("key", "text"),
    [
        *(("deadline", text) for text in ("1:30", "5m", "P1M", "30m1h", "1:75:00", "PT", "5/s")),
        *(("rate", f"5 {unit}/s") for unit in ("Mbit", "bytes", "k", "kpkts", "thousands", "secs")),
        *(("rate", text) for text in ("5 min", "5/month", "5 per 0 s", "01:30:00")),
    ],
)
def test_what_is_not_certain_is_refused(key, text):
    with pytest.raises(InputError, match=key):
        one_class(**{key: text})


@pytest.mark.parametrize("kind", [float, np.float32])
@pytest.mark.parametrize("count", [3, 7, 10])
def test_probabilities_that_miss_one_by_rounding(count, kind):
    shares = np.full(count, 1 / count, kind)
    table = {"values": range(1, count + 1), "probabilities": list(shares)}
    cdf = [(0, 0), *zip(range(1, count + 1), np.cumsum(shares)), (99, np.cumsum(shares)[-1])]
    for deadline in (one_class(deadline=table).deadline, one_class(deadline={"cdf": cdf}).deadline):
        assert sum(piece.probability for piece in deadline.pieces) == 1
        assert [float(p.probability) for p in deadline.pieces] == pytest.approx(shares, rel=1e-5)
        assert deadline.largest == count
    assert one_class(deadline=table).deadline.pieces[0].probability == Fraction(1, count)


def test_probabilities_that_miss_one_by_more_are_refused():
    with pytest.raises(InputError, match=r"add up to 0\.999999,"):
        one_class(deadline={"values": [1, 2, 3], "probabilities": [0.333333] * 3})


@pytest.mark.parametrize("call", [symedf.evaluate, symedf.invert])
def test_a_duration_in_a_state_is_no_count_of_nanoseconds(call):
    durations = np.array([5, 6], "timedelta64[ns]")
    for state in (durations, list(durations), pd.Series(durations)):
        with pytest.raises(InputError, match="found the duration"):
            call("vehicle", state)


def test_slips_in_a_class_are_told_the_right_mend():
    with pytest.raises(InputError, match="square of the coefficient of variation"):
        one_class(arrival_cv=2)
    with pytest.raises(InputError, match="write one far above all the others"):
        one_class(deadline=float("inf"))
    with pytest.warns(Remark, match=r"'b \| c' is read as one station"):
        Network(["a -> b | c"])
    with pytest.warns(Remark, match="look alike"):
        Network([["a b"], ["a  b"]])
    assert Network([{"name": "a", "route": "x\u200b > می\u200cرود"}]).stations == (
        "x",
        "می\u200cرود",
    )
