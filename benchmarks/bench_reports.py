"""Building the web page: the whole command's time, the page's size, and its frames while it scrolls."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import measure, published, row

SCROLL = """async () => {
  document.querySelectorAll("details").forEach((details) => { details.open = true; });
  const frame = () => new Promise(requestAnimationFrame);
  const times = [];
  await frame();
  for (let last = await frame(); times.length < 600 && scrollY + innerHeight < document.body.scrollHeight;) {
    scrollBy(0, 120);
    const now = await frame();
    times.push(now - last);
    last = now;
  }
  return times.sort((a, b) => a - b);
}"""


def invented(lines: int) -> str:
    """Lines of 20 stations, each with 218 trains."""
    text = services = ""
    for line in range(lines):
        stations = "; ".join(f"station S{line}_{index} at {3 * index} km" for index in range(20))
        text += f"line L{line} {{ speed 60 km/h; {stations} }}\n"
        services += f"service R{line} on L{line} {{ departs 05:00..23:00; every 10 min; returns stopping }}\n"
    return f"{text}timetable Day {{\n{services}}}\n"


def bart(folder: Path) -> str:
    return (
        f'timetable Today from gtfs "{folder}/gtfs.zip" {{ date 2016-03-31; transfer_time 2 min }}\n'
        f'demand Riders from table "{folder}/od-2016-03-31.xls" {{ day_starts 03:00 }}\n'
    )


def command(folder: Path, *arguments: str) -> None:
    subprocess.run(
        [sys.executable, "-m", "railspec", *arguments], cwd=folder, check=True, capture_output=True
    )


def frames(page_file: Path) -> str:
    """How long frames take while the page scrolls with everything unfolded."""
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        return "scrolling skipped: no playwright"
    if not (chromium := shutil.which("chromium")):
        return "scrolling skipped: no chromium"
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.goto(page_file.as_uri())
        times = page.evaluate(SCROLL)
    return f"median frame {times[len(times) // 2]:.0f} ms, 95% within {times[len(times) * 95 // 100]:.0f} ms"


def bench(case: str, text: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "case.rail").write_text(text, encoding="utf-8")
        # This first run also fills numba's cache, which a planner pays for once.
        command(folder, "solve", "case.rail")
        solving = measure(command, folder, "solve", "case.rail")
        building = measure(command, folder, "build", "case.rail")
        page = folder / "build/index.html"
        row(case, building, "`solve` alone", solving, f"{page.stat().st_size / 1e6:.1f} MB; {frames(page)}")


if __name__ == "__main__":
    if data := published():
        bench("Web page of BART, 1,101 trains with demand", bart(data / "bart-2016"))
    bench("Web page of 1,090 invented trains", invented(5))
    bench("Web page of 10,900 invented trains", invented(50))
