"""`tailswap report`: one revision as a page, a spreadsheet or a schedule message."""

from itertools import chain, islice
from pathlib import Path
from typing import Annotated, Literal

import typer

from tailswap_schemas.decisions import Revision
from tailswap_schemas.restrictions import Restriction
from tailswap_service.cli.logfile import open_logs
from tailswap_service.cli.long_solve import solve
from tailswap_service.cli.output import STANDARD_OUTPUT, check_target, write
from tailswap_service.cli.reading import reads_files
from tailswap_service.cli.restricting import takes_restrictions
from tailswap_service.cli.what_if import WhatIf, asks_what_if
from tailswap_service.core import snapshot
from tailswap_service.errors import UserError
from tailswap_service.files.options import ReadOptions
from tailswap_service.pages import scene as scenes
from tailswap_service.pages.history import find_scene
from tailswap_service.pages.render import GENERATOR, revision_page
from tailswap_service.pages.scene import Scene
from tailswap_service.server.web.library import Library, outcome_in
from tailswap_service.store import journal, streams
from tailswap_service.store.connection import session
from tailswap_service.text import printable
from tailswap_service.views.asm import asm_text
from tailswap_service.views.clock import find_zone, times_in
from tailswap_service.views.spreadsheet import changes_csv, summary_csv
from tailswap_service.whatif.scenario import Scenario

Format = Literal["html", "csv", "summary", "asm"]
DEFAULT_PAGE = Path("report.html")
_SUFFIXES: dict[str, Format] = {".csv": "csv", ".asm": "asm"}
_USAGE = (
    "give DIR and EVENT.json for a what-if, LOG.jsonl for an export, or --airline for a running service "
    "(with EVENT.json for a what-if on its plan)"
)


@reads_files
@takes_restrictions
@asks_what_if
def command(
    source: Annotated[
        Path | None,
        typer.Argument(
            metavar="[DIR | LOG.jsonl]", help="A schedule, an exported log, or a folder of archives."
        ),
    ] = None,
    event: Annotated[
        Path | None,
        typer.Argument(metavar="[EVENT.json]", help="With a schedule or --airline: the check to try."),
    ] = None,
    revision: Annotated[
        int | None,
        typer.Option(metavar="N", help="Which revision of a log or a service; the last if absent."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "--out",
            "-o",
            metavar="FILE",
            help="By default report.html; for text, standard output.",
        ),
    ] = None,
    form: Annotated[
        Format | None,
        typer.Option(
            "--format",
            help="A page, the changes as CSV, the cost and cautions as CSV, or ASM-style text. "
            "By default, as FILE ends.",
        ),
    ] = None,
    *,
    what_if: WhatIf,
    restrictions: tuple[Restriction, ...],
    reading: ReadOptions,
) -> None:
    """Draw a revision as one self-contained page: a what-if, or one from a log or a running service."""
    form = form or _SUFFIXES.get(output.suffix.lower() if output else "", "html")
    target = output or (_free_default() if form == "html" else STANDARD_OUTPUT)
    check_target(target, (source, event, what_if.policy))
    if event or (source and what_if.airline and _is_event_file(source)):
        if revision is not None:
            raise UserError("--revision picks from a log or a service; a what-if has only one")
        scenario = what_if.from_files(source, event, restrictions, reading)
        find_zone(what_if.zone, scenario.schedule)  # a wrong zone is reported before a long solve
        scene = _tried(scenario, str(event or source))
    elif restrictions:
        raise UserError("restrictions apply to a what-if, not to a stored revision: give EVENT.json")
    elif source:
        scene = _logged(source, revision)
    elif what_if.airline:
        with session(what_if.redis, what_if.data_dir) as client:
            state = journal.read_state(client, streams.known_airline(client, what_if.airline))
            scene = Library(client, state, most_entries=None).scene(revision)
    else:
        raise UserError(_USAGE)
    with times_in(find_zone(what_if.zone, scene.schedule)):
        write(_rendered(scene, form), target)


def _is_event_file(path: Path) -> bool:
    """Logs and event files can both be JSON Lines, but each line of a log names its format and stream."""
    if not path.is_file():
        return path.suffix.lower() == ".json"
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from None
    return not (b'"stream"' in start and b'"format"' in start)


def _tried(scenario: Scenario, name: str) -> Scene:
    outcome = solve(scenario)
    if not isinstance(outcome.data, Revision):
        reason = scenario.shortfall(outcome) or f"its outcome is {outcome.type}"
        raise UserError(f"{name}: there is no revision to draw: {printable(reason)}")
    return scenes.what_if(scenario.state, outcome, scenario.plan_name)


def _logged(log: Path, number: int | None) -> Scene:
    """From an export, an archive, or a folder of archives."""
    if (log.is_dir() and not any(log.glob("*.jsonl"))) or log.suffix.lower().startswith((".xls", ".ods")):
        raise UserError(f"{log} is not a log: {_USAGE}")
    altered = "lacks entries or is altered: `tailswap replay` will say where"
    with open_logs([log]) as entries:
        try:
            start = list(islice(entries, 1))
            has_snapshot = bool(start) and start[0].stream == "snapshot"
            stored = snapshot.load(start[0].fields[b"state"]) if has_snapshot else None
            outcomes = (
                outcome_in(entry.fields.get(b"data", b""), f"entry {entry.stream_id}")
                for entry in chain(start, entries)
                if entry.stream == "out"
            )
            scene, history = find_scene(outcomes, number, stored)
        except (ValueError, KeyError):
            raise UserError(f"{log} {altered}") from None
        except UserError as error:
            raise UserError(f"{log}: {str(error).removeprefix(f'{log}: ')}") from None
    if scene and scene.before is None and not has_snapshot:
        raise UserError(f"{log} {altered}")
    if scene:
        return scene
    if not history.revisions:
        raise UserError(f"{log} has no revision yet")
    first, last = min(history.revisions), max(history.revisions)
    nearest = f"the first is {first}" if number is not None and number < first else f"the last is {last}"
    raise UserError(f"{log} has no revision {number}; {nearest}")


def _rendered(scene: Scene, form: Format) -> bytes:
    if form in ("csv", "summary"):
        return changes_csv(scene.revision) if form == "csv" else summary_csv(scene.revision)
    return (asm_text(scene.outcome, scene.schedule) if form == "asm" else revision_page(scene)).encode()


def _free_default() -> Path:
    if DEFAULT_PAGE.is_file() and GENERATOR.encode() not in DEFAULT_PAGE.read_bytes()[:200]:
        raise UserError(f"{DEFAULT_PAGE} is not an earlier report, so it is kept: name a file with --output")
    return DEFAULT_PAGE
