"""Editing numbers in Chromium: a field holds what is computed with, or the page says why not."""

from fractions import Fraction

import pytest

import symedf
from tests.documents.explorer.comparing import assert_agrees
from tests.support import numbered, paper

pytestmark = pytest.mark.xdist_group("browser")


def press_keys(tab, selector, keys):
    """Type as a reader does. Unlike ``fill``, this lets a field drop what it cannot use."""
    tab.page.fill(selector, "")
    tab.page.locator(selector).press_sequentially(keys)


def test_a_rate_may_be_a_fraction(explore):
    tab = explore("kruk2004", "#1=50&2=58")
    for k in "1234":
        press_keys(tab, f"[data-symbol=lambda_{k}]", "1/3")
    assert (tab.frontiers, tab.notices) == ({"1": 250, "2": 188}, "")  # the paper's Figure 4
    tab.page.reload()
    assert tab.page.input_value("[data-symbol=lambda_1]") == "1/3"


def test_a_comma_is_never_dropped_in_silence(explore):
    tab = explore("kruk2004", "#1=50&2=58")
    press_keys(tab, "[data-symbol=lambda_1]", "0,5")
    assert "like 2.5 or 1/3" in tab.notices and tab.frontiers["1"] == 243.75
    tab.page.click("#reset")
    press_keys(tab, "#queue-0", "50,5")
    assert "“,” is left out" in tab.notices
    press_keys(tab, "#queue-0", "50.5")
    assert tab.notices == "" and tab.state[0] == "50.5"


def test_a_field_shows_every_digit_of_its_number(explore):
    deadlines = ["123456789", "123456788", "1234.56789012345", "-7/3"]
    tab = explore(paper(deadlines))
    assert tab.each("[data-symbol^=y]", "node.value") == deadlines
    tab.type_number("y_1", 123456790)
    assert tab.each(".edited input", "node.dataset.symbol") == ["y_1"]


def test_a_broken_tie_is_called_one(explore):
    tab = explore(paper([400, 300, 300, 100], order=None), "#1=50&2=58")
    for deadline in (310, 290):
        tab.type_number("y_3", deadline)
        assert " equals " in tab.notices and tab.region == "none"
        assert_agrees(tab, paper([400, 300, deadline, 100], order=None), has_region=False)
    tab.page.click('tr[data-region="II"]')
    assert "does not hold" in tab.text("#table-hint")
    tab.type_number("y_3", 300)
    tab.type_number("y_1", 250)
    assert " is at least " in tab.notices


def test_a_uniform_deadline_with_no_width(explore):
    tab = explore(numbered([[1]], [{"uniform": [100, 300]}]), "#1=16")
    assert not tab.page.is_visible("#no-width")
    tab.type_number("y_1_1", 300)
    assert tab.page.is_visible("#no-width") and tab.frontiers == {"1": 250}


@pytest.mark.parametrize("basis", ["queue", "workload"])
def test_warnings_of_load_follow_the_rates(explore, basis):
    network = symedf.load("clinic")  # it has pools and a repeated visit
    tab = explore(symedf.derive(network, basis=basis))

    def assert_warns_as_eval(network):
        warnings = symedf.evaluate(network, [0, 0, 0]).warnings
        shown = tab.each("#loads p", "node.textContent.toLowerCase()")
        assert shown == [f"{warning}." for warning in warnings]

    assert_warns_as_eval(network)
    fields = "[data-symbol=lambda_1], [data-symbol^=rho_1_]"
    for symbol, text in tab.each(fields, "[node.dataset.symbol, node.value]"):
        tab.type_number(symbol, 2 * Fraction(text))
    first = network.classes[0]
    assert_warns_as_eval(network.replace({first.name: {"rate": 2 * first.rate}}))
    assert "overloaded" in tab.text("#loads")


@pytest.mark.parametrize(("basis", "count"), [("queue", 0), ("workload", 1)])
def test_a_pool_whose_workload_misleads_is_named(explore, basis, count):
    pool = "<b>desk"
    calls = {"route": [pool], "rate": 0.99, "service_time": 100, "service_scv": 0, "deadline": 200}
    network = symedf.Network([calls], servers={pool: 100})
    tab = explore(symedf.derive(network, basis=basis))
    shown = tab.each(".pool-warning", "node.textContent")
    assert len(shown) == count
    # A constant service that is under way has half of its 100 left.
    assert all("station <b>desk" in text and "too high by about 50" in text for text in shown)


def test_the_dot_stops_at_an_uneven_end_of_the_map(explore):
    tab = explore("kruk2004", "#1=55.4&2=58&max:1=55.56")
    for _ in range(4):
        tab.page.press("#handle", "ArrowRight")
    assert tab.state[0] == "55.5"
