"""The web page in a real browser."""

import shutil

import pytest

from tests.report.reports import KING, ODD_NAMES, document, emitted
from tests.support import MAIN

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not installed")
DAY = MAIN + "timetable T { service S { departs 05:00..23:00; every 20 min; returns stopping } }"


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])


@pytest.fixture
def visit(browser, write):
    """Open a spec's page. Afterwards, insist that it logged nothing and asked for nothing more."""
    contexts, events = [], []

    def visit(text, width=1280, **options):
        address = write(emitted(document(text), "html")["index.html"], "index.html").as_uri()
        contexts.append(browser.new_context(viewport={"width": width, "height": 900}, **options))
        page = contexts[-1].new_page()
        page.on("console", lambda message: events.append(message.text))
        page.on("pageerror", events.append)
        page.on("request", lambda request: request.url == address or events.append(request.url))
        page.goto(address)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not events


def overflow(page):
    page.evaluate("document.querySelectorAll('details').forEach(details => { details.open = true })")
    return page.evaluate("document.documentElement.scrollWidth - innerWidth")


@pytest.mark.parametrize(
    "text", [ODD_NAMES, DAY.replace("Middle", "W" * 70).replace(" T ", f" {'W' * 70} ")], ids=["odd", "long"]
)
def test_a_phone_never_scrolls_the_page_sideways(visit, text):
    assert overflow(visit(text, 320)) == 0


def test_print_fits_the_paper_and_opens_what_was_folded(visit):
    page = visit(DAY, 690, java_script_enabled=False)
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth - innerWidth") == 0
    assert page.locator(".boards-section table").first.is_visible()


def test_the_page_reads_without_javascript(visit):
    page = visit(ODD_NAMES, java_script_enabled=False)
    assert page.locator("h1").inner_text() == KING
    assert page.locator(".sheet table").first.is_visible()
    assert page.locator("button").count() == 0


def test_pointing_near_a_train_shows_it(visit):
    page = visit(MAIN + "timetable T { train X on Main { City 06:00; Outer 06:30 } }")
    train = page.locator(".diagrams-section .tip path").first
    train.scroll_into_view_if_needed()
    x, y = train.evaluate(
        "path => { const b = path.getBoundingClientRect(); return [b.x + b.width / 2, b.y + b.height / 2] }"
    )
    page.mouse.move(x + 4, y)
    playwright.expect(page.locator("#tooltip")).to_have_text("X: City 06:00 to Outer 06:30")
    page.mouse.move(x + 200, y)
    playwright.expect(page.locator("#tooltip")).to_be_hidden()


def test_zooming_widens_the_day_and_names_more_trains(visit):
    page = visit(DAY)
    figure = page.locator(".diagrams-section figure")
    figure.scroll_into_view_if_needed()

    def seen():
        return figure.locator(".plot > svg").bounding_box()["width"], figure.locator(
            "text.small:visible"
        ).count()

    width, names = seen()
    for _ in range(2):
        figure.get_by_label("Zoom in").click()
    assert seen() == (pytest.approx(4 * width, abs=2), 110)
    assert names < 110
    assert figure.locator(".scroll").evaluate("scroller => scroller.scrollLeft") > width
    figure.get_by_label("Fit to the page").click()
    assert seen() == (width, names)
