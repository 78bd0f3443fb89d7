"""Tables of seeded random networks, in exact arithmetic."""

import itertools
import json
import pickle
import random
from fractions import Fraction

import pytest
import sympy

import symedf
from symedf import Network
from symedf.tables.occupancy import Occupancy
from symedf.tables.order_graph import OrderGraph
from symedf.tables.symbolic import SymbolicSolver
from tests.support import (
    PAPER_ROUTES,
    at,
    in_domain,
    numbered,
    phi,
    random_network,
    random_routes,
    random_states,
    seeds,
    symbol_values,
)


def arithmetic(texts):
    """Our own JSON's expressions, as one function of the symbols' values."""
    code = compile(f"[{', '.join(texts)}]", "<table>", "eval")
    return lambda values: eval(code, {}, values)


def with_frontiers(values, frontiers):
    return values | {f"F_{j}": f for j, f in enumerate(frontiers, 1)}


@pytest.mark.parametrize("seed", seeds(16))
def test_regions_tile_the_orthant_and_invert_phi(seed):
    network = random_network(seed)
    basis = ("queue", "workload")[seed % 2]
    records = json.loads(symedf.render(symedf.derive(network, basis=basis), "json"))["regions"]
    regions = [
        (r["name"], arithmetic(r["frontiers"]), arithmetic(r["inequalities"])) for r in records
    ]
    code = symedf.evaluator(network, basis=basis)
    for state in random_states(network, seed, 4):
        lemma = list(symedf.invert(network, state, basis=basis))
        assert phi(network, lemma, basis) == state and in_domain(network, lemma)
        values = symbol_values(network, state)
        holders = []
        interior = False
        for name, formulas, inequalities in regions:
            frontiers = formulas(values)
            least = min(inequalities(with_frontiers(values, frontiers)))
            if least >= 0:
                assert frontiers == lemma == list(getattr(code, f"region_{name}")(state))
                holders.append(name)
                interior = interior or least > 0
        assert holders and (not interior or len(holders) == 1)
        assert (
            code.region(state) == symedf.evaluate(network, state, basis=basis).region == holders[0]
        )
        assert list(code.frontiers(state)) == lemma


def occupancies_by_brute_force(network, deadlines):
    """Try every order of the frontiers among the deadlines."""
    size = len(network.stations)
    found = set()
    heights = [Fraction(y) - Fraction(n + 1, size + 1) for y in set(deadlines) for n in range(size)]
    for frontiers in itertools.permutations(heights, size):
        queued = [[] for _ in frontiers]
        for name, route, y in zip(network.class_names, network.routes, deadlines):
            for n, j in enumerate(route):
                if frontiers[j] < min([y, *(frontiers[i] for i in route[:n])]):
                    queued[j].append(name)
        if all(queued):
            found.add(tuple(map(tuple, queued)))
    return found


@pytest.mark.parametrize("seed", seeds(10))
def test_without_an_order_conditions_say_which_regions_exist(seed):
    rng = random.Random(seed)
    network = Network(random_routes(rng, 3, 4))
    regions = symedf.derive(network).regions
    for _ in range(4):
        deadlines = [rng.randint(1, 4) for _ in network.classes]
        values = {f"y_{k}": y for k, y in enumerate(deadlines, 1)}
        existing = [r for r in regions if all(at(condition, values) for condition in r.conditions)]
        expected = occupancies_by_brute_force(network, deadlines)
        assert sorted(tuple(r.occupancy.values()) for r in existing) == sorted(expected)


