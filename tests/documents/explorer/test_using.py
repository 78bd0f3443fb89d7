"""The paper's page in Chromium: typing, dragging, the table, the address and the keyboard."""

import pytest

import symedf
from tests.browser import PHONE
from tests.documents.explorer.comparing import assert_agrees
from tests.support import paper

pytestmark = pytest.mark.xdist_group("browser")
FIGURE_4 = "#1=50&2=58"

# The region that is drawn at each state, and whether it is hatched as late there.
_DRAWN_AT = """([states, reach]) => {
  const box = document.querySelector("#map-axes rect").getBBox();
  return states.map(([x, y]) => {
    const point = new DOMPoint(
      box.x + (box.width * x) / reach[0], box.y + box.height * (1 - y / reach[1]));
    const areas = [...document.querySelectorAll("#map-areas path")];
    const names = areas.filter((area) => area.isPointInFill(point)).map((a) => a.dataset.area);
    return [names.join(), document.getElementById("map-late").isPointInFill(point)];
  });
}"""


def reach_of(tab):
    return tab.each("[type=range]", "Number(node.max)")


def pixel_of(tab, state):
    box = tab.page.locator("#map-axes rect").bounding_box()
    across, up = (value / reach for value, reach in zip(state, reach_of(tab)))
    return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]


def test_type_a_state_and_reload_its_link(explore):
    tab = explore("kruk2004")
    tab.type_state([50, 58])
    assert (tab.frontiers, tab.region) == ({"1": 243.75, "2": 181.25}, "III")
    assert tab.page.url.endswith(FIGURE_4)
    assert tab.each("tr[aria-current]", "node.dataset.region") == ["III"]
    bounds = tab.each(".relations .values", "node.textContent")
    assert sorted(bounds) == [
        "181.25≥100",
        "243.75≥181.25",
        "243.75≥200",
        "300≥181.25",
        "400≥243.75",
    ]

    tab.type_number("lambda_2", 0.5)
    tab.type_state([900, 170.5])  # past the end of its slider
    tab.page.click("#zoom-out")
    tab.page.click("[data-form=nested]")
    edited = paper(rates=["0.32", "0.5", "0.32", "0.32"])
    assert not assert_agrees(tab, edited).on_time
    shown = (tab.state, reach_of(tab), tab.text("#region-formulas"))
    tab.page.reload()
    assert (tab.state, reach_of(tab), tab.text("#region-formulas")) == shown


def test_drag_and_use_the_keys(explore):
    tab = explore("kruk2004", FIGURE_4)
    tab.page.mouse.move(*pixel_of(tab, [50, 58]))
    tab.page.mouse.down()
    tab.page.mouse.move(*pixel_of(tab, [250, 100]), steps=3)
    assert assert_agrees(tab, paper()).region == "VII"
    tab.page.mouse.move(*pixel_of(tab, [-30, 200]))  # off the map
    tab.page.mouse.up()
    across, up = map(int, tab.state)
    assert across == 0 and abs(up - 200) <= 1

    for key in ("ArrowRight", "Shift+ArrowRight", "ArrowDown"):
        tab.page.keyboard.press(key)
    assert tab.page.url.endswith(f"#1=11&2={up - 1}")
    tab.page.locator("[type=range]").first.press("ArrowRight")
    assert tab.state[0] == "12"
    tab.page.focus("tr[aria-current] button")
    for key in ("ArrowDown", "Enter"):
        tab.page.keyboard.press(key)
    assert assert_agrees(tab, paper()).region == "V"


def test_click_each_row(explore):
    tab = explore("kruk2004")
    for region in symedf.derive("kruk2004"):
        tab.page.click(f'tr[data-region="{region.name}"]', position={"x": 100, "y": 20})
        assert assert_agrees(tab, paper()).region == region.name


@pytest.mark.parametrize("deadlines", [[400, 300], [{"uniform": [100, 400]}, 300]])
def test_the_map_draws_each_state_in_its_region(explore, deadlines):
    network = paper([*deadlines, 200, 100], order=None)
    tab = explore(network)
    tab.settle()
    states = [(x + 0.3, y + 0.7) for x in range(6, 290, 37) for y in range(7, 240, 29)]
    results = [symedf.evaluate(network, state) for state in states]
    assert len({result.region for result in results}) >= 6
    drawn = tab.page.evaluate(_DRAWN_AT, [states, reach_of(tab)])
    assert drawn == [[result.region, not result.on_time] for result in results]


