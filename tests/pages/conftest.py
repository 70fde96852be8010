import pytest

from tailswap_service.pages.render import revision_page
from tests.pages.browser import CHROMIUM, SCREEN, chromium


# Playwright keeps an event loop running while it is open, which other tests must not meet.
@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not on the PATH")
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser):
    """A tab. The test fails if a script throws, opens a dialog or is blocked by the page's own policy."""
    tab, faults = browser.new_page(viewport=SCREEN), []
    tab.on("pageerror", lambda error: faults.append(error))
    tab.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    tab.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
    yield tab
    tab.close()
    assert faults == []


@pytest.fixture
def show(page, tmp_path):
    def opened(scene):
        """A revision's scene, or any page as text."""
        text = scene if isinstance(scene, str) else revision_page(scene)
        (tmp_path / "report.html").write_bytes(text.encode())
        page.goto((tmp_path / "report.html").as_uri())
        return page

    return opened
