"""Files as people really write them."""

import json
from fractions import Fraction

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import symedf
from symedf import InputError, LimitError, Network

CLEAN = """deadline_order = "café >= b"
[classes."café"]
route = [1, 2]
rate = 0.5
deadline = 400
[classes.b]
route = [2, 1]
rate = 0.25
deadline = 100
"""
EXPECTED = Network(
    {
        "café": {"route": [1, 2], "rate": "1/2", "deadline": 400},
        "b": {"route": [2, 1], "rate": "1/4", "deadline": 100},
    },
    deadline_order="café >= b",
)
JSON = json.dumps(EXPECTED.to_data(), ensure_ascii=False, indent=1)
SEEDED = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=400,
    suppress_health_check=list(HealthCheck),
)


def load(tmp_path, content, name="net.toml"):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return symedf.load(path)


@pytest.mark.parametrize(
    ("text", "name"), [(CLEAN, "NET.TOML"), (JSON, "NET.JSON")], ids=["toml", "json"]
)
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, text, name, encoding, newline):
    assert load(tmp_path, text.rstrip().replace("\n", newline).encode(encoding), name) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("route", "Route"),
        ("classes", "CLASSES"),
        ("deadline_order", "Deadline-Order"),
        ("0.5", '" 0.5 "'),
        ("400", '"4e2"'),
        ("0.25", '"1 / 4"'),
        ('"café"]', '" café "]'),
        ('"café"]', '"cafe\u0301"]'),
        ("[1, 2]", '["1", " 2"]'),
        ("[1, 2]", '"1 -> 2"'),
        ("[1, 2]", '"1, 2"'),
        ("[1, 2]", '"1 → 2"'),
        (">=", "≥"),
        ("rate = ", "rate =\N{NO-BREAK SPACE}"),
        ('"café >= b"', '"b <= café"'),
        ('"café >= b"', '["b≤café"]'),
    ],
)
def test_other_spellings(tmp_path, old, new):
    assert load(tmp_path, CLEAN.replace(old, new)) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[1, 2]", "[]", "classes.café.route: the route is empty"),
        ("route = [1, 2]", "", "classes.café: the key 'route' is missing"),
        ("400", "400\nservice_rate = 0", "café.service_rate: must be positive, found 0"),
        ("0.5", "-1.5", "classes.café.rate: must be positive, found -1.5"),
        ("rate = 0.5", "rtae = 0.5", "classes.café: unknown key 'rtae'; did you mean 'rate'?"),
        ("rate = 0.5", "rate = 0.5\nRATE = 1", "classes.café: the key 'rate' is given twice"),
        ("400", '400\ndeadline_order = "b"', "'deadline_order'; it belongs at the top"),
        ("400", "400\nservers = 2", "'servers'; a station's servers go at the top"),
        ("400", "400\npriority = 2", "'priority'; that is not supported"),
        ("deadline_order", "rate = 1\ndeadline_order", "'rate'; it belongs to a class"),
        ('"café"]', "can0.brake]", 'needs quotes, as in [classes."can0.brake"]'),
        ('"café"]', "a.b.c]", 'needs quotes, as in [classes."a.b.c"]'),
        ("0.5", "0,5", "line 4: 'rate = 0,5': a decimal comma"),
        ("0.5", '"0,5"', "classes.café.rate: '0,5' has a comma"),
        ("0.5", "1/2", "line 4: 'rate = 1/2': a fraction needs quotes"),
        ("0.5", "nan", "classes.café.rate: must be a finite number"),
        ("0.5", "true", "classes.café.rate: expected a number, found the boolean true"),
        ("0.5", '"1/0"', "classes.café.rate: '1/0' divides by zero"),
        ("400", "inf", "classes.café.deadline: must be a finite number"),
        ("400", "50", "deadline_order: it needs café >= b, which contradicts"),
        ('"café >= b"', '["café > b", "b > café"]', "deadline_order: the order is contradictory"),
        ('"café >= b"', '"café = b > café"', "deadline_order: the order is contradictory"),
        (">= b", ">= c", "deadline_order: unknown class 'c'"),
        (">= b", ">=", "deadline_order: a class name is missing"),
        (
            "deadline_order",
            "stations = [1, 2, 3]\ndeadline_order",
            "stations: no route visits station '3'",
        ),
        (
            "deadline_order",
            "stations = [1]\ndeadline_order",
            "classes.café.route: '2' is not in stations",
        ),
        ("[1, 2]", '["cpu", "CPU"]', "classes.café.route: stations 'cpu' and 'CPU' differ only in"),
        ("[1, 2]", '["a\\nb"]', "classes.café.route: 'a\\nb' holds the control character"),
        ('"café"]', "café]", "line 2: '[classes.café]': this name needs quotes"),
        ("400", "400\nservice_rate = [1]", "classes.café.service_rate: 1 values for a route of 2"),
        (
            "400",
            "{values = [400, 1], probabilities = [0.5, 0.4]}",
            "probabilities: they add up to 0.9",
        ),
        ("400", "{cdf = [[1, 0], [2, 0.8], [3, 0.7], [400, 1]]}", "cdf: the c.d.f. falls from 0.8"),
        ("400", "{cdf = [[1, 0], [400, 0.9]]}", "leaves the deadline unbounded"),
        ("400", "{uniform = [1, inf]}", "a deadline cannot be unbounded"),
        ("400", "{exponential = 3}", "a deadline cannot be unbounded"),
    ],
)
def test_messages_name_the_file_the_place_and_the_cause(tmp_path, old, new, message):
    with pytest.raises(InputError) as error:
        load(tmp_path, CLEAN.replace(old, new, 1))
    assert str(error.value).startswith(str(tmp_path / "net.toml") + ": ")
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"classes": {"a": {"route": [1], "rate": 1, "rate": 2}}}', "the key 'rate' is repeated"),
        ('{"classes": {"a": {"route": [1], "rate": NaN}}}', "classes.a.rate: must be a finite"),
        ('{"classes": {"a": {"route": [1],\n"rate": 0,5}}}', "line 2: .*decimal comma"),
        ("", "no classes"),
    ],
)
def test_json_messages(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text, "net.json")


