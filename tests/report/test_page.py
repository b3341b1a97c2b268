"""The HTML report, in a real browser."""

import io
import math
import re
import shutil
from dataclasses import replace

import pytest
from PIL import Image

import gpuaco
from tests.report import plans
from tests.servers import serving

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


def test_reloads_breaks_overtime_and_shipments_are_shown_and_printed(show):
    page = show(plans.courier())
    widths = [
        page.get_attribute(f"#timeline rect.{kind}", "width") for kind in ("reload", "break", "overtime")
    ]
    assert [float(width[:-1]) * 1.55 for width in widths] == pytest.approx([10, 15, 35], abs=0.01)
    assert [page.locator(f"#map .{kind}").count() for kind in ("depot", "pickup", "passed")] == [2, 2, 1]
    page.fill("#find input", "q")
    assert page.locator("#map .shipment").count() == 1
    assert " ".join(page.locator("#stops td.text").all_inner_texts()) == "depot a p q tip tea b locker depot"
    page.evaluate("drawSheets()")
    rows = [
        " ".join(row.locator("td").all_text_contents()).split()
        for row in page.locator(".sheet tbody tr").all()
    ]
    assert rows[2] == ["2", "08:25", "p", "4", "to", "stop", "3", "5"]
    assert rows[4] == ["Reload", "09:00", "tip", "1", "7", "7"]
    assert " ".join(rows[5]) == "Break 09:20 09:20 \u2013 09:30 tea, 15 min"
    assert not show(plans.morning()).is_visible("#legend-break")


def test_a_replanned_sheet_tells_the_driver_what_changed(show):
    plan = plans.morning()
    noon = replace(plan.problem, customers=[c for c in plan.problem.customers if c.id != "b"])
    page = show(gpuaco.replan(noon, plan, at="08:05", iterations=1, threads=1))
    page.evaluate("drawSheets()")
    assert "Replanned at 08:05: loses b (cancelled)" in page.locator(".sheet").first.text_content()
    assert "route 1, van: loses b" in page.inner_text("#facts")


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


def rounds(*lengths, unserved=0):
    """Routes of these lengths, with what a driver needs to know at each stop."""
    details = {
        "Address": "123 Long Example Street, Exampleton",
        "Phone": "+00 555 0100",
        "Notes": "<b>ring</b> twice",
    }
    customers = [
        {
            "id": f"SO-{k}",
            "lat": 52 + k / 500,
            "lon": 4,
            "demand": 1,
            "window": ["08:00", "18:00"],
            "details": details,
        }
        for k in range(sum(lengths) + unserved)
    ]
    tours = [range(sum(lengths[:k]), sum(lengths[: k + 1])) for k in range(len(lengths))]
    return plans.build(customers, tours, depots=[{"id": "depot", "lat": 52, "lon": 4.1}])


def test_details_are_shown_as_text_and_can_be_searched(show):
    page = show(rounds(2, unserved=1))
    page.fill("#find input", "exampleton")
    for table in ("#stops", "#unserved"):
        assert "<b>ring</b> twice" in page.inner_text(table)


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_each_vehicle_prints_on_one_page(show, paper):
    def pages(page):
        return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))

    page = show(rounds(1, 20, 60))
    assert pages(page) == 3
    last = page.locator(".sheet").last.text_content()
    assert last.count("<b>ring</b> twice") == 60
    assert "SO-80" in last
    assert pages(show(rounds(3, unserved=2))) == 2


@pytest.mark.parametrize("named", [True, False], ids=["named when written", "named by the reader"])
def test_the_base_map_loads_only_when_asked_and_lies_under_the_places(tab, tmp_path, named):
    picture = io.BytesIO()
    Image.new("RGB", (256, 256)).save(picture, "png")
    plan, page = plans.geographic((52.37, 4.9), (52.4, 4.95)), tab.context.browser.new_page()
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    with serving(lambda _: (200, picture.getvalue())) as server:
        tiles = server.url + "/{z}/{x}/{y}.png"
        plan.write(tmp_path / "plan.html", tiles=tiles if named else None, tiles_credit="© <b>Us</b>")
        page.goto((tmp_path / "plan.html").as_uri())
        page.click("#zoom-out")
        if not named:
            page.click("#base-map")
            page.fill("#tile-form [name=tiles]", tiles)
        assert (len(requests), page.is_visible("#credit")) == (1, False)
        page.click("#base-map" if named else "#tile-form button")
        page.wait_for_function("() => routeMap.baseMap.loaded")
        assert page.inner_text("#credit") == "© <b>Us</b>"
        assert all(url.startswith(server.url) for url in requests[1:])
        zoom = int(server.paths[0].split("/")[1])
        x = (4.9 + 180) / 360 * 2**zoom
        y = (1 - math.log(math.tan(math.radians(45 + 52.37 / 2))) / math.pi) / 2 * 2**zoom
        box = page.locator(f"#map image[href$='/{zoom}/{int(x)}/{int(y)}.png']").bounding_box()
        on_tile = box["x"] + x % 1 * box["width"], box["y"] + y % 1 * box["height"]
        assert centre(page, "#map .depot") == pytest.approx(on_tile, abs=2)
        page.click("#base-map")
        assert (page.locator("#map image").count(), page.is_visible("#credit")) == (0, False)
    page.close()


def test_a_tile_server_that_fails_is_named(tab, tmp_path):
    page = tab.context.browser.new_page()
    with serving(lambda _: (404, b"")) as server:
        plans.geographic((52, 4), (53, 5)).write(tmp_path / "plan.html", tiles=server.url + "/{z}/{x}/{y}")
        page.goto((tmp_path / "plan.html").as_uri())
        page.click("#base-map")
        page.wait_for_selector("#tile-form")
        assert page.inner_text("#credit").startswith("No map came from 127.0.0.1")
    page.close()
