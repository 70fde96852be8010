"""`replay --solve`: decides an input again, and compares the result with the recorded outcome."""

from tailswap_schemas.decisions import Failure
from tailswap_schemas.fields import Record
from tailswap_schemas.follow import checkpoint_of
from tailswap_schemas.outcomes import Outcome
from tailswap_service.audit.replay import Step
from tailswap_service.core.decide import decide


class Difference(Record):
    """`excused` is true if other versions made the recorded outcome, since those need not agree with ours."""

    stream_id: str
    text: str
    excused: bool


def solve_again(step: Step) -> Difference | None:
    """It gets the share of work that the recorded try had.

    An entry that a crash or the time limit ended is not tried again.
    Nor is a checkpoint, which the replay has checked already.
    """
    recorded = step.outcome
    cut_short = isinstance(recorded.data, Failure) and recorded.data.gave_up and not recorded.data.out_of_work
    if cut_short or checkpoint_of(recorded) or not step.has_input:
        return None
    again = decide(step.before, step.entry, work_share=recorded.work_share)
    if again.type != recorded.type:
        text = f"recorded as {recorded.type}, now {again.type}"
    elif fields := [name for name, value in recorded.data if getattr(again.data, name) != value]:
        text = f"differs in {', '.join(fields)}"
        if "cost" in fields:
            old, new = (dict(outcome.data)["cost"].total for outcome in (recorded, again))
            text += f"; the cost was {old:,.2f} and is now {new:,.2f}"
    else:
        return None
    excused = versions_of(recorded) != versions_of(again) or recorded.rulesversion != again.rulesversion
    if excused:
        text += f" (recorded by {versions_of(recorded)})"
    return Difference(stream_id=recorded.streamid, text=text, excused=excused)


def versions_of(outcome: Outcome) -> str:
    """Of all the code that can change a plan."""
    ours = f"tailswap {outcome.productversion}, solver {outcome.solverversion}"
    return f"{ours}, {outcome.libraryversions}" if outcome.libraryversions else ours
