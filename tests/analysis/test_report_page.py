"""``report.html`` by itself in a real browser: copying, downloading, and a phone's screen."""

import shutil
from pathlib import Path

import pytest
from analysis.made_up import runs_of, saved
from playwright.sync_api import expect

from hfsbench.analysis.document import Document, ReportTable, Section
from hfsbench.analysis.output import page as pages
from hfsbench.analysis.output.writer import write_report
from hfsbench.analysis.report import ReportOptions, compose
from hfsbench.analysis.run_set import make_run_set

pytestmark = pytest.mark.slow

NAMES = ["R&D </pre> 50%", "abc", "pso", "tlbo", "woa", "winner"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds the folder ``report``, and ``alone.html``, a copy of its page."""
    folder = tmp_path_factory.mktemp("page")
    results = {name: [[1900.5 - 100 * n, 1910.25 - 100 * n]] * 2 for n, name in enumerate(NAMES)}
    study = make_run_set([saved(folder / "runs", each) for each in runs_of(results)])
    page = write_report(compose(study, ReportOptions(drawn=0)), folder / "report")
    shutil.copy(page, folder / "alone.html")
    return folder


def opened(browser, folder, width=1280, **options):
    page = browser.new_page(viewport={"width": width, "height": 800}, **options)
    page.goto((folder / "alone.html").as_uri())
    return page


@pytest.fixture(scope="module")
def paste(browser):
    """Pastes into another tab, as into an editor, and returns the text."""
    editor = browser.new_page()
    editor.set_content("<textarea></textarea>")

    def paste():
        editor.evaluate("document.querySelector('textarea').select()")
        editor.locator("textarea").press("ControlOrMeta+v")
        return editor.input_value("textarea")

    return paste


def downloaded(page, link):
    page.wait_for_timeout(110)  # Chromium drops the eleventh download within a second
    with page.expect_download() as started:
        link.click()
    return started.value.suggested_filename, Path(started.value.path()).read_bytes()


def test_each_tables_latex_is_copied_and_each_figure_downloaded(browser, folder, paste):
    page = opened(browser, folder)
    tables = list(folder.glob("report/tables/*.tex"))
    assert len(tables) == page.locator("table").count() > 5
    for path in tables:
        table = page.locator(f"#table-{path.stem}")
        table.get_by_role("button", name="Copy LaTeX").click()
        expect(table.locator("output")).to_have_text("Copied.")
        assert paste().strip() == path.read_text("utf-8").strip()
    files = list(folder.glob("report/figures/*"))
    assert len(files) == 2 * page.locator("img").count() > 5
    for path in files:
        link = page.locator(f"#figure-{path.stem}").get_by_text(f"Download {path.suffix[1:]}")
        assert downloaded(page, link) == (path.name, path.read_bytes())


def test_without_scripts_as_in_mail_the_latex_and_the_pdf_are_still_there(browser, folder, paste):
    page = opened(browser, folder, 390, java_script_enabled=False)
    table = page.locator("#table-means")
    expect(table.get_by_role("button")).to_have_count(0)
    expect(table.locator(".hint")).to_be_visible()
    table.get_by_text("LaTeX source").click()
    table.locator("pre").click()
    page.keyboard.press("ControlOrMeta+c")
    assert paste().strip() == (folder / "report/tables/means.tex").read_text("utf-8").strip()
    _, content = downloaded(page, page.locator("#figure-boxes").get_by_text("Download PDF"))
    assert content == (folder / "report/figures/boxes.pdf").read_bytes()


def test_in_mlflows_frame_latex_is_copied_and_a_blocked_download_explained(browser, folder, paste):
    page = browser.new_page()
    page.set_content('<iframe sandbox="allow-scripts" width="900" height="600"></iframe>')
    page.locator("iframe").evaluate(
        "(frame, html) => frame.src = URL.createObjectURL(new Blob([html], {type: 'text/html'}))",
        (folder / "alone.html").read_text("utf-8"),
    )
    frame = page.frame_locator("iframe")
    frame.locator("#table-ranks").get_by_role("button", name="Copy LaTeX").click()
    expect(frame.locator("#table-ranks output")).to_have_text("Copied.")
    assert paste().strip() == (folder / "report/tables/ranks.tex").read_text("utf-8").strip()
    frame.locator("#figure-boxes").get_by_text("Download PDF").click()
    expect(frame.locator("#figure-boxes output")).to_contain_text("Save link as")


def test_on_a_phone_figures_keep_their_size_and_tables_name_the_best_column(browser, folder):
    page = opened(browser, folder, 390)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    for image in page.locator("img").all():
        pixels = 8 * image.bounding_box()["width"] / (7.2 * 72)  # type of 8 points in 7.2 inches
        assert pixels > 10
    figure, table = page.locator("#figure-boxes"), page.locator("#table-means")
    expect(figure.locator(".hint")).to_be_visible()
    figure.get_by_label("Shrink to fit").check()
    assert figure.locator("img").bounding_box()["width"] < 390
    expect(table.locator(".hint")).to_be_visible()
    expect(table.locator(".hint")).to_contain_text("for the bold values in “winner”, and")
    table.locator("td b").first.scroll_into_view_if_needed()
    expect(table.get_by_role("cell", name="i1")).to_be_in_viewport(ratio=0.9)
    page.set_viewport_size({"width": 1280, "height": 800})
    expect(page.locator(".hint:visible")).to_have_count(0)


def test_a_table_too_long_for_the_page_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(pages, "_MOST_ROWS", 2)
    table = ReportTable("long", "Long", ["name"], [["one"], ["two"], ["three"]])
    document = Document("Title", "", {}, [], [Section("Part", [table])], table)
    text = write_report(document, tmp_path).read_text("utf-8")
    assert "Only the first 2 of 3 rows are shown" in text
    assert (text.count("</td>"), text.count("three")) == (2, 1)
