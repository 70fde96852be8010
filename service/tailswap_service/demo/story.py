"""`tailswap demo`: plans one check until the crews accept, over real streams and processes, and audits it."""

import shlex
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from redis import Redis
from rich.console import Console

from tailswap_schemas.decisions import Commitment, Revision
from tailswap_schemas.inputs import MaintenanceExpected
from tailswap_schemas.outcomes import Outcome, read_outcome
from tailswap_schemas.tables import Schedule
from tailswap_service.demo.casting import POLICY_TOML, announcement, cast, publication
from tailswap_service.demo.folder import DemoFolder
from tailswap_service.demo.generate import generate_airline
from tailswap_service.demo.processes import Launcher, Running
from tailswap_service.demo.routes import CARRIER, HUB
from tailswap_service.demo.rules_at_work import plan_without_rules
from tailswap_service.errors import UserError
from tailswap_service.files.write import write_schedule
from tailswap_service.pages.history import find_scene
from tailswap_service.pages.render import revision_page
from tailswap_service.store import streams
from tailswap_service.store.connection import session
from tailswap_service.store.embedded import embedded
from tailswap_service.text import plural
from tailswap_service.views.printer import Printer
from tailswap_service.views.terminal import print_outcome

PATIENCE_SECONDS = 300
_README = """\
Written by `tailswap demo --seed {seed}`. The airline is generated: its airports are real, and its flights,
aircraft, passengers, fares, costs, crews and operating rules are made up. Copy the files as a pattern for
your own.
"""


def tell(folder: Path, seed: int, launcher: Launcher) -> None:
    with tempfile.TemporaryDirectory(prefix="tailswap-demo-") as scratch:
        Story(DemoFolder(folder), Path(scratch), seed, launcher).tell()


