"""Files written by earlier releases still open whole. Never regenerate those in tests/data."""

from fractions import Fraction

import pytest
import sympy

import symedf
from tests.support import ROOT
from tests.tables.section_7_2 import EQUATIONS, TABLE_1, sides

FORMAT_1 = ROOT / "tests" / "data" / "format-1"
LATER = ROOT / "tests" / "data" / "pools-and-curves"  # format 1 too


def test_a_format_1_network():
    network = symedf.load(FORMAT_1 / "network.toml")
    pages, api, _ = network.classes
    assert (pages.route, pages.rate, pages.service_rate) == (("app", "db"), Fraction(1, 2), (1, 2))
    assert (pages.arrival_scv, pages.service_scv) == (0.5, (0, 2))
    assert api.deadline.pieces == ((50, 50, 0.25), (200, 200, 0.75))
    assert network.deadline_order == (("pages", ">", "api"), ("api", "=", "batch"))


def test_the_papers_table_in_format_1():
    table = symedf.load_table(FORMAT_1 / "paper.json")
    assert [region.name for region in table] == list(TABLE_1)
    for region in table:
        _, _, first, second, inequalities = TABLE_1[region.name]
        assert sympy.cancel(region.frontiers[1] - EQUATIONS[first]) == 0
        assert sympy.cancel(region.frontiers[2] - EQUATIONS[second]) == 0
        assert sides(region.inequalities) == sides(inequalities)


@pytest.mark.parametrize("name", ["nested.json", "normalized.json"])
def test_other_format_1_tables(name):
    table = symedf.load_table(FORMAT_1 / name)
    assert table.network == symedf.load(FORMAT_1 / "network.toml") and symedf.check(table).ok


def test_a_network_with_a_pool_and_repeats():
    network = symedf.load(LATER / "network.toml")
    assert dict(network.servers) == {"desk": 1, "bench": 3}
    assert network.classes[0].route == ("desk", "bench", "desk")
    assert network.classes[1].service_rate == (1, 0.5, 0.5)


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("closed.json", "network.toml"),
        ("normalized.json", "network.toml"),
        ("curved.json", "curved.toml"),
        ("curved-nested.json", "curved.toml"),
    ],
)
def test_tables_with_pools_repeats_and_curves(name, source):
    table = symedf.load_table(LATER / name)
    assert table.network == symedf.load(LATER / source) and symedf.check(table).ok
