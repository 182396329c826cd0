"""A real service and a real Chromium. Every test fails on a console error or a request to another host."""

import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.processes import PATIENCE, Service

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")

expect.set_options(timeout=20_000)


@pytest.fixture(scope="package")
def browser():
    path = next(filter(None, map(shutil.which, NAMES)), None)
    if path is None:
        pytest.skip("browser tests need Chromium on PATH")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path)
        yield launched
        launched.close()


@pytest.fixture(scope="package")
def service(browser, tmp_path_factory):
    with Service(tmp_path_factory.mktemp("pages")) as running:
        yield running


@pytest.fixture
def open_page(browser):
    """Opens a page on a service. Chromium logs a refused form as an error; `refusals` allows a status."""
    contexts, faults = [], []

    def make(url, refusals=(), **options):
        def on_console(message):
            expected = any(f"status of {status} " in message.text for status in refusals)
            if message.type == "error" and not expected:
                faults.append(message.text)

        def on_request(request):
            if request.url.startswith("http") and urlsplit(request.url).netloc != urlsplit(url).netloc:
                faults.append(f"a request to {request.url}")

        contexts.append(browser.new_context(base_url=url, reduced_motion="reduce", **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE * 1000 / 2)
        page.on("console", on_console)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", on_request)
        return page

    yield make
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(open_page, service):
    return open_page(service.url, viewport={"width": 1360, "height": 900})
