"""The built site, in Chromium: the field's terms lead to their sections, without a network."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from docs.manual import ROOT
from mkdocs.commands.build import build
from mkdocs.config import load_config
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

SECTIONS = {
    "sequence-dependent setup": "Sequence-dependent setup times",
    "unrelated machines": "Unrelated machines",
    "no-wait": "No-wait",
    "random keys": "Random keys",
    "ARPD": "ARPD by size",
    "time-of-use": "Time-of-use tariffs",
    "MILP": "mip",
    "MOEA/D": "On orders",
}


@pytest.fixture
def site(tmp_path):
    build(load_config(str(ROOT / "mkdocs.yml"), site_dir=str(tmp_path)))
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_a_search_for_a_term_of_the_field_leads_to_its_section(site, page):
    page.goto(site)
    page.get_by_text("Type to start searching").wait_for(state="attached")
    box, first = page.locator(".md-search__input"), page.locator(".md-search-result__item").first
    for term, heading in SECTIONS.items():
        box.fill(term)
        box.press("End")  # the search follows keys, not changes
        expect(first.locator("h2").first).to_contain_text(heading, timeout=30_000)
    assert page.outside == []
