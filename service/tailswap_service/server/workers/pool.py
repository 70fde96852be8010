"""The pool of solver processes. An airline uses the one that has its state, unless that one is busy."""

import asyncio
import logging
import os
import pickle
import signal
import sys
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from tailswap_service.server.settings import Settings
from tailswap_service.server.workers.messages import HEADER, Crashed, Job, Reply, frame
from tailswap_service.store.backoff import Pauses

log = logging.getLogger(__name__)

_AT_START = 2
_START_SECONDS = 120
# How long an airline waits for the process that has its state. Loading it into another takes about as long.
_PATIENCE_SECONDS = 1.0
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Solver:
    def __init__(self, process: asyncio.subprocess.Process) -> None:
        assert process.stdin and process.stdout
        self.process, self._requests, self._replies = process, process.stdin, process.stdout
        self.airlines: set[str] = set()
        self.busy_since: float | None = None
        self.retired = False

    async def ask(self, job: Job, timeout: float) -> Reply:
        self._requests.write(frame((job, self.airlines)))
        return await self.reply(timeout)

    async def reply(self, timeout: float) -> Reply:
        """`Crashed` if the process ends, or must be stopped, before it replies."""
        try:
            async with asyncio.timeout(timeout):
                (size,) = HEADER.unpack(await self._replies.readexactly(HEADER.size))
                reply: Reply = pickle.loads(await self._replies.readexactly(size))
        except TimeoutError:
            self.kill()
            return Crashed(f"ran past the safety time limit of {timeout:g} s", overdue=True)
        except asyncio.CancelledError:
            self.kill()
            raise
        except (asyncio.IncompleteReadError, ConnectionError):
            self.retired = True
            return Crashed(f"crashed (exit code {await self.process.wait()})")
        return reply

    def kill(self) -> None:
        self.retired = True
        with suppress(ProcessLookupError):
            if self.process.returncode is None:
                # `process.kill` polls first, which can take the exit status that asyncio is waiting for.
                os.kill(self.process.pid, signal.SIGKILL)


class Pool:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.solvers: list[Solver] = []
        self._tasks: set[asyncio.Task[None]] = set()
        self._changed = asyncio.Event()

    def start(self) -> None:
        for _ in range(min(_AT_START, self._settings.solvers)):
            self._grow()

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    @asynccontextmanager
    async def lend(self, code: str) -> AsyncIterator[Solver]:
        while (solver := self._choose(code)) is None:
            with suppress(TimeoutError):
                async with asyncio.timeout(_PATIENCE_SECONDS / 4):
                    await self._changed.wait()
        self.forget(code)
        solver.airlines.add(code)
        solver.busy_since = time.monotonic()
        try:
            yield solver
        finally:
            solver.busy_since = None
            self._announce()

    def forget(self, code: str) -> None:
        for solver in self.solvers:
            solver.airlines.discard(code)

    def _choose(self, code: str) -> Solver | None:
        overdue = time.monotonic() - _PATIENCE_SECONDS
        running = [solver for solver in self.solvers if not solver.retired]
        usable = [solver for solver in running if solver.busy_since is None or solver.busy_since > overdue]
        if not usable and len(running) == len(self._tasks) < self._settings.solvers:
            self._grow()
        choices = [solver for solver in usable if code in solver.airlines] or usable
        idle = (solver for solver in choices if solver.busy_since is None)
        return min(idle, key=lambda solver: len(solver.airlines), default=None)

    def _grow(self) -> None:
        self._tasks.add(asyncio.create_task(self._keep_one()))

    def _announce(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()

    async def _keep_one(self) -> None:
        pauses = Pauses(longest=5)
        while True:
            try:
                await self._run_one()
                pauses.reset()
            except OSError as error:
                log.error("a solver process could not start: %s", error)
                await asyncio.sleep(pauses.next())

    async def _run_one(self) -> None:
        # In a session of its own, so that Ctrl-C reaches the service alone.
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "tailswap_service.server.workers.child"),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            limit=2**20,
            start_new_session=True,
        )
        solver = Solver(process)
        try:
            if isinstance(greeting := await solver.reply(_START_SECONDS), Crashed):
                raise ChildProcessError(greeting.reason)
            log.info("solver ready", extra={"fields": {"pid": process.pid}})
            self.solvers.append(solver)
            self._announce()
            await process.wait()
        finally:
            solver.kill()
            with suppress(ValueError):
                self.solvers.remove(solver)
            await process.wait()