def test_copy_a_formula_and_the_link(explore):
    tab = explore("kruk2004", FIGURE_4)

    def copied(button):
        button.click()
        button.get_by_text("Copied").wait_for()
        return tab.page.evaluate("navigator.clipboard.readText()")

    formula = copied(tab.page.get_by_label("Copy the frontier at 1 as LaTeX"))
    assert formula == r"F_1 = y^*_1 - \frac{Q_1}{\lambda_1}"  # (7.15)
    assert copied(tab.page.locator("#copy-link")).endswith(f".html{FIGURE_4}")


def test_deadlines_out_of_order_still_have_frontiers(explore):
    tab = explore("kruk2004", "#1=20&2=5")
    tab.type_number("y_3", 390)
    assert tab.frontiers["1"] == 363.75
    assert "break the order" in tab.notices and tab.region == "none"
    assert_agrees(tab, paper([400, 300, 390, 100], order=None), has_region=False)
    assert not tab.page.is_visible(".equation") and not tab.each("tr[aria-current]", "1")

    tab.type_number("y_3", 300)  # a tie is in order, but leaves region II no room
    tab.page.click('tr[data-region="II"]')
    assert "no state is inside II" in tab.text("#table-hint") and tab.state == ["20", "5"]
    tab.settle()
    assert tab.each("tr.empty", "node.dataset.region") == ["II"]
    tab.page.click("#reset")
    assert tab.notices == ""
    assert_agrees(tab, paper())


def test_a_bad_value_in_a_field_is_reported(explore):
    tab = explore("kruk2004", FIGURE_4)
    for text in ("-1", "", "1e200"):
        tab.type_state([text])
        assert "Queue at 1 must be a number" in tab.notices and tab.frontiers["1"] == 243.75
    tab.type_state([50])
    tab.type_number("lambda_1", 0)
    assert "Arrival rate of 1 must be a positive" in tab.notices and tab.frontiers["1"] == 243.75
    tab.type_number("lambda_1", 0.5)
    assert tab.notices == "" and tab.frontiers["1"] == 300


def test_a_bad_value_in_the_address_is_reported(explore):
    tab = explore("kruk2004")
    opening = tab.state[0]
    faults = {
        "1=alert(1)": "must be a number",
        "1=-5": "must be a number",
        "1=": "must be a number",
        "1=0x10": "must be a number",
        "1=1e999": "must be a number",
        "1=1/0": "must be a number",
        "1=%E0": "not properly encoded",
        "<img src=x onerror=alert(1)>": "no such station",
        "__proto__=1": "no such station",
        "set:constructor=1": "no such rate",
        "set:lambda_1=0": "must be a positive",
        "max:1=0": "must be a positive",
        "view:x=1&view:y=1": "two different stations",
        "view:form=open": "no such form",
        "2=9": "the same thing",
        "top": "name=value",
    }
    for item, words in faults.items():
        tab.go_to(f"#2=58&{item}")
        assert words in tab.notices and tab.state == [opening, "58"], item
    tab.go_to("#2=58&1=5e1&" + "&".join(f"set:lambda_{k}=1/3" for k in "1234"))
    assert (tab.frontiers, tab.notices) == ({"1": 250, "2": 188}, "")  # the paper's Figure 4


@pytest.mark.parametrize(("query", "is_reported"), [("?1=50", True), ("?from=mail", False)])
def test_a_state_after_a_question_mark_is_reported(explore, query, is_reported):
    tab = explore("kruk2004", f"{query}#2=58")
    assert ("put them after #" in tab.notices) == is_reported
    assert tab.state[1] == "58"


def test_it_fits_a_laptop_and_a_phone(explore):
    overflow = """() => {
      const { scrollWidth, clientWidth, scrollHeight, clientHeight } = document.documentElement;
      return [scrollWidth - clientWidth, scrollHeight - clientHeight];
    }"""
    background = "getComputedStyle(document.body).backgroundColor"
    laptop = explore("kruk2004")
    assert laptop.page.evaluate(overflow) == [0, 0]
    phone = explore("kruk2004", viewport=PHONE, has_touch=True, color_scheme="dark")
    assert phone.page.evaluate(overflow)[0] == 0
    assert phone.page.evaluate(background) != laptop.page.evaluate(background)
    phone.page.touchscreen.tap(*pixel_of(phone, [150, 250]))
    assert assert_agrees(phone, paper()).region == "VIII"
