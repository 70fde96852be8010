"""Announces each work order on the stream mro:orders as a check: faststream run maintenance_feed:app"""

import os
from datetime import datetime

from faststream import FastStream
from faststream.redis import StreamSub

from tailswap_schemas.inputs import ExpectedCheck, MaintenanceExpected
from tailswap_service.client import InputPublisher, broker_for

broker = broker_for()
app, inputs = FastStream(broker), InputPublisher(broker, os.environ.get("TAILSWAP_AIRLINE", "XX"))


class WorkOrder(ExpectedCheck):
    order: str
    issued: datetime


# Each start reads every order again. The event's id is the order's, so tailswap ignores the repeats.
@broker.subscriber(stream=StreamSub("mro:orders", last_id="0"))
async def announce(work: WorkOrder) -> None:
    await inputs.publish(MaintenanceExpected(id=work.order, source="mro", time=work.issued, data=work))
