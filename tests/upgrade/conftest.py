"""Release 0.1.0's own code, taken from the repository's history and run in a process of its own."""

import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

RELEASE_COMMIT = "5ef21f1"
HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def old_release(tmp_path_factory):
    """A function that runs a script of `under_0_1_0/` on that release, and gives its JSON output."""
    command = ["git", "-C", HERE.parents[1], "archive", "--format=zip", RELEASE_COMMIT]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("release 0.1.0 is not in this checkout's git history")
    folder = tmp_path_factory.mktemp("release")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    path = os.pathsep.join(str(folder / part) for part in ("", "schemas", "solver", "service"))

    def run(script, *arguments):
        command = [sys.executable, HERE / "under_0_1_0" / script, *map(str, arguments)]
        done = subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": path}, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return json.loads(done.stdout)

    return run
