"""The table of `tailswap compare`, in two parts (the plans, the search) so that each fits a terminal."""

from collections.abc import Sequence

from rich.console import Console

from tailswap_service.comparison import Row
from tailswap_service.views.printer import Printer
from tailswap_service.views.words import money
from tailswap_solver.methods.paper.models import LETTERS

_PLANS = ("Profit", "Cost", "Cancel", "Swap", "Delay", "Modify", "Ferry", "Tails")
_WORK = ("Gap", "Seconds", "Iterations", "Nodes", "Arcs", "Side rows")


def print_comparison(rows: Sequence[Row], *, show_method: bool, console: Console | None = None) -> None:
    out = Printer(console)

    def name(row: Row) -> str:
        return f"{row.model} {row.method}" if show_method and row.method not in (None, "ssp") else row.model

    out.heading("The plans")
    out.table(("Model", *_PLANS), [(name(row), *_plan(row)) for row in rows], right=_PLANS)
    out.gap()
    out.heading("The search")
    solved = [row for row in rows if row.method and not row.failure]
    out.table(("Model", *_WORK), [(name(row), *_work(row)) for row in solved], right=_WORK)
    out.gap()
    out.line(
        "B may cancel and change tails; " + ", ".join(f"{key}: {word}" for key, word in LETTERS.items()) + "."
    )
    out.line("Counts are legs, but Modify counts flights. Tails: legs that change tail.")
    for failure in dict.fromkeys(row.failure for row in rows if row.failure):
        out.line(f"No plan by {', '.join(name(row) for row in rows if row.failure == failure)}: {failure}")


def _plan(row: Row) -> list[str]:
    if row.failure:
        return ["", "no plan", *[""] * (len(_PLANS) - 2)]
    counts = row.cancelled, row.swapped, row.delayed, row.modified, row.ferries, row.tail_changes
    return [money(row.profit or 0), money(row.cost or 0), *(f"{count:,}" for count in counts)]


def _work(row: Row) -> list[str]:
    gap = "" if row.method == "ssp" else f"{row.gap:.2%}"
    return [
        gap,
        f"{row.seconds:.2f}",
        *(f"{n:,}" for n in (row.iterations, row.nodes, row.arcs, row.side_constraints)),
    ]
