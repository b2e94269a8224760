"""Debian's Chromium, kept from every address but this machine's."""

import re
import shutil

import pytest

FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
FLAGS += ["--disable-component-update", "--disable-sync"]
PATIENCE = 60_000  # milliseconds


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    """A first visit on a 1280-pixel screen. ``outside`` lists the requests that were refused."""
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.set_default_timeout(PATIENCE)
    page.outside = []
    page.route(
        re.compile(r"^(?!http://127\.0\.0\.1:|file:|data:|blob:)"),
        lambda route: (page.outside.append(route.request.url), route.abort()),
    )
    yield page
    page.close()