@pytest.mark.parametrize("seed", seeds(10))
def test_vertices_and_rays_span_each_region(seed):
    """Against every choice of tight inequalities. A point inside shows that none is empty."""
    network = random_network(seed, 3, 4)
    size = len(network.stations)
    numbers = symbol_values(network, [])
    symbols = sympy.symbols(f"F_1:{size + 1}")
    for region in symedf.derive(network).regions:
        slacks = [at(r.lhs - r.rhs, numbers) for r in region.inequalities]
        matrix, right = sympy.linear_eq_to_matrix(slacks, symbols)
        corners = set()
        directions = set()
        for rows in map(list, itertools.combinations(range(len(slacks)), size)):
            if matrix[rows, :].det():
                corner = matrix[rows, :].solve(right[rows, :])
                if min(matrix * corner - right) >= 0:
                    corners.add(tuple(corner))
        for direction in itertools.product((0, -1), repeat=size):
            change = matrix * sympy.Matrix(direction)
            tight = [n for n, value in enumerate(change) if value == 0]
            if any(direction) and min(change) >= 0 and matrix[tight, :].rank() == size - 1:
                directions.add(direction)
        vertices = [[at(f, numbers) for f in vertex.frontiers] for vertex in region.vertices]
        assert sorted(map(tuple, vertices)) == sorted(corners)
        assert sorted(ray.frontiers for ray in region.rays) == sorted(directions)

        parts = [(Fraction(1, len(vertices)), v) for v in region.vertices] + [
            (7, r) for r in region.rays
        ]
        frontiers, state = (
            [
                Fraction(sum(share * at(getattr(p, side)[j], numbers) for share, p in parts))
                for j in range(size)
            ]
            for side in ("frontiers", "state")
        )
        assert phi(network, frontiers) == state
        values = with_frontiers(symbol_values(network, state), frontiers)
        assert all(
            at(r.gts - r.lts, values) > 0 for r in region.inequalities + region.state_inequalities
        )


def test_vertices_without_an_order_state_their_conditions():
    y1, y2 = sympy.symbols("y_1 y_2")
    both = symedf.derive(Network([[1], [1]])).regions[-1]
    assert {(v.frontiers, v.conditions) for v in both.vertices} == {
        ((y1,), (y2 >= y1,)),
        ((y2,), (y1 >= y2,)),
    }


def test_a_common_factor_cancels_across_two_paths():
    network = Network([(1, 2, 4), (1, 3, 4)], deadline_order="1 > 2")
    formula = next(
        r for r in symedf.derive(network).regions if sum(map(len, r.occupancy.values())) == 6
    ).frontiers[4]
    l1, l2, y1, y2, *q = sympy.symbols("lambda_1 lambda_2 y_1 y_2 Q_1:5")
    assert formula == (l1 * y1 + l2 * y2 - sum(q)) / (l1 + l2)


def test_equal_deadlines_factor_out():
    region = symedf.derive(numbered([[1], [1]], [5, 5])).regions[0]
    l1, l2, y1, q = sympy.symbols("lambda_1 lambda_2 y_1 Q_1")
    assert region.frontiers[1] == y1 - q / (l1 + l2)


@pytest.mark.parametrize("normalize", [False, True])
def test_a_table_can_be_pickled(normalize):
    table = symedf.derive(random_network(1, 3, 4), normalize=normalize)
    assert table.regions[0].frontiers and pickle.loads(pickle.dumps(table)) == table


def test_a_closed_form_with_too_many_terms_is_refused():
    """Through a ladder of diamonds, each with a class of its own, the paths double at each rung."""
    routes = []
    for top in range(1, 60, 3):
        routes += [[top, top + 1, top + 3], [top, top + 2, top + 3], [top + 1], [top + 2]]
    network = numbered(routes, [0] * len(routes))
    solver = SymbolicSolver(OrderGraph(network), "queue")
    every_visit_queued = (1 << len(solver.graph.visits)) - 1
    with pytest.raises(symedf.LimitError, match="--form nested"):
        solver.closed(Occupancy(solver.graph, every_visit_queued))


def test_names_are_roman_up_to_forty():
    names = [r.name for r in symedf.derive(numbered([[1]] * 40, range(40))).regions]
    assert (names[3], names[18], names[38], names[39]) == ("IV", "XIX", "XXXIX", "XL")
    assert symedf.derive(numbered([[1]] * 41, range(41))).regions[3].name == "4"


def test_dead_ends_do_not_stall_the_search():
    """Only the first class to fill a station may take it, which a blind search learns late."""
    line = list(range(1, 41))
    assert symedf.count_regions(numbered([line, line, line], [3, 3, 3])) == 1


def test_a_network_in_pieces_is_the_product_of_its_pieces():
    routes = PAPER_ROUTES + [[j + 2 for j in route] for route in PAPER_ROUTES]
    assert symedf.count_regions(Network(routes, deadline_order=["1>2>3>4", "5>6>7>8"])) == 64
