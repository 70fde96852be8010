"""Runs `tailswap` commands as child processes that end when the demo does, even if it is killed."""

import os
import runpy
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tailswap_service.errors import UserError

_STOP_SECONDS = 10


@dataclass(frozen=True)
class Running:
    name: str
    process: subprocess.Popen[bytes]
    log: Path

    def require_alive(self) -> None:
        if self.process.poll() is not None:
            raise UserError(f"`tailswap {self.name}` has ended: {_last_line(self.log.read_bytes())}")


@dataclass(frozen=True)
class Launcher:
    """`entry_module` is the module that `python -m` runs as the `tailswap` command."""

    entry_module: str

    @contextmanager
    def running(self, folder: Path, name: str, *arguments: str) -> Iterator[Running]:
        """Keeps a command such as `serve` running in `folder` for the length of the block."""
        log = folder / f"{name}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                [sys.executable, "-m", __name__, self.entry_module, name, *arguments],
                env=_environment(),
                cwd=folder,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                start_new_session=True,  # Ctrl-C reaches only the demo, which stops its children in order
            )
        with process:
            try:
                yield Running(name, process, log)
            finally:
                process.terminate()
                try:
                    process.wait(_STOP_SECONDS)
                except subprocess.TimeoutExpired:
                    process.kill()

    def output_of(self, folder: Path, name: str, *arguments: str) -> bytes:
        """Runs a command to its end in `folder`, and returns what it printed."""
        command = [sys.executable, "-m", self.entry_module, name, *arguments]
        done = subprocess.run(command, env=_environment(), cwd=folder, capture_output=True, check=False)
        if done.returncode:
            raise UserError(f"`tailswap {name}` failed: {_last_line(done.stdout + done.stderr)}")
        return done.stdout


def _environment() -> dict[str, str]:
    """Leaves out the TAILSWAP_* settings, which the user meant for their own service."""
    return {name: value for name, value in os.environ.items() if not name.startswith("TAILSWAP_")}


def _last_line(output: bytes) -> str:
    return output.decode(errors="replace").strip().rpartition("\n")[2] or "it gave no reason"


def _stop_with_parent() -> None:
    # The demo holds the other end of this pipe and never writes to it, so the read returns when it dies.
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    runpy.run_module(sys.argv.pop(1), run_name="__main__")
