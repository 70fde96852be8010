"""`tailswap validate`: every problem in a planner's files, at once."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from tailswap_service.cli.reading import Force, PolicyPath, SchedulePath, reads_files
from tailswap_service.errors import UserError
from tailswap_service.files.findings import Finding, Findings, by_cause
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.policy import check_names, inspect_policy
from tailswap_service.files.review.summary import Summary
from tailswap_service.files.schedule import inspect_schedule
from tailswap_service.files.write import refuse_to_overwrite, write_schedule
from tailswap_service.text import plural, printable
from tailswap_service.views.words import size_text


@reads_files
def command(
    folder: SchedulePath,
    policy: PolicyPath = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the schedule as it was read, as clean CSV files."),
    ] = None,
    force: Force = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the problems and notes as JSON.")] = False,
    every_row: Annotated[
        bool, typer.Option("--all", help="List every row, not only each cause's first.")
    ] = False,
    *,
    reading: ReadOptions,
) -> None:
    """List every problem in a schedule and a policy, by file, row and column, and sum up what was read."""
    findings = Findings()
    schedule = inspect_schedule(folder, reading, findings, rules=True)
    if policy:
        check_names(inspect_policy(policy, reading, findings), schedule, policy, findings)
    problems = findings.in_order() if every_row else by_cause(findings.in_order())
    summary = Summary(schedule, findings.columns)
    if as_json:
        found = {"problems": _objects(problems), "notes": _objects(findings.notes)}
        print(
            json.dumps(
                found | {"mapping": "\n\n".join(findings.drafts) or None, "summary": summary.as_json()},
                indent=2,
            )
        )
    else:
        notes = findings.notes if every_row else by_cause(findings.notes)
        _print_report(problems, notes, findings.mapping_offer(), summary)
    if problems:
        raise typer.Exit(1)
    if out:
        if out.resolve() == folder.resolve():
            raise UserError("--out must be another folder, as columns that are not read would be lost")
        if not force:
            refuse_to_overwrite(out)
        write_schedule(schedule, out)
        typer.echo(printable(f"Wrote {out}."), err=as_json)


def _print_report(problems: list[Finding], notes: list[Finding], mapping: str, summary: Summary) -> None:
    lines = [*map(str, problems), *(f"note: {note}" for note in notes)]
    if any(len(found.rows) > 1 for found in problems + notes):
        lines.append("note: --all lists each row")
    understood = [f"  {printable(line)}" for line in summary.lines()]
    verdict = (
        f"{plural(len(problems), 'problem')}." if problems else f"No problems: {size_text(summary.schedule)}."
    )
    parts = "\n".join(lines), mapping, "\n".join(["Understood:", *understood]) if understood else "", verdict
    print("\n\n".join(filter(None, parts)))


def _objects(findings: list[Finding]) -> list[dict[str, Any]]:
    return [
        found.place._asdict() | {"message": found.message, "count": max(len(found.rows), 1)}
        for found in findings
    ]
