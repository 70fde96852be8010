"""Of two events about one check, the policy or the schedule, the one with the later `time` counts.

Events with the same time count in the order of their arrival.
"""

from datetime import datetime

from tailswap_schemas import inputs
from tailswap_schemas.fields import to_minute
from tailswap_service.core.present import Timing
from tailswap_service.core.refusals import IgnoredError


def require_newest(event: inputs.Input, timing: Timing) -> None:
    """Raises `IgnoredError` if a newer event about the same subject has already taken effect."""
    state = timing.state
    match event:
        case inputs.MaintenanceExpected() | inputs.MaintenanceCancelled():
            name, known = event.data.check, state.checks.get(event.data.check)
            stamps = {
                f"the last event about check {name}": known.as_of if known else None,
                f"a cancellation of check {name}": state.cancelled_as_of.get(name),
            }
        case inputs.PolicyUpdated():
            stamps = {"the policy in force": state.policy_as_of}
        case inputs.SchedulePublished():
            stamps = {"the schedule in force": state.schedule_as_of}
        case _:
            return
    for subject, stamp in stamps.items():
        if stamp and outranks(stamp, event.time, timing):
            raise IgnoredError(
                f"the event, of {event.time.isoformat()}, is older than {subject}, of {stamp.isoformat()}. "
                "If that later time was wrong, run `tailswap set-present` and send this event with a new id"
            )


def outranks(stamp: datetime | None, time: datetime, timing: Timing) -> bool:
    """Whether an event of `stamp`, which has taken effect, counts as newer than this one of `time`."""
    return stamp is not None and time < stamp and to_minute(stamp) <= timing.credible_until
