import json
import os
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest

from tailswap_schemas.decisions import Commitment
from tailswap_service.demo.casting import cast, rehearse
from tailswap_service.demo.generate import generate_airline
from tests.servers import TAILSWAP, environment, tailswap, until

needs_proc = pytest.mark.skipif(
    not Path("/proc/self/cwd").exists(), reason="processes are found through /proc"
)


@pytest.fixture
def scratch():
    """The demo's temporary folder, by which the processes that it starts are known."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder).resolve()


def working_in(folder):
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        with suppress(OSError):
            if str(link.readlink()).startswith(str(folder)):
                found.append(link.parent.name)
    return found


def test_the_demo_tells_the_whole_story_and_keeps_what_the_user_edited(tmp_path, scratch):
    here = tmp_path / "a folder"
    folder = here / "tailswap-demo"
    folder.mkdir(parents=True)
    (folder / "policy.toml").write_text("margin_hours = 3\n")
    settings = environment(redis="not a URL", airline="ZZ", rules="absent.toml") | {"TMPDIR": str(scratch)}
    done = tailswap("demo", cwd=here, env=settings)
    assert (done.returncode, done.stderr) == (0, "")
    assert working_in(scratch) == list(scratch.iterdir()) == []

    story = (
        "generated",
        "Revision 1 proposed",
        "is banned from flying",
        "Revision 1 keeps every rule",
        "Revision 1 rejected",
        "Revision 2 proposed",
        "Revision 2 committed",
    )
    places = [done.stdout.index(words) for words in (*story, "Final hash")]
    assert places == sorted(places)
    events = [
        json.loads(json.loads(line)["data"]) for line in (folder / "log.jsonl").read_text().splitlines()
    ]
    assert [event["type"] for event in events[2:]] == [
        *("maintenance.expected", "revision.published"),
        *("crew.rejected", "revision.published"),
        *("crew.accepted", "revision.committed"),
    ]
    assert any(reason.startswith(("connection:", "duty:")) for reason in events[4]["data"]["reasons"])
    tables = {path.stem for path in (folder / "schedule").iterdir()}
    assert tables >= {"tail_bans", "checks", "capacities", "connections", "hangars"}
    assert "Revision 2" in (folder / "report.html").read_text()

    assert "yours is kept as tailswap-demo/yours-1/policy.toml" in done.stdout
    assert (folder / "yours-1/policy.toml").read_text() == "margin_hours = 3\n"
    again = tailswap("plan", "schedule", "event.json", "--policy", "policy.toml", "--json", cwd=folder)
    assert json.loads(again.stdout)["data"]["rotations"] == events[3]["data"]["rotations"]


@needs_proc
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_demo_leaves_no_process_behind(tmp_path, scratch, stop):
    settings = environment() | {"TMPDIR": str(scratch)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*TAILSWAP, "demo"], cwd=tmp_path, env=settings, **pipes) as demo:
        assert any(b"Schedule accepted" in line for line in demo.stdout)
        assert len(working_in(scratch)) >= 3
        os.kill(demo.pid, stop)
        assert b"Traceback" not in demo.communicate()[1]
    until(lambda: not working_in(scratch), timeout=20, what="the end of the demo's processes")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_other_seeds_come_to_an_agreed_plan_too(seed):
    schedule = generate_airline(seed, operating_rules=True)
    *_, last = rehearse(schedule, cast(schedule))
    assert isinstance(last.data, Commitment)
