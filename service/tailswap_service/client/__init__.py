"""For your own FastStream app: receive an airline's outcomes, and send it inputs, as typed models.

    broker = broker_for("redis://localhost:6379")
    app, inputs = FastStream(broker), InputPublisher(broker, "XX")

    @on_outcomes(broker, "XX", group="duty-desk")
    async def screen(outcome: RevisionPublished) -> None:
        await inputs.publish(CrewAccepted(...))

Read `outcomes` and `inputs` first. `reading` is the loop that fetches the outcomes from Redis, and
`connecting` makes a broker from any URL that tailswap's commands accept.
"""

from tailswap_service.client.connecting import broker_for
from tailswap_service.client.inputs import InputPublisher, answer_time
from tailswap_service.client.outcomes import on_outcomes

__all__ = ["InputPublisher", "answer_time", "broker_for", "on_outcomes"]
