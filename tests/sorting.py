"""A pytest plugin that sorts the tests by what they need, so that nobody keeps a list of the quick ones.

It marks a test `server` or `browser` if it uses such a fixture, directly or through another fixture.
`--quick` leaves out those, and the tests marked `shared` or `slow`. It also skips a test at the moment that
the test starts a process.
"""

import sys

import pytest

from tests.shared import PRESENT

MARKER_OF_FIXTURE = {
    "redis_url": "server",
    "service": "server",
    "embedded_service": "server",
    "redis_server_service": "server",
    "browser": "browser",
}
NOT_QUICK = {"server", "browser", "shared", "slow"}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only tests that need no server, browser or data")


@pytest.hookimpl(tryfirst=True)  # before `-m` selects by marker
def pytest_collection_modifyitems(config, items):
    for item in items:
        for fixture in MARKER_OF_FIXTURE.keys() & item.fixturenames:
            item.add_marker(MARKER_OF_FIXTURE[fixture])
        if item.get_closest_marker("shared") and not PRESENT:
            item.add_marker(pytest.mark.skip(reason="the public schedules (../shared) are absent"))
    if config.getoption("quick"):
        config.hook.pytest_deselected(items=[item for item in items if not _is_quick(item)])
        items[:] = filter(_is_quick, items)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    _processes.refused = item.config.getoption("quick")
    try:
        return (yield)
    finally:
        _processes.refused = False


def pytest_configure(config):
    if config.getoption("quick"):
        sys.addaudithook(_processes.watch)


def _is_quick(item):
    return NOT_QUICK.isdisjoint(marker.name for marker in item.iter_markers())


class _Processes:
    refused = False

    def watch(self, event, _):
        if event == "subprocess.Popen" and self.refused:
            pytest.skip("it starts a process, so it is left to `make test`")


_processes = _Processes()