@pytest.mark.parametrize(
    ("value", "limit"),
    [
        ('"1e999999999"', "exponents"),
        ("1e-999999999999999999999999", "exponents"),
        ("0x" + "f" * 9000, "exponents"),
        ("1" * 9000, "100 digits"),
        ("0." + "3" * 101, "100 digits"),
        ("[" * 5000 + "]" * 5000, "nesting"),
        ("1\na" + ".a" * 50000 + " = 1", "nesting"),
        ("1\n#" + "x" * 2**22, "file size"),
    ],
    ids=lambda value: value[:12],
)
def test_limits(tmp_path, value, limit):
    with pytest.raises(LimitError, match=limit):
        load(tmp_path, CLEAN.replace("0.5", value))


@pytest.mark.parametrize(
    "name", ["Москва".encode("cp1251"), "路由器".encode("gbk"), b"\xeb" + "café".encode()]
)
def test_an_unclear_encoding_is_not_guessed(tmp_path, name):
    with pytest.raises(InputError, match=r"line 2: .*save the file as UTF-8"):
        load(tmp_path, b'[classes.a]\nroute = ["' + name + b'"]')


def test_numbers_must_obey_the_order_through_a_class_without_one():
    classes = [{"route": [1], "deadline": 1}, [1], {"route": [1], "deadline": 2}]
    with pytest.raises(InputError, match="it needs 1 >= 3"):
        Network(classes, deadline_order="1 >= 2 = 3")


