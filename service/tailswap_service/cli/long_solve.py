"""What a person at a terminal needs from a long solve: its progress, and a Ctrl-C that works at once."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tailswap_schemas.outcomes import Outcome
from tailswap_service.whatif.scenario import Scenario
from tailswap_solver.work import WorkBudget

ShowProgress = Callable[[float, str], None]
"""Takes the share that is done, from 0 to 1, and a few words to show beside it."""


def solve(scenario: Scenario, quiet: bool = False) -> Outcome:
    """The scenario's outcome. The bar shows the share of the allowed work that is spent."""
    budget = WorkBudget(scenario.state.policy.effort)
    with stopped_by_ctrl_c(), progress("Solving", quiet) as show:

        def on_stage(stage: str) -> None:
            spent = budget.spent / budget.allowed
            show(spent, f"{spent:.0%} of the work allowed ({stage})")

        return scenario.outcome(on_stage, budget)


@contextmanager
def stopped_by_ctrl_c() -> Iterator[None]:
    """Lets the operating system end the process on Ctrl-C, which is safe as a what-if stores nothing.

    Python's own handler would run only after HiGHS returns, and one call to HiGHS can take minutes.
    """
    is_pythons = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_pythons or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def progress(title: str, quiet: bool = False) -> Iterator[ShowProgress]:
    """A bar on standard error if that is a terminal. It is wiped at the end."""
    if quiet or not sys.stderr.isatty():
        yield lambda share, text: None
        return
    # Imported here, so that a piped command does not wait for rich.
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (
        TextColumn(title),
        BarColumn(20),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, refresh_per_second=4
    ) as bar:
        # rich hides the cursor, and a process that Ctrl-C ends has no chance to show it again.
        console.show_cursor(True)
        task = bar.add_task("", total=1)
        yield lambda share, text: bar.update(task, completed=share, description=text)
