"""The pages in real Chromium, opened as files."""

import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import contests
from judge.model.grades import Grades, Student
from judge.report.results_file import read_results
from reports import FORMAT_1, problem, results, submission, write_report
from support import lacking

NAMES = "#ranking-table tbody tr:visible a"

# The least contrast between any badge, cell or text and what lies behind it.
CONTRAST = """() => {
  const channels = (colour) => colour.match(/[\\d.]+/g).map(Number);
  const light = (colour) => [0.2126, 0.7152, 0.0722].reduce((sum, weight, i) => {
    const c = channels(colour)[i] / 255;
    return sum + weight * (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
  }, 0.05);
  const behind = (element) => {
    const { backgroundColor, backgroundImage } = getComputedStyle(element);
    const painted = element.matches(".board td") && backgroundImage.match(/rgb\\(.*?\\)/);
    const colour = painted ? painted[0] : backgroundColor;
    return channels(colour)[3] === 0 ? behind(element.parentElement) : colour;
  };
  return Math.min(...[...document.querySelectorAll("body *")]
    .filter((element) => !element.children.length && element.textContent.trim())
    .map((element) => light(getComputedStyle(element).color) / light(behind(element)))
    .map((ratio) => Math.max(ratio, 1 / ratio)));
}"""


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    program = next(found, None) or lacking("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=["--disable-background-networking"]
        )


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser") / "week 3 (teacher's copy)"
    return write_report("html", folder, read_results(FORMAT_1))


@pytest.fixture(scope="module")
def every_kind(tmp_path_factory):
    """One site with a problem, a class and a contest."""
    grades = {"Ana": 10, "Bo": 2.5, "Cy" * 30: None, "Di": 9}
    hand_ins = [
        submission(name, {10: "AC", None: None}.get(grade, "WA"), kind="hand-in")
        for name, grade in grades.items()
    ]
    students = tuple(Student(submission=name, grade=grade) for name, grade in grades.items())
    a_class = results(*hand_ins, grades=Grades(points=10, students=students))
    tries = [("w" * 60, "A", 5, "AC"), ("x", "A", 6, "AC"), ("x", "B", 7, "WA")]
    contest = contests.results(*tries, ("y", "C", 8, "JE"), ("y", "D", 9, "CE"))
    folder = tmp_path_factory.mktemp("kinds")
    return write_report("html", folder, read_results(FORMAT_1), a_class, contest)


@pytest.fixture
def visit(browser):
    """Fails the test on any error in the page, or any request that leaves the disk."""
    faults, pages = [], []

    def visit(path, **options):
        page = browser.new_page(offline=True, **options)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield visit
    for page in pages:
        page.close()
    assert faults == []


def test_filtering_and_moving_around(site, visit):
    page = visit(site / "index.html")
    page.get_by_role("button", name="WA").click()
    expect(page.locator(NAMES)).to_have_text(["partially_accepted/linear.cpp", "accepted/eager.py"])
    page.keyboard.press("/")
    page.keyboard.type("LINEAR c++")
    expect(page.locator("output")).to_have_text("1 of 7")
    page.locator("#grid-table tr:visible a.WA").click()
    expect(page.get_by_text("the number was 93")).to_be_visible()
    page.wait_for_load_state()
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 2
    page.locator(".strip a").first.click()
    expect(page.locator("#test-1")).to_be_visible()
    page.keyboard.press("]")
    expect(page.locator("h1")).to_have_text("accepted/eager.py")


def test_t31_it_reads_without_javascript(site, visit):
    page = visit(site / "index.html", java_script_enabled=False)
    expect(page.locator(NAMES)).to_have_count(7)
    expect(page.locator("math").first).to_be_visible()
    expect(page.locator(".filter")).to_be_hidden()
    page.locator(NAMES).get_by_text("crash.py").click()
    expect(page.get_by_text("ZeroDivisionError")).to_be_visible()


def test_every_page_fits_a_phone_and_is_legible_in_both_themes(every_kind, visit):
    page = visit(every_kind / "index.html", viewport={"width": 360, "height": 700})
    seen = f"""[document.documentElement.scrollWidth,
        getComputedStyle(document.body).backgroundColor, ({CONTRAST})()]"""
    for path in every_kind.rglob("*.html"):
        page.goto(path.as_uri())
        for theme, ground in (("light", "rgb(246, 247, 249)"), ("dark", "rgb(15, 19, 26)")):
            page.emulate_media(color_scheme=theme)
            width, colour, contrast = page.evaluate(seen)
            assert (width, colour) == (360, ground), path
            assert contrast >= 4.5, (path, theme)


def test_a_long_ranking_with_long_names_fits_and_filters(tmp_path, visit):
    entries = (submission(f"Zoë{n}_{'w' * 80}", score=n) for n in range(201))
    write_report("html", tmp_path, results(*entries, problems=(problem(title="W" * 80),)))
    page = visit(tmp_path / "index.html", viewport={"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.get_by_role("searchbox").fill("zoe7_")
    expect(page.locator(NAMES)).to_have_text([f"Zoë7_{'w' * 80}"])


def test_a_table_sorts_both_ways_and_back_with_blanks_last(every_kind, visit):
    page = visit(every_kind / "grades" / "index.html")
    for order in (["2.5", "9", "10", "–"], ["10", "9", "2.5", "–"], ["10", "2.5", "–", "9"]):
        page.get_by_role("button", name="Grade").click()
        expect(page.locator("td.grade")).to_have_text(order)


def test_an_open_scoreboard_follows_the_contest_and_keeps_its_filter(tmp_path, visit):
    tries = [("ants", "A", 5, "WA"), ("bees", "A", 6, "WA")]
    page = visit(write_report("html", tmp_path, contests.results(*tries)) / "index.html")
    page.get_by_role("searchbox").fill("bees")
    write_report("html", tmp_path, contests.results(*tries, ("bees", "A", 77, "AC")))
    rows = page.locator("#scoreboard tbody tr:visible")
    expect(rows).to_have_text([re.compile("bees.*77 2 tries", re.IGNORECASE)], timeout=60_000)
    expect(page.get_by_role("searchbox")).to_have_value("bees")
