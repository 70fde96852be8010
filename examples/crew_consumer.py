"""Accepts each proposal that cancels no leg, and rejects the others: faststream run crew_consumer:app"""

import os

from faststream import FastStream

from tailswap_schemas.inputs import CrewAccepted, CrewRejected
from tailswap_schemas.outcomes import RevisionPublished
from tailswap_service.client import InputPublisher, answer_time, broker_for, on_outcomes

broker, airline = broker_for(), os.environ.get("TAILSWAP_AIRLINE", "XX")
app, inputs = FastStream(broker), InputPublisher(broker, airline)


@on_outcomes(broker, airline, group="duty-desk")
async def screen(outcome: RevisionPublished) -> None:
    if outcome.data.status == "proposed":
        cancelled = [change.leg for change in outcome.data.changes if change.kind == "cancellation"]
        keep = [{"kind": "no_cancel", "leg": leg} for leg in cancelled]
        verdict = CrewRejected if keep else CrewAccepted
        data = {"revision": outcome.data.revision, "restrictions": keep}
        # The id comes from the outcome, so tailswap ignores a second answer to it, as after a restart.
        answer = verdict(id=outcome.hash, source="duty-desk", time=answer_time(outcome), data=data)
        await inputs.publish(answer)
