import json

import pytest
from typer.testing import CliRunner

from tailswap_schemas.tables import Schedule
from tailswap_service.cli.main import build
from tailswap_service.files.write import write_schedule
from tests.core.desk import at, check, event, shuttle


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, with a schedule and the events `fixed.json` and `movable.json`."""
    monkeypatch.chdir(tmp_path)
    write_schedule(Schedule(**shuttle()), "schedule")
    for name, data in {"fixed": check(), "movable": check(latest_start=at(2, 18))}.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(event("maintenance.expected", data)))
    return tmp_path


@pytest.fixture
def run():
    """Runs a command line in this process, and gives its standard output. A `UserError` is raised."""

    def invoke(line, **env):
        words = line.split()
        done = CliRunner().invoke(build((words[0],)), words, catch_exceptions=False, env=env)
        assert done.exit_code == 0, done.output
        return done.stdout

    return invoke
