import os
import shutil
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

from app.videos import moving, y4m
from mvcore import estimate, open_clip
from mvcore.files.report import album

FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1280,1400",
)
MARKUP = "<img src=x> <b>a&amp;b $x^$ 축구.y4m"


@pytest.fixture(scope="module")
def chromium():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    driver = shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("the report's tests need chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # Chromium's sandbox does not start as root.
    for flag in (*FLAGS, *(["--no-sandbox"] if os.geteuid() == 0 else [])):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


class Page:
    def __init__(self, browser):
        self.browser = browser
        browser.get(Path("report.html").absolute().as_uri())

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        return [each.text for each in self.browser.find_elements("css selector", selector)]

    def await_frame(self, number):
        wait = WebDriverWait(self.browser, 60, 0.02)
        wait.until(lambda _: self.find("#caption").text.startswith(f"frame {number} "))

    def pixels(self):
        return self.browser.execute_script("return document.getElementById('picture').toDataURL()")


@pytest.fixture
def report(chromium, mvcore):
    """Opens a command's page, which must log no error and ask for no other file."""

    def show(*arguments):
        assert mvcore(*arguments, "--html", "report.html").status == 0
        return Page(chromium)

    yield show
    assert chromium.get_log("browser") == []
    assert chromium.execute_script("return performance.getEntriesByType('resource')") == []


def test_stepping_and_hovering_show_a_blocks_numbers(report):
    page = report("profile", "--frames", 4, "--start", 2)
    page.await_frame(3)
    page.find("#forward").click()
    page.await_frame(4)
    ActionChains(page.browser).send_keys(Keys.RIGHT).perform()
    page.await_frame(5)
    *_, field = estimate(open_clip(frames=4, start=2))
    picture, row = page.find("#picture"), field.rows[7 * 22 + 13]
    scale = picture.size["width"] / 352
    offsets = (round((row["x"] + 8 - 176) * scale), round((row["y"] + 8 - 144) * scale))
    ActionChains(page.browser, 0).move_to_element_with_offset(picture, *offsets).perform()
    assert page.find("#tip").text.splitlines() == [
        "16×16 at (208, 112)",
        f"vector ({row['mvx']:g}, {row['mvy']:g})",
        f"SAD {row['sad']}, {row['points']} points, {field.modes[row['mode']]}",
        f"{row['cycles']} clocks: {row['busy']} matcher, {row['starved']} fetch",
    ]


@pytest.mark.parametrize(
    ("options", "count"),
    [((), 8), (("--smooth",), 10), (("--subpel", "quarter", "--coded-cost", "--qp", 51), 9)],
)
def test_every_layer_draws_something_else(report, clip, options, count):
    page = report("profile", clip, *options)
    page.await_frame(1)
    drawn = set()
    controls = page.browser.find_elements("css selector", "#layers button, #vectors, #edges")
    for control in controls:
        control.click()
        drawn.add(page.pixels())
    assert len(drawn) == len(controls) == count


def test_parts_are_outlined_and_listed(report, clip):
    page = report("profile", clip, "--search", "diamond", "--block", 32, "--partitions", "all")
    page.await_frame(1)
    assert page.find("#edges").is_selected()
    assert page.texts(".tall tbody th")[:3] == ["32x32", "32x24", "24x32"]


def test_the_budget_follows_the_clock(report, clip):
    page = report("profile", clip, "--search", "full", "--fps", 30)
    assert "408.5 clocks a block. 2 of 2 frames" in page.find("#verdict").text  # 1e8 / (30 × 8160)
    page.find("#mhz").send_keys(Keys.END, "0")
    assert "4085.0 clocks a block. The bound is within it" in page.find("#verdict").text


def test_a_long_clip_keeps_some_frames_and_the_slowest(report, monkeypatch):
    monkeypatch.setattr(album, "MOST_BYTES", 30_000)
    still, moved = moving(frames=2)
    Path("long.y4m").write_bytes(y4m([still] * 78 + [moved] * 22))
    page = report("profile", "long.y4m", "--preset", "hd")
    data = page.browser.execute_script("return data")
    kept = [each["frame"] for each in data["pages"]]
    assert len(data["timeline"]["mean"]) == 99
    assert len(kept) < 10 and kept[0] == 1 and 78 in kept
    timeline = page.find("#timeline")
    offset = round(0.29 * timeline.size["width"])
    ActionChains(page.browser, 0).move_to_element_with_offset(timeline, offset, 0).click().perform()
    page.await_frame(78)


def test_a_files_name_stays_text(report, clip):
    Path(clip).rename(MARKUP)
    page = report("profile", MARKUP)
    page.await_frame(1)
    assert (page.find("h1").text, page.texts("h1 *")) == (MARKUP, [])


def test_a_comparison_has_its_plot_and_sorts(report, clip):
    Path(clip).rename(MARKUP)
    page = report("compare", MARKUP, "--search", "three-step,full", "--jobs", 1, "--plot", "p.png")
    assert page.find("h2").text.startswith(MARKUP)
    assert page.find(".plot").get_property("naturalWidth") > 0
    points = page.find("thead th:nth-child(4) button")
    for order in (["three-step", "full"], ["full", "three-step"]):
        points.click()
        assert page.texts("tbody th") == order
