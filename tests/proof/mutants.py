"""Change every field of saved tables. ``check`` catches each mutant, or it means the same.

The same, that is, as the table derived afresh from the mutant's own network and options. SymPy and
Python's arithmetic make that comparison, and nothing of the checker does.

``python -m tests.proof.mutants [SEEDS]`` is the soak. Each seed mutates one of the tables afresh,
and checks a few right ones.
"""

import copy
import random
import re
import sys
import tempfile
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from pathlib import Path

import sympy

import symedf
from symedf import InputError, Network
from tests.proof.tables import assert_passes_and_loads_back, saved, write

HEAD = {"format", "stations", "classes", "basis", "form", "numeric", "normalize", "regions"}
REGION = {"name", "occupancy", "frontiers", "inequalities", "orders"}
FORMULAS = {"frontiers", "inequalities", "conditions", "state_inequalities"}
SYMBOL = re.compile(r"[A-Za-z]+(?:_[0-9]+)+")
KNOT = re.compile(r"y_[0-9]+_[0-9]+")
WORDS = {"queue": "workload", "workload": "queue", "closed": "nested", "nested": "closed"}


def network(first=30, second=20, order="a >= b"):
    a = {"route": ["in", "out"], "rate": "1/3", "service_rate": [2, 3], "arrival_scv": 2}
    b = {"route": ["out"], "rate": "0.25", "service_rate": 5, "service_scv": 0}
    if first:
        a["deadline"], b["deadline"] = first, second
    return Network({"a": a, "b": b}, deadline_order=order, title="Two flows")


DISCRETE = {"values": [30, 10], "probabilities": ["1/4", "3/4"]}
UNIFORM = {"uniform": [10, 30]}
JUMPING = {"cdf": [[10, 0], [10, "1/4"], [30, 1]]}
CLOSED = {"state_inequalities"}
TABLES = {  # each with the keys that its regions have beyond the usual
    "symbolic": (network(), {}, CLOSED),
    "numeric": (network(), {"numeric": True}, CLOSED),
    "tied": (network(20), {"numeric": True}, CLOSED),
    "normalized": (network(), {"normalize": True}, CLOSED),
    "nested": (network(), {"form": "nested"}, set()),
    "workload": (network(), {"basis": "workload"}, CLOSED),
    "discrete": (network(DISCRETE, 10, None), {"numeric": True}, CLOSED | {"subclasses"}),
    "uniform": (network(UNIFORM, 20, None), {}, CLOSED | {"subclasses"}),
    "uniform, nested": (network(UNIFORM, 10), {"form": "nested"}, {"subclasses", "conditions"}),
    "c.d.f.": (network(JUMPING, 20, None), {"normalize": True}, CLOSED | {"subclasses"}),
    "no order": (network(None, order=None), {}, CLOSED | {"conditions"}),
}


