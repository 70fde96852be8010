"""Headless Chromium. Run as a module, it takes the manual's pictures, after `tailswap demo`:

python -m tests.pages.browser tailswap-demo/report.html docs/report.png
python -m tests.pages.browser tailswap-demo/log.jsonl docs/fleet.png
"""

import shutil
import sys
from contextlib import closing, contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from tailswap_schemas.outcomes import read_outcome
from tailswap_service.audit.log import read_lines
from tailswap_service.pages.history import state_after
from tailswap_service.pages.render import fleet_page
from tailswap_service.views.clock import find_zone, times_in

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
SCREEN = {"width": 1280, "height": 900}
QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")


@contextmanager
def chromium():
    flags = ["--no-first-run", "--no-proxy-server", *(f"--disable-{feature}" for feature in QUIET)]
    with (
        sync_playwright() as driver,
        closing(driver.chromium.launch(executable_path=CHROMIUM, args=flags)) as browser,
    ):
        yield browser


def fleet_at_last_proposal(log):
    entries = read_lines(Path(log).read_bytes().splitlines())
    outcomes = (read_outcome(entry.fields[b"data"]) for entry in entries if entry.stream == "out")
    state = proposing = None
    for outcome in outcomes:
        state = state_after(state, outcome)
        proposing = state if state.waiting else proposing
    with times_in(find_zone("TPE")):
        return fleet_page(proposing, "1")


def photograph(source, picture):
    with chromium() as browser:
        page = browser.new_page(viewport=SCREEN)
        page.clock.install()
        page.clock.pause_at("2100-01-01")  # or a served page would find that no service answers
        page.set_content(
            fleet_at_last_proposal(source) if source.endswith(".jsonl") else Path(source).read_text()
        )
        chart = page.locator("#rotations").bounding_box()
        page.screenshot(
            path=picture, clip={"x": 0, "y": 0, **SCREEN, "height": chart["y"] + chart["height"] + 12}
        )


if __name__ == "__main__":
    photograph(*sys.argv[1:])
