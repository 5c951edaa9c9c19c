"""The reports in headless Chromium, on screen and in print."""

import shutil
import subprocess

import numpy as np
import pytest

import windbeta as wb

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
A4 = 595.3, 841.9  # points
PRINTED_WIDTH = 680  # pixels between the margins of A4
OVERFLOW = """() => [...document.querySelectorAll(SELECTOR)]
    .filter(e => e.getBoundingClientRect().right > document.documentElement.clientWidth + 1)
    .map(e => e.outerHTML.slice(0, 80))"""

pytestmark = [
    pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium on the path"),
    pytest.mark.filterwarnings("ignore::windbeta.WindbetaWarning"),
    pytest.mark.xdist_group("browser"),
]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture(scope="module", params=["2 turbines", "80 turbines", "monitoring"])
def report(request, turbine, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    if request.param == "monitoring":
        from windbeta.cli.app import run

        study = wb.monitoring.write_synthetic_study(folder, 2)
        assert run(["monitor", str(study), "--out", str(folder)]) == 0
        return folder / "report.html"
    if request.param == "2 turbines":
        layout = wb.Layout([0, 400], [0, 0], name=["<b>T1</b>", "=1+1" + "_and_a_long_name" * 4])
    else:
        column, row = np.indices((10, 8)).reshape(2, -1)
        layout = wb.Layout(424_000 + 700 * column + 80 * row, 6_148_000 + 690 * row)
    climate = wb.climate.read_climate(wb.study.DEMO_FOLDER / "site.nc")
    results = wb.assess(turbine, climate, layout, "IIB")
    analyses = {"measurement": wb.reliability.value_of_measurement(results)}
    wb.report.write_report(results, folder / "report.html", analyses)
    return folder / "report.html"


@pytest.fixture(scope="module")
def opened(browser, report):
    page, errors, requests = browser.new_page(offline=True), [], []
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", errors.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    yield page, errors, requests
    page.close()


def test_it_loads_whole_with_no_error_and_nothing_from_outside(opened, report):
    page, errors, requests = opened
    assert errors == []
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth).length") >= 5
    assert page.evaluate("[...document.images].every(i => i.naturalWidth && i.alt)")
    assert page.locator("b", has_text="T1").count() == 0


@pytest.mark.parametrize("width", [1280, 390])
def test_nothing_overflows_on_screen(opened, width):
    page = opened[0]
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": width, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    # On a phone, a wide table scrolls within its own box.
    inside = "body *" if width > 1000 else "body *:not(.scroll *)"
    assert page.evaluate(OVERFLOW.replace("SELECTOR", repr(inside))) == []


@pytest.mark.skipif(not shutil.which("pdfimages"), reason="needs pdfimages, of Poppler")
def test_the_print_cuts_no_figure_and_no_table(opened, tmp_path):
    page = opened[0]
    page.emulate_media(media="print")
    page.set_viewport_size({"width": PRINTED_WIDTH, "height": 1000})
    assert page.evaluate(OVERFLOW.replace("SELECTOR", "'body *'")) == []

    page.pdf(path=tmp_path / "report.pdf", prefer_css_page_size=True)
    command = ["pdfimages", "-list", tmp_path / "report.pdf"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    placed = [line.split() for line in lines[2:] if line.split()[2] == "image"]
    # A figure that a page break cuts is placed on both pages.
    assert len(placed) == page.evaluate("document.images.length")
    for row in placed:
        size = 72 * np.array(row[3:5], float) / np.array(row[12:14], float)
        assert (size < A4).all()
