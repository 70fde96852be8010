"""Real servers and services for tests and benchmarks, on loopback, each ended by its own process id."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from pathlib import Path

import redis

from tailswap_service.store.folder import socket_url

TAILSWAP = [sys.executable, "-m", "tailswap_service.cli.main"]
REDIS_SERVER = shutil.which("redis-server")


PASSWORD = "open-sesame-1"
MANUAL = Path(__file__).parents[1] / "docs" / "operations.md"


def documented_users(extra=""):
    rules = re.findall(r"^user \w+ on >PASSWORD .*$", MANUAL.read_text(), re.MULTILINE)
    assert len(rules) >= 3
    return [f"{rule.replace('PASSWORD', PASSWORD)} {extra}" for rule in rules]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, timeout=60, what="the condition"):
    """The condition's first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{what} did not come true within {timeout} s"
        time.sleep(0.02)
    return value


def environment(**settings):
    """This process's environment, with only the given TAILSWAP_* settings."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("TAILSWAP_")}
    return inherited | {f"TAILSWAP_{name.upper()}": str(value) for name, value in settings.items()}


def tailswap(*arguments, env=None, **options):
    command = [*TAILSWAP, *map(str, arguments)]
    done = subprocess.run(
        command, env=env or environment(), capture_output=True, encoding="utf-8", timeout=120, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def process_facts(pid):
    """What Linux says of a process; nothing once it has ended."""
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return {}
    facts = {name: value.strip() for name, _, value in (line.partition(":") for line in lines)}
    return {} if facts["State"].startswith("Z") else facts


class Process:
    process = None

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_):
        self.stop()

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        try:
            return self.process.wait(15)
        finally:
            self.kill()


class Server(Process):
    """A durable Redis or Valkey that can be killed, and started again on the same port and data."""

    def __init__(self, binary, folder, *config, port=None, sentinel=False):
        self.port, self.folder = port or free_port(), Path(folder)
        self.url = f"redis://127.0.0.1:{self.port}"
        self.folder.mkdir(parents=True, exist_ok=True)
        durable = [] if sentinel else ["appendonly yes", "appendfsync always", 'save ""']
        lines = [f"port {self.port}", "bind 127.0.0.1", "logfile server.log", *durable, *config]
        (self.folder / "server.conf").write_text("\n".join(lines) + "\n")
        self.command = [str(binary), str(self.folder / "server.conf"), *(["--sentinel"] * sentinel)]

    def start(self):
        self.process = subprocess.Popen(self.command, cwd=self.folder, env=os.environ | {"LC_ALL": "C"})
        until(self._listens, what="the server's start")
        return self

    def client(self, **options):
        return redis.Redis("127.0.0.1", self.port, protocol=2, **options)

    def _listens(self):
        assert self.process.poll() is None, (self.folder / "server.log").read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Service(Process):
    """`tailswap serve`, on `redis` or else on an embedded server in the folder.

    `url` is its Redis, `http` its pages, and `env` lets other commands find it by themselves.
    """

    def __init__(self, folder, redis=None, *, wait=True, **settings):
        self.folder, self.wait = Path(folder), wait
        self.folder.mkdir(parents=True, exist_ok=True)
        self.data_dir = self.folder / "data"
        self.url = redis or socket_url(self.data_dir)
        self.env = environment(**({"redis": redis} if redis else {"data_dir": self.data_dir}), **settings)
        self.log_path = self.folder / "serve.log"

    def start(self):
        with self.log_path.open("wb") as log:
            command = [*TAILSWAP, "serve", "--http", "127.0.0.1:0"]
            self.process = subprocess.Popen(command, env=self.env, stdout=log, stderr=log)
        if self.wait:
            until(lambda: self.get("/readyz")[0] == 200, what="the service's readiness")
        return self

    @property
    def http(self):
        def announced():
            assert self.process.poll() is None, self.log_path.read_text()
            return self.logged("listening")

        return until(announced, what="the service's start")[0]["http"]

    def get(self, path, method="GET"):
        """The status and the body."""
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(urllib.request.Request(self.http + path, method=method), timeout=30) as reply:
                return reply.status, reply.read().decode()
        except urllib.error.HTTPError as error:
            with error:
                return error.code, error.read().decode()

    def logged(self, message):
        """The structured log lines whose message begins so."""
        lines = self.log_path.read_text().splitlines()
        records = [json.loads(line) for line in lines if line.startswith("{") and line.endswith("}")]
        return [record for record in records if record["message"].startswith(message)]

    def solver_pids(self):
        """The solver processes that are this service's children just now."""
        announced = [line["pid"] for line in self.logged("solver ready")]
        return [pid for pid in announced if process_facts(pid).get("PPid") == str(self.process.pid)]

    def run(self, *arguments, **options):
        """Another command, pointed at this service."""
        return tailswap(*arguments, env=self.env, **options)