def places(value, path=()):
    """The path of everything inside a JSON value."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*path, key)
            yield from places(item, (*path, key))


def at(data, path):
    for key in path:
        data = data[key]
    return data


def formula_changes(text, symbols, rng):
    own, other = rng.choice(SYMBOL.findall(text)), rng.choice(symbols)
    a, b = rng.sample([s for s in symbols if s.startswith(("lambda", "rho"))] or symbols, 2)
    yield from (f"-({text})", f"2*({text})", f"{text} + 1/{10**20}", f"({text})*{other}")
    yield from (text.replace(own, other, 1), f"({text})*({a} - {b})/({a} - {b})")
    yield from (f"({text})*({10**25}*{a} - {b})", f"0 + ({text})")
    if "sqrt" in text:  # the other root, and a term that is zero only for some values
        yield from (text.replace("sqrt(", "(-1)*sqrt(", 1), text.replace("sqrt", "", 1))
        gap = f"({10**25}*{a} - {b})"
        yield f"{text} + sqrt({gap}*{gap}) - {gap}"


def changes(value, others, symbols, rng):
    """Values to put in its place. ``others`` are those of the same field elsewhere."""
    yield from (None, rng.choice(others))
    if isinstance(value, bool):
        yield from (not value, int(value))
    elif isinstance(value, int):
        yield from (value + 1, str(value))
    elif isinstance(value, list):
        yield from ([], value[::-1], value + value[-1:], value[1:] + value[:1])
    elif isinstance(value, dict):
        yield from ({}, dict(reversed(value.items())), dict(zip(value, reversed(value.values()))))
    elif SYMBOL.search(value):
        yield from formula_changes(value, symbols, rng)
    else:
        yield from (WORDS.get(value, value + "1"), value.replace(">=", "="), value[::-1])


def mutants(data, rng):
    """Each mutant, with the field that differs: a path with its list positions left open."""
    fields = defaultdict(list)
    for path in places(data):
        fields[tuple("*" if isinstance(key, int) else key for key in path)].append(path)
    symbols = sorted(set(SYMBOL.findall(str(data["regions"]))))
    for field, paths in fields.items():
        *outer, key = path = rng.choice([p for p in paths if at(data, p) != []] or paths)
        mutant = copy.deepcopy(data)
        del at(mutant, outer)[key]
        yield field, mutant
        for value in changes(at(data, path), [at(data, p) for p in paths], symbols, rng):
            if repr(value) != repr(at(data, path)):
                mutant = copy.deepcopy(data)
                at(mutant, outer)[key] = value
                yield field, mutant


@cache
def expression(text):
    names = SYMBOL.findall(text)
    # It must have a value where rates are equal, queues empty and deadlines zero.
    rates = {name for name in names if name.startswith(("lambda", "rho"))}
    # But knots must differ, and so they take their own places.
    values = {name: Fraction(name in rates) for name in names}
    values |= {name: Fraction(name[-1]) for name in names if KNOT.fullmatch(name)}
    eval(text, values | {"sqrt": lambda x: 1})
    symbols = {name: sympy.Symbol(name, positive=name in rates or None) for name in names}
    return sympy.cancel(sympy.sympify(text, symbols))


def unwrapped(text):
    """A formula without the change that keeps its meaning."""
    return text.removeprefix("0 + (").removesuffix(")") if text.startswith("0 + (") else text


def assert_same_region(region, truth):
    assert region["name"] == truth["name"]
    for key in {"occupancy", "subclasses"} & truth.keys():
        assert {j: sorted(queued) for j, queued in region[key].items()} == {
            j: sorted(queued) for j, queued in truth[key].items()
        }
    assert sorted(region.get("orders", truth["orders"])) == sorted(truth["orders"])
    assert [*map(expression, region["frontiers"])] == [*map(expression, truth["frontiers"])]
    for key in ("inequalities", "conditions"):
        ours, theirs = (Counter(map(expression, r.get(key, []))) for r in (region, truth))
        assert ours == theirs
    if "sqrt" in str(truth["closed"]):
        for slack, bound in zip(region.get("state_inequalities", ()), region["inequalities"]):
            right = truth["state_inequalities"][truth["inequalities"].index(unwrapped(bound))]
            assert sympy.cancel(expression(slack) / expression(right)).is_positive
    elif "state_inequalities" in region:
        frontiers = {sympy.Symbol(f"F_{j}"): f for j, f in enumerate(truth["closed"], 1)}
        for slack, bound in zip(region["state_inequalities"], region["inequalities"], strict=True):
            factor = sympy.cancel(expression(slack) / expression(bound).xreplace(frontiers))
            assert factor.is_positive


def assert_means_the_same(mutant, path):
    options = {key: mutant[key] for key in ("basis", "numeric", "normalize")}
    truth, closed = (saved(symedf.load(path), f, **options) for f in (mutant["form"], "closed"))
    for key in (HEAD | {"subclasses"}) - {"regions"}:
        assert mutant.get(key) == truth.get(key) and type(mutant.get(key)) is type(truth.get(key))
    for region, right, solved in zip(
        mutant["regions"], truth["regions"], closed["regions"], strict=True
    ):
        if region != right:
            assert_same_region(region, right | {"closed": [*map(expression, solved["frontiers"])]})


def judge_mutants(folder, name, seed):
    """Check each mutant of one of the TABLES. Returns the fields that drew each verdict."""
    subject, options, _ = TABLES[name]
    data, outcomes = saved(subject, **options), defaultdict(set)
    for field, mutant in mutants(data, random.Random(seed)):
        path = write(folder, mutant)
        try:
            verdict = symedf.check(path).verdict
        except InputError:
            verdict = "refused"
        if verdict == "proved":
            assert_means_the_same(mutant, path)
        outcomes[verdict].add(field)
    return outcomes


def assert_every_field_is_guarded(folder, name):
    subject, options, extra = TABLES[name]
    data = saved(subject, **options)
    outcomes = judge_mutants(folder, name, seed=name)
    assert outcomes.keys() == {"proved", "wrong", "refused"}
    caught = outcomes["wrong"] | outcomes["refused"]
    assert {field[0] for field in caught} == HEAD | {"network"} | extra & {"subclasses"}
    assert {field[2] for field in caught if field[0] == "regions" and field[2:]} == REGION | extra
    assert {("regions", "*", key, "*") for key in FORMULAS & (REGION | extra)} <= outcomes["wrong"]
    every = {tuple("*" if isinstance(k, int) else k for k in path) for path in places(data)}
    assert caught | outcomes["proved"] == every


def soak(seeds):
    names = list(TABLES)
    verdicts = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name in names:
            assert_every_field_is_guarded(folder, name)
        for seed in range(seeds):
            name = names[seed % len(names)]
            try:
                for verdict, fields in judge_mutants(folder, name, seed).items():
                    verdicts[verdict] += len(fields)
                for network_seed in range(5 * seed, 5 * seed + 5):
                    assert_passes_and_loads_back(folder, network_seed)
            except AssertionError as error:
                raise AssertionError(f"seed {seed} fails") from error
    for verdict, count in sorted(verdicts.items()):
        print(f"{count:6,} fields with a mutant that is {verdict}")
    print(f"{5 * seeds:6,} right tables pass and load back")


if __name__ == "__main__":
    soak(int(sys.argv[1]) if sys.argv[1:] else 100)