class Story:
    def __init__(self, folder: DemoFolder, scratch: Path, seed: int, launcher: Launcher) -> None:
        self._folder, self._scratch, self._seed, self._launcher = folder, scratch, seed, launcher
        self._staged = scratch / "files"
        self._console = Console()
        self._out = Printer(self._console)
        self._outcomes: list[Outcome] = []
        self._chapters = 0

    def tell(self) -> None:
        schedule = generate_airline(self._seed, operating_rules=True)
        self._introduce(schedule)
        with ExitStack() as stack:
            url = stack.enter_context(embedded(self._scratch / "data"))
            commands = (("serve", "--http", "127.0.0.1:0"), ("crew-check", "--airline", CARRIER))
            parts = [
                stack.enter_context(self._launcher.running(self._scratch, *each, "--redis", url))
                for each in commands
            ]
            client = stack.enter_context(session(url))
            event = announcement(cast(schedule))
            self._leave_inputs(schedule, event)
            self._publish(client, parts, schedule)
            self._negotiate(client, parts, schedule, event)
            log = self._launcher.output_of(self._scratch, "export", "--airline", CARRIER, "--redis", url)
        self._audit(log)
        self._conclude()

    def _chapter(self, title: str) -> None:
        if self._chapters:
            self._out.gap()
        self._chapters += 1
        self._out.heading(f"== {self._chapters}. {title}", "cyan")

    def _introduce(self, schedule: Schedule) -> None:
        stops = sum(row.through_from is not None for row in schedule.flights)
        self._chapter(f"A generated airline (seed {self._seed})")
        self._out.line(
            f"{len(schedule.flights) - stops} flights a week, {stops} of them one-stop, between "
            f"{len(schedule.airports)} real airports around {HUB}. All else is made up."
        )
        self._out.line(
            f"Its operating rules: {plural(len(schedule.tail_bans), 'tail ban')}, "
            f"{plural(len(schedule.checks), 'standing check')} with limited hours and cycles, hourly "
            f"capacities at {plural(len({row.airport for row in schedule.capacities}), 'airport')}, "
            f"{plural(len(schedule.connections), 'passenger connection')}, and "
            f"{plural(sum(row.bays for row in schedule.hangars), 'hangar bay')}."
        )
        self._out.line("Starting an embedded server, `tailswap serve` and `tailswap crew-check`.")
        self._out.line("Looking for a check whose cheapest plan the crews cannot fly.")

    def _leave_inputs(self, schedule: Schedule, event: MaintenanceExpected) -> None:
        write_schedule(schedule, self._staged / "schedule")
        (self._staged / "event.json").write_text(event.model_dump_json(indent=2, exclude_none=True) + "\n")
        (self._staged / "policy.toml").write_text(POLICY_TOML)
        (self._staged / "README.txt").write_text(_README.format(seed=self._seed))
        self._install()

    def _install(self) -> None:
        for old, new in self._folder.install(self._staged):
            self._out.line(f"{old} is not as the demo wrote it, so yours is kept as {new}", "yellow")

    def _publish(self, client: Redis, parts: Sequence[Running], schedule: Schedule) -> None:
        self._chapter(f"The schedule is added to the Redis stream {streams.in_key(CARRIER)}")
        streams.send(client, CARRIER, publication(schedule).to_bytes())
        self._next_outcome(client, parts)

    def _negotiate(
        self, client: Redis, parts: Sequence[Running], schedule: Schedule, event: MaintenanceExpected
    ) -> None:
        self._chapter(f"Maintenance wants {event.data.tail} for 24 hours; {streams.out_key(CARRIER)} answers")
        streams.send(client, CARRIER, event.to_bytes())
        while isinstance(proposal := self._next_outcome(client, parts).data, Revision):
            if proposal.round == 1:
                self._show_rules_at_work(schedule, event, proposal)
            self._chapter(f"The crew check screens revision {proposal.revision}")

    def _show_rules_at_work(self, schedule: Schedule, event: MaintenanceExpected, proposal: Revision) -> None:
        if broken := plan_without_rules(schedule, event):
            self._chapter("What the operating rules prevented")
            self._out.line("Without the bans, capacities and limits, the solver's plan could not be flown:")
            self._out.lines((f"  {fault}" for fault in broken.faults), most=5)
            extra = round(proposal.cost.total - broken.cost)
            price = f"for {extra:,} more" if extra > 0 else "at no extra cost"
            self._out.line(f"Revision {proposal.revision} keeps every rule, {price}.")

    def _next_outcome(self, client: Redis, parts: Sequence[Running]) -> Outcome:
        after = self._outcomes[-1].streamid if self._outcomes else streams.START
        deadline = time.monotonic() + PATIENCE_SECONDS
        while (item := next(streams.entries(client, streams.out_key(CARRIER), after), None)) is None:
            for part in parts:
                part.require_alive()
            if time.monotonic() > deadline:
                raise UserError(f"the demo's service gave no outcome within {PATIENCE_SECONDS} s")
            time.sleep(0.02)
        outcome = read_outcome(item.data)
        self._outcomes.append(outcome)
        print_outcome(outcome, self._console)
        return outcome

    def _audit(self, log: bytes) -> None:
        self._chapter("`tailswap export` writes the log, and `tailswap replay` audits it")
        (self._staged / "log.jsonl").write_bytes(log)
        scene, _ = find_scene(self._outcomes, None)
        if scene:
            (self._staged / "report.html").write_bytes(revision_page(scene).encode())
        self._install()
        self._out.lines(self._launcher.output_of(self._staged, "replay", "log.jsonl").decode().splitlines())

    def _conclude(self) -> None:
        proposals = sum(isinstance(outcome.data, Revision) for outcome in self._outcomes)
        if not proposals:
            raise UserError(f"no plan meets the check on the airline of seed {self._seed}: try another")
        agreed = isinstance(self._outcomes[-1].data, Commitment)
        self._chapter(f"{'A' if agreed else 'No'} plan was agreed after {plural(proposals, 'proposal')}")
        path = self._folder.path
        self._out.line(f"The picture: {path / 'report.html'}")
        self._out.line(f"To copy for your own airline: schedule/, event.json and policy.toml in {path}/")
        what_if = shlex.join(["tailswap", "plan", str(path / "schedule"), str(path / "event.json")])
        self._out.line(f"A what-if, without Redis: {what_if}")