def test_some_deadlines_serve_a_table_but_not_numbers(tmp_path):
    network = load(tmp_path, CLEAN.replace("deadline = 100", ""))
    assert symedf.count_regions(network) == 3
    with pytest.raises(InputError, match=r"net\.toml: classes\.b\.deadline: missing"):
        symedf.evaluate(network, [1, 1])


def test_class_names_may_hold_signs():
    network = Network({"x>1": [1], "x": [1], "a=b": [1]}, deadline_order="x>1 > x = a=b")
    assert network.deadline_order == (("x>1", ">", "x"), ("x", "=", "a=b"))


def accepts_or_refuses(read):
    try:
        network = read()
    except InputError as error:
        assert "\n" not in str(error) and len(str(error)) < 600
    else:
        assert Network.from_data(json.loads(json.dumps(network.to_data()))) == network


KEYS = "route rate deadline service_rate arrival_scv service_scv values probabilities uniform cdf"
LEAVES = st.none() | st.booleans() | st.integers(-2, 5) | st.floats() | st.text(max_size=6)
VALUES = st.recursive(
    LEAVES | st.sampled_from(["1 >= 2", "a -> b", "1/3", "1e999", "a"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=3)
    ),
    max_leaves=8,
)


@SEEDED
@given(
    st.sampled_from([*KEYS.split()[:6], "title", "stations", "deadline_order", "classes"]), VALUES
)
def test_any_data_gives_a_network_or_our_error(key, value):
    data = {"classes": {"1": {"route": [1, 2]}, "2": [2]}}
    (data["classes"]["1"] if key in KEYS else data)[key] = value
    accepts_or_refuses(lambda: Network.from_data(data))


@SEEDED
@given(
    st.sampled_from([CLEAN, JSON]), st.integers(0, 400), st.integers(0, 9), st.binary(max_size=6)
)
def test_any_bytes_give_a_network_or_our_error(tmp_path, text, start, length, noise):
    content = text.encode()
    start %= len(content)
    accepts_or_refuses(lambda: load(tmp_path, content[:start] + noise + content[start + length :]))


@pytest.mark.parametrize("line", ['deadline_order = "a >= b"', 'title = "T"', "stations = [2, 1]"])
def test_a_top_level_key_among_bare_routes_is_not_a_class(tmp_path, line):
    with pytest.raises(InputError, match="belongs at the top"):
        load(tmp_path, f"[classes]\na = [1, 2]\nb = [2]\n{line}")
    assert len(load(tmp_path, "[classes]\na = [1, 2]\ntitle = [2]").classes) == 2


@pytest.mark.parametrize("quotes", ['"""', "'''"])
@pytest.mark.parametrize("row", ["." * 40, "[" * 40, "a. " * 40])
def test_a_multi_line_title_is_not_nesting(tmp_path, quotes, row):
    network = load(tmp_path, f"title = {quotes}One\n{row}\nTwo{quotes}\n{CLEAN}")
    assert network.title == f"One {row.strip()} Two"


@pytest.mark.parametrize(
    "rate",
    [Fraction(1, 2**150), Fraction(3**300, 2**470), "1.5e-99/7.77", Fraction(7**130, 10**110)],
)
def test_whatever_is_read_can_be_saved_and_checked(tmp_path, rate):
    network = Network([{"route": [1], "rate": rate, "deadline": 5}])
    assert load(tmp_path, symedf.render(network, "json")) == network
    assert symedf.check(tmp_path / "net.toml").ok


def test_a_power_of_a_half_opens_as_a_decimal():
    assert Network([{"route": [1], "rate": f"0.{5**150:0150d}"}]).classes[0].rate == 2**-150


@pytest.mark.parametrize(
    ("line", "hint"), [("servers = 2", "reads as a class"), ("can0.brake = [1]", "needs quotes")]
)
def test_other_slips_among_bare_routes(tmp_path, line, hint):
    with pytest.raises(InputError, match=hint):
        load(tmp_path, f"[classes]\na = [1, 2]\n{line}")
