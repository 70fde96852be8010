"""`tailswap report`"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import typer

from tailswap_schemas.decisions import Revision
from tailswap_schemas.outcomes import Outcome
from tailswap_schemas.tables import Schedule
from tailswap_service import whatif
from tailswap_service.audit.log import read_lines
from tailswap_service.cli.logfile import open_log
from tailswap_service.cli.options import DataDirOption, OptionalAirlineOption, RedisOption
from tailswap_service.cli.reading import PolicyPath, reads_files
from tailswap_service.errors import UserError
from tailswap_service.files.event import read_events
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.policy import read_policy
from tailswap_service.files.schedule import read_schedule
from tailswap_service.pages.history import Scene, find_scene, what_if
from tailswap_service.pages.render import GENERATOR, revision_page
from tailswap_service.server.web.library import outcome_in, stored_outcomes
from tailswap_service.store.connection import session
from tailswap_service.text import printable
from tailswap_service.views.asm import asm_text
from tailswap_service.views.spreadsheet import changes_csv

Format = Literal["html", "csv", "asm"]
DEFAULT_PAGE = Path("report.html")
STANDARD_OUTPUT = Path("-")
_SUFFIXES: dict[str, Format] = {".csv": "csv", ".asm": "asm"}
_USAGE = "give DIR and EVENT.json for a what-if, LOG.jsonl for an export, or --airline for a running service"


@reads_files
def command(
    source: Annotated[
        Path | None, typer.Argument(metavar="[DIR | LOG.jsonl]", help="A schedule, or an exported log.")
    ] = None,
    event: Annotated[
        Path | None, typer.Argument(metavar="[EVENT.json]", help="With a schedule: the check to try.")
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
            "--format", help="A page, the changes as CSV, or ASM-style text. By default, as FILE ends."
        ),
    ] = None,
    policy: PolicyPath = None,
    airline: OptionalAirlineOption = None,
    redis: RedisOption = None,
    data_dir: DataDirOption = None,
    *,
    reading: ReadOptions,
) -> None:
    """Draw a revision as one self-contained page: a what-if, or one from a log or a running service."""
    if source and event:
        if revision is not None:
            raise UserError("--revision picks from a log or a service; a what-if has only one")
        scene = _what_if(source, event, policy, reading)
    elif source:
        scene = _stored(_logged(source), revision, str(source))
    elif airline:
        with session(redis, data_dir) as client:
            scene = _stored(stored_outcomes(client, airline), revision, f"airline {airline}")
    else:
        raise UserError(_USAGE)
    form = form or _SUFFIXES.get(output.suffix.lower() if output else "", "html")
    target = output or (_free_default() if form == "html" else STANDARD_OUTPUT)
    _write(_rendered(scene, form), target, inputs=[path for path in (source, event, policy) if path])


def _what_if(folder: Path, event: Path, policy: Path | None, reading: ReadOptions) -> Scene:
    schedule = read_schedule(folder, reading)
    outcome = whatif.plan(
        schedule, read_events(event, reading, schedule), read_policy(policy, reading, schedule)
    )
    if not isinstance(outcome.data, Revision):
        reason = getattr(outcome.data, "reason", f"its outcome is {outcome.type}")
        raise UserError(f"{event}: there is no revision to draw: {printable(reason)}")
    return what_if(schedule, outcome, outcome.data)


def _logged(log: Path) -> Iterator[Outcome]:
    if log.is_dir() or log.suffix.lower().startswith((".xls", ".ods")):
        raise UserError(f"{log} is not a log: {_USAGE}")
    with open_log(log) as lines:
        try:
            for entry in read_lines(lines):
                if entry.stream == "out":
                    yield outcome_in(entry.fields.get(b"data", b""), f"entry {entry.stream_id}")
        except UserError as error:
            raise UserError(f"{log}: {error}") from None


def _stored(outcomes: Iterator[Outcome], number: int | None, name: str) -> Scene:
    try:
        scene, history = find_scene(outcomes, number)
    except (ValueError, KeyError):
        raise UserError(f"{name} lacks entries or is altered: `tailswap replay` will say where") from None
    if scene:
        return scene
    if not history.revisions:
        raise UserError(f"{name} has no revision yet")
    raise UserError(f"{name} has no revision {number}; the last is {max(history.revisions)}")


def _rendered(scene: Scene, form: Format) -> bytes:
    if form == "csv":
        return changes_csv(scene.revision)
    return (asm_text(scene.outcome, scene.schedule) if form == "asm" else revision_page(scene)).encode()


def _free_default() -> Path:
    if DEFAULT_PAGE.is_file() and GENERATOR.encode() not in DEFAULT_PAGE.read_bytes()[:200]:
        raise UserError(f"{DEFAULT_PAGE} is not an earlier report, so it is kept: name a file with --output")
    return DEFAULT_PAGE


def _write(content: bytes, target: Path, inputs: list[Path]) -> None:
    if target == STANDARD_OUTPUT:
        sys.stdout.buffer.write(content)
        return
    tables = [table for path in inputs for name in Schedule.model_fields for table in path.glob(f"{name}.*")]
    if any(target.resolve() == path.resolve() for path in inputs + tables):
        raise UserError(f"--output {target} would overwrite an input")
    try:
        target.write_bytes(content)
    except OSError as error:
        raise UserError(f"cannot write {target}: {error.strerror}") from None
    typer.echo(f"Wrote {target}")
