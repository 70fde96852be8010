"""What `plan`, `compare`, `report` and `slots` share: their flags, and the scenario that those describe."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.tables import Schedule
from tailswap_service.cli.flags import flag_group
from tailswap_service.cli.options import DataDirOption, OptionalAirlineOption, RedisOption, ZoneOption
from tailswap_service.cli.reading import PolicyPath
from tailswap_service.core.state import State
from tailswap_service.errors import UserError
from tailswap_service.files.event import read_events
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.policy import read_policy
from tailswap_service.files.schedule import read_schedule
from tailswap_service.whatif.scenario import Event, Scenario

FolderArgument = Annotated[
    Path | None,
    typer.Argument(metavar="[DIR]", help="A folder of tables, or a workbook. Leave it out with --airline."),
]
EventArgument = Annotated[
    Path | None, typer.Argument(metavar="EVENT.json", help="A maintenance.expected event, or several.")
]


@dataclass(frozen=True)
class WhatIf:
    """The flags, as given. `typed` names those that were on the command line, not in the environment."""

    policy: Path | None
    airline: str | None
    redis: str | None
    data_dir: Path | None
    zone: str | None
    typed: frozenset[str]

    def from_files(
        self,
        first: Path | None,
        second: Path | None,
        restrictions: Sequence[Restriction],
        reading: ReadOptions,
    ) -> Scenario:
        """Two paths are a schedule and an event file. One is an event file for the live plan."""
        folder, event = (first, second) if second else (None, first)
        if event is None or (folder is None and (not self.airline or event.is_dir())):
            raise UserError("give DIR and EVENT.json, or --airline and EVENT.json for the live plan")
        return self.scenario(
            folder, lambda tables: read_events(event, reading, tables), restrictions, reading
        )

    def scenario(
        self,
        folder: Path | None,
        events_for: Callable[[Schedule], Sequence[Event]],
        restrictions: Sequence[Restriction],
        reading: ReadOptions,
    ) -> Scenario:
        """On the folder's schedule, or without a folder on the airline's live plan."""
        if folder:
            if "airline" in self.typed:
                print(f"note: the what-if is on {folder}; leave that out to use --airline", file=sys.stderr)
            schedule = read_schedule(folder, reading)
            policy = read_policy(self.policy, reading, schedule)
            return Scenario.on_schedule(schedule, policy, events_for(schedule)).restricted(restrictions)
        state = self._live_state()
        if state.airline is None:
            raise UserError(f"airline {state.code} has no schedule yet: publish one with `tailswap load`")
        scenario = Scenario.on_state(state, events_for(state.airline.schedule), datetime.now(UTC))
        # TAILSWAP_POLICY is a default for files. The live plan has a policy of its own.
        if "policy" in self.typed:
            scenario = scenario.under(read_policy(self.policy, reading, scenario.schedule))
        return scenario.restricted(restrictions)

    def _live_state(self) -> State:
        # Imported here, so that a what-if on files does not load Redis's client.
        from tailswap_service.store import journal, streams
        from tailswap_service.store.connection import session

        with session(self.redis, self.data_dir) as client:
            return journal.read_state(client, streams.known_airline(client, self.airline))


def _what_if(
    context: typer.Context,
    policy: Path | None,
    airline: str | None,
    redis: str | None,
    data_dir: Path | None,
    zone: str | None,
) -> WhatIf:
    sources = {name: context.get_parameter_source(name) for name in context.params}
    typed = frozenset(name for name, source in sources.items() if source and source.name == "COMMANDLINE")
    return WhatIf(policy, airline, redis, data_dir, zone, typed)


asks_what_if = flag_group(
    "what_if",
    {
        "context": typer.Context,
        "policy": PolicyPath,
        "airline": OptionalAirlineOption,
        "redis": RedisOption,
        "data_dir": DataDirOption,
        "zone": ZoneOption,
    },
    _what_if,
)
