"""The HTML report, in a real browser."""

import shutil

import pytest

from tests.report import plans

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


@pytest.fixture(scope="module")
def tab():
    if CHROMIUM is None:
        pytest.skip("Chromium is not installed")
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM)
        yield browser.new_page(viewport={"width": 1300, "height": 900}, offline=True)
        browser.close()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a plan's report. A script error, a console message or any other request fails the test."""
    faults = []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda message: faults.append(message.text),
        "request": lambda request: request.url.endswith("/plan.html") or faults.append(request.url),
    }

    def open_report(plan):
        plan.write(tmp_path / "plan.html")
        tab.goto((tmp_path / "plan.html").as_uri())
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield open_report
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []


def picked(page):
    script = "nodes => nodes.map(node => [node.closest('[id]').id, node.dataset.route])"
    return dict(page.eval_on_selector_all("[data-route].picked", script))


def centre(page, selector):
    box = page.locator(selector).first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_report_shows_costs_convergence_and_reasons(show):
    plan = plans.morning()
    page = show(plan)
    assert page.inner_text("#status") == "partial, 1 customer unserved"
    assert (
        " ".join(page.inner_text("#costs").split())
        == "Vehicles 100.00 Distance 74.14 Lateness 15.00 Total 189.14"
    )
    assert plan.unserved[0].reason in page.inner_text("#unserved")
    assert page.locator("#convergence path.curve").is_visible()


def test_waiting_and_lateness_are_drawn_to_scale(show):
    page = show(plans.morning())
    wait, late = (page.get_attribute(f"#timeline rect.{kind}", "width") for kind in ("wait", "late"))
    day = plans.morning().routes[0].duration
    assert [float(width[:-1]) * day / 100 for width in (wait, late)] == pytest.approx([20, 15], abs=0.01)


def test_picking_a_route_anywhere_highlights_it_everywhere(show):
    page = show(plans.morning())
    page.click("#routes [data-route='0']")
    assert picked(page) == {"map": "0", "routes": "0", "timeline": "0"}
    assert page.locator("#stops td.text").all_inner_texts() == ["depot", "a", "b", "depot"]
    page.mouse.click(*centre(page, "#map [data-route='1'] .legs"))
    assert picked(page) == {"map": "1", "routes": "1", "timeline": "1"}
    page.click("#timeline [data-route='0']")
    assert picked(page) == {"map": "0", "routes": "0", "timeline": "0"}
    page.keyboard.press("Escape")
    assert picked(page) == {}


def test_map_zooms_moves_and_fits_again(show):
    page = show(plans.morning())
    route = page.locator("#map [data-route='0']")
    whole = route.bounding_box()
    page.click("#zoom-in")
    near = route.bounding_box()
    assert near["width"] == pytest.approx(1.6 * whole["width"], rel=0.1)
    x, y = centre(page, "#map")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 40, y)
    page.mouse.up()
    assert route.bounding_box()["x"] == pytest.approx(near["x"] - 40, abs=1)
    assert picked(page) == {}
    page.click("#zoom-fit")
    assert route.bounding_box() == pytest.approx(whole, abs=1)


def test_ids_stay_text(show):
    plan = plans.awkward()
    page = show(plan)
    page.click("#routes [data-route='0']")
    assert page.locator("#stops td.text").all_inner_texts()[1:-1] == plans.AWKWARD_IDS[:-1]
    assert page.title() == page.inner_text("h1") == plan.problem.name
    assert page.inner_text("#stops-title") == "Route 1: =<b>van</b>"


def test_one_customer_can_be_found_among_a_thousand(show):
    customers = [{"id": f"order {k}", "x": k % 40, "y": k // 40} for k in range(1000)]
    page = show(plans.build(customers, [range(k, k + 10) for k in range(0, 1000, 10)]))
    page.fill("#find input", "ORDER 987")
    assert picked(page) == {"map": "98", "routes": "98", "timeline": "98"}
    row, box = (page.locator(selector).bounding_box() for selector in ("#routes .picked", "#routes-card"))
    assert box["y"] < row["y"] < box["y"] + box["height"]
    page.mouse.move(*centre(page, "#map .found"))
    assert page.inner_text("#tip").startswith("order 987\nRoute 99, stop 8")


def test_unusual_plans_are_drawn(show):
    for name, plan in plans.unusual().items():
        page = show(plan)
        assert page.locator("#map .depot").is_visible(), name
        assert page.locator("#timeline [data-route]").count() == len(plan.routes), name
        assert "NaN" not in page.inner_html("main"), name
