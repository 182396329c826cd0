"""Someone goes on working before the service has answered. Each answer is held back until they have."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.looking import button, spot, street_grid, wait_for_map
from tests.library.geo import towns

ROAD, AREA, UPLOAD, LISTS = (re.compile(rf"/{name}(\?|$)") for name in ("road", "area", "upload", "lists"))
ONE_CLOSED = [re.compile("Row 4 Street both ways")]


class Held:
    """Requests for an address, which wait until they are let go. Later ones then pass."""

    def __init__(self, page, address):
        self.page, self.routes, self.holding = page, [], True
        page.route(address, lambda route: self.routes.append(route) if self.holding else route.continue_())

    def wait(self):
        for _ in range(400):
            if self.routes:
                return
            self.page.wait_for_timeout(50)
        raise AssertionError("nothing was asked of the service")

    def let_go(self, status=None):
        self.wait()
        self.holding = False
        for route in self.routes:
            route.fulfill(status=status) if status else route.continue_()


@pytest.fixture(scope="module")
def grid(service, browser):
    page = browser.new_page(base_url=service.url)
    page.goto("/networks")
    page.set_input_files("#files", {"name": "a.json", "mimeType": "", "buffer": street_grid().encode()})
    button(page, "Import").click()
    address = page.get_by_role("link", name="Plan an evacuation on it").get_attribute("href")
    page.close()
    return address


@pytest.fixture
def page(open_page, service, grid):
    """The form on the street grid, with 90 people and an exit."""
    page = open_page(service.url, refusals=[503], viewport={"width": 1360, "height": 900})
    page.goto(grid)
    wait_for_map(page)
    page.get_by_label("The best case that any plan could reach").check()
    click(page, "sources", 0, 0)
    page.keyboard.type("90")
    click(page, "sinks", 4, 4)
    return page


def choose(page, tool):
    page.locator(f"label[for=tool-{tool}]").click()


def click(page, tool, column, row):
    choose(page, tool)
    page.mouse.click(*spot(page, column, row))


def rows(page, name):
    return page.locator(f"[data-list={name}] .places li")


def upload_shelters(page, text):
    with page.expect_file_chooser() as chooser:
        page.locator("[data-upload-of=shelters]").click()
    chooser.value.set_files({"name": "halls.csv", "mimeType": "text/csv", "buffer": text.encode()})


def submitted(page, service):
    wait_for_map(page, "[data-plan]")
    return service.get(f"jobs/{page.url.rpartition('/')[2]}/exports/scenario.json")


def test_undo_takes_back_the_road_that_is_still_on_its_way(page):
    click(page, "closed", 3.5, 4)
    expect(rows(page, "closed")).to_have_text(ONE_CLOSED)
    held = Held(page, ROAD)
    click(page, "closed", 0.5, 3)
    button(page, "Undo").click()
    with page.expect_response(ROAD):
        held.let_go()
    expect(page.locator("#scenario")).not_to_have_class(re.compile("waiting"))
    expect(rows(page, "closed")).to_have_text(ONE_CLOSED)


def test_a_late_road_is_closed_whatever_tool_is_in_hand_and_typing_goes_on(page):
    held = Held(page, ROAD)
    click(page, "closed", 3.5, 4)
    click(page, "shelters", 2, 2)
    page.keyboard.type("25")
    held.let_go()
    expect(rows(page, "closed")).to_have_text(ONE_CLOSED)
    page.keyboard.type("0")
    expect(page.locator("#shelters")).to_have_value(re.compile(r"^[^\n]+, 250$"))


def test_the_plan_has_the_road_that_was_closed_last(page, service):
    held = Held(page, ROAD)
    click(page, "closed", 3.5, 4)
    button(page, "Make the plan").click()
    held.let_go()
    assert len(submitted(page, service)["closed"]) == 2


def test_a_road_that_fails_is_said_and_stops_undo_and_the_plan(page):
    sent = []
    page.on("request", lambda request: request.is_navigation_request() and sent.append(request))
    held = Held(page, ROAD)
    click(page, "closed", 3.5, 4)
    button(page, "Undo").click()
    button(page, "Make the plan").click()
    held.let_go(status=503)
    expect(page.locator("#hint")).to_have_text(
        "That was not marked, so try it again. The service answered 503."
    )
    click(page, "closed", 3.5, 4)
    expect(rows(page, "closed")).to_have_text(ONE_CLOSED)
    expect(rows(page, "sinks")).to_have_count(1)
    assert sent == []


def test_an_area_goes_to_the_list_that_it_was_drawn_for(page):
    choose(page, "shelters")
    for name in ("Draw an area", "Take all that is in view"):
        button(page, name).click()
    page.get_by_label("Junctions to use").fill("3")
    held = Held(page, AREA)
    button(page, "Mark them").click()
    choose(page, "sinks")
    held.let_go()
    expect(rows(page, "shelters")).to_have_count(3)
    expect(rows(page, "sinks")).to_have_count(1)


def test_an_upload_keeps_what_was_marked_meanwhile_and_the_plan_has_both(page, service):
    held = Held(page, UPLOAD)
    upload_shelters(page, "name,lon,lat,capacity\nHall,10.002,1.002,40\n")
    held.wait()
    click(page, "sources", 1, 0)
    page.keyboard.type("7")
    button(page, "Make the plan").click()
    held.let_go()
    scenario = submitted(page, service)
    assert [source["population"] for source in scenario["sources"]] == [90, 7]
    assert [shelter["storage"] for shelter in scenario["shelters"]] == [40]


def test_no_plan_is_made_without_a_file_that_was_refused(page):
    held = Held(page, UPLOAD)
    upload_shelters(page, "name,lon,lat,capacity\nHall,10.002,1.002,lots\n")
    button(page, "Make the plan").click()
    held.let_go()
    expect(page.locator(".findings .alert")).to_contain_text("lots")
    click(page, "closed", 3.5, 4)
    expect(rows(page, "closed")).to_have_text(ONE_CLOSED)


def test_a_click_does_not_overwrite_text_that_is_still_being_read(page):
    page.get_by_text("Edit the lists as text").click()
    typed = page.locator("#sources").input_value().replace(", 90", ", 1234")
    held = Held(page, LISTS)
    page.locator("#sources").fill(typed)
    page.mouse.click(*spot(page, 4, 0))
    held.let_go()
    expect(rows(page, "sources").locator("input")).to_have_value("1234")
    click(page, "sinks", 0, 4)
    expect(page.locator("#sources")).to_have_value(typed)
    expect(rows(page, "sinks").last).to_contain_text("Row 4 Street / Column 0 Lane")


def test_a_result_s_map_explains_the_last_click(open_page, service):
    network = service.post("networks", towns.written(towns.road((0, 0), (500, 0), (1000, 0), name="Quay")))
    asked = {"sources": [{"id": "500,0", "population": 900}], "sinks": ["0,0", "1000,0"], "method": "orders"}
    job = service.ended(service.submit(asked | {"network": {"id": network["id"]}, "objective": "quickest"}))
    page = open_page(service.url)
    page.goto(f"/jobs/{job['id']}")
    wait_for_map(page)
    orders = re.compile(r"/orders\?source")
    held = Held(page, orders)
    page.locator("#map").click()
    held.wait()
    box = page.locator("#map").bounding_box()
    page.mouse.click(box["x"] + box["width"] * 0.3, box["y"] + box["height"] / 2)
    expect(page.locator(".leaflet-popup")).to_contain_text("Towards")
    with page.expect_event("requestfinished", lambda request: bool(orders.search(request.url))):
        held.let_go()
    page.wait_for_timeout(300)
    assert "Towards" in page.locator(".leaflet-popup").last.inner_text()
