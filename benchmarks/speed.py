"""Speed, memory, cost and stability of the solver. Prints Markdown; needs Linux.

python -m benchmarks.speed [--cases CASES.jsonl [--data FOLDER]] [--only PART ...] [--seed N]

Beside the cases it looks for hard.jsonl, and for rules/cases.jsonl with rules/data.
"""

import argparse
import os
import platform
import tempfile
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from math import inf
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks import cases, crews
from benchmarks.cases import Case
from benchmarks.measure import Solved, by_the_baseline, by_the_solver, in_processes, on_service, refereed
from tailswap_service.demo.generate import generate_airline

PARTS = ("baseline", "growth", "hard", "rules", "fresh", "crews")
SINGLES, BATCHES, WITH_RULES, WIDE_MARGINS, CREW_CHECKS = 200, 40, 100, 60, 40


def table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(headers)} |\n|---|{'---:|' * (len(headers) - 1)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def solved(chosen: Iterable[Case]) -> list[Solved]:
    """In the order of their schedules, each of which is then read once."""
    return [
        refereed(each) for each in in_processes(by_the_solver, sorted(chosen, key=lambda case: case.folder))
    ]


def amount(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}"


def against_the_baseline(chosen: list[Case]) -> None:
    measured = list(zip(chosen, in_processes(by_the_baseline, chosen), map(on_service, chosen), strict=True))
    table(
        "Against the plain MIP",
        ("Case", "MIP s", "tailswap s", "Ratio", "MiB", "MIP cost", "Cost", "Gap", "Tail changes"),
        (
            (
                *(
                    case.name,
                    f"{mip.seconds:.1f}",
                    f"{ours.seconds:.2f}",
                    f"{mip.seconds / ours.seconds:.0f}",
                ),
                *(amount(ours.mebibytes), amount(mip.cost), amount(ours.cost)),
                *(f"{ours.revision['search']['gap']:.1%}", ours.revision["counts"]["tail_changes"]),
            )
            for case, mip, ours in measured
        ),
    )
    unit, seconds = (geometric_mean(row[side].seconds for row in measured) for side in (1, 2))
    cost, moved = (
        sum(ours.cost for *_, ours in measured),
        sum(ours.revision["counts"]["tail_changes"] for *_, ours in measured),
    )
    print(
        f"\nGeometric means: the MIP {unit:.1f} s, tailswap {seconds:.3f} s, a ratio of {unit / seconds:.1f}."
    )
    print(f"In all: a cost of {cost:,.0f} and {moved:,} tail changes.")


def against_references(title: str, chosen: list[Case]) -> None:
    results = solved(chosen)
    table(
        title,
        ("Case", "Checks", "Seconds", "MiB", "Reference", "Cost", "Gap"),
        (
            (
                *(each.case.name, len(each.case.events), f"{each.seconds:.1f}", amount(each.mebibytes)),
                amount(each.case.reference["cost"]),
                *((amount(each.cost), f"{each.gap:.1%}") if each.revision else (each.reason, "")),
            )
            for each in results
        ),
    )
    print(f"\nGeometric mean: {geometric_mean(each.seconds for each in results):.2f} s.")
    spread("All", results)


def spread(name: str, results: list[Solved]) -> None:
    def figures(values: Iterable[float], form: str) -> str:
        ordered = sorted(values)
        high = ordered[min(round(0.95 * len(ordered)), len(ordered)) - 1]
        return f"median {median(ordered):{form}}, 95th percentile {high:{form}}, worst {ordered[-1]:{form}}"

    plans = [each for each in results if each.revision]
    faulted, gave_up = sum(bool(plan.faults) for plan in plans), sum(each.gave_up for each in results)
    gaps = [plan.gap for plan in plans]
    print(f"\n{name}: {len(plans)} plans of {len(results)}, of which the referee faults {faulted};")
    print(f"{gave_up} ran out of work. At most {max(each.mebibytes for each in results):.0f} MiB.")
    print(f"Seconds: {figures((each.seconds for each in results), '.2f')}.")
    print(f"Gap: {figures(gaps, '.1%')}; {sum(gap > 0.01 for gap in gaps)} over 1%.")
    for each in results:
        if each.faults or not each.revision:
            print(f"- {each.case.name}: {'; '.join(each.faults[:3]) or each.reason}", flush=True)


def fresh(folders: list[Path], seed: int) -> None:
    print("\n### Random checks under the default policy")
    singles = cases.drawn(folders, SINGLES, seed)
    results = solved(singles)
    spread("Single checks", results)
    spread("Batches of four to ten", solved(cases.drawn(folders, BATCHES, seed, (4, 10))))
    grown = {each.case.name: each for each in results}
    wide = solved(replace(case, policy={"margin_hours": 48}) for case in singles[:WIDE_MARGINS])
    pairs = [
        (grown[each.case.name], each) for each in wide if each.revision and grown[each.case.name].revision
    ]
    default, fixed = (sum(pair[side].cost for pair in pairs) for side in (0, 1))
    print(f"\nOn {len(pairs)} single checks the default policy costs {default:,.0f},", end=" ")
    print(f"and a fixed 48-hour margin {fixed:,.0f}.")


def with_crews(seed: int) -> None:
    schedule = generate_airline()
    with ProcessPoolExecutor() as processes:
        endings = list(
            processes.map(
                partial(crews.both_ways, schedule), crews.random_checks(schedule, CREW_CHECKS, seed)
            )
        )
    endings = [(first, loop) for first, loop in endings if loop.rounds]
    both = [(first.cost, loop.cost) for first, loop in endings if max(first.cost, loop.cost) < inf]
    firsts, loops = zip(*endings, strict=True)
    accepted = [loop for loop in loops if loop.cost < inf]
    print(f"\n### Crews\n\n{len(endings)} checks on the generated airline have a plan.")
    print(
        f"First proposals accepted: {sum(first.cost < inf for first in firsts)} under respect_crews,", end=" "
    )
    print(f"{sum(loop.rounds == 1 for loop in accepted)} without it.")
    print(f"The loop of rejections ends in {len(accepted)} acceptances,", end=" ")
    print(f"after up to {max(loop.rounds for loop in accepted)} rounds.")
    respected, looped = map(sum, zip(*both, strict=True))
    print(f"Where both are accepted they cost {respected:,.0f} and {looped:,.0f};", end=" ")
    print(f"respect_crews is the dearer in {sum(first > loop + 1 for first, loop in both)}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path, help="JSON Lines of cases; generated airlines if absent")
    parser.add_argument("--data", type=Path, help="the schedules' folders; by default data/ beside the cases")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--seed", type=int, default=1, help="for the random checks")
    given = parser.parse_args()
    if given.cases and not given.cases.is_file():
        parser.error(f"{given.cases}: no such file")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as scratch:
        beside = given.cases.parent if given.cases else Path(scratch)
        data = given.data or beside / "data"
        chosen = cases.from_file(given.cases, data) if given.cases else cases.generated(beside)
        if "baseline" in given.only:
            against_the_baseline(chosen)
        if "growth" in given.only:
            measured = ((case.name, on_service(case)) for case in cases.growing(Path(scratch)))
            table(
                "Growth",
                ("Generated airline", "Seconds", "MiB"),
                ((name, f"{m.seconds:.2f}", amount(m.mebibytes)) for name, m in measured),
            )
        if "hard" in given.only and (beside / "hard.jsonl").exists():
            against_references("Hard cases", cases.from_file(beside / "hard.jsonl", data))
        if "rules" in given.only and (beside / "rules" / "cases.jsonl").exists():
            with_rules = cases.from_file(beside / "rules" / "cases.jsonl", beside / "rules" / "data")
            against_references("Operating rules", with_rules)
            spread(
                "Random checks",
                solved(cases.drawn(sorted({case.folder for case in with_rules}), WITH_RULES, given.seed)),
            )
        if "fresh" in given.only:
            fresh(sorted({case.folder for case in chosen}), given.seed)
        if "crews" in given.only:
            with_crews(given.seed)


if __name__ == "__main__":
    main()
