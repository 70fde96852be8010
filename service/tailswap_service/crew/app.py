"""The crew check's FastStream app: a consumer group on an airline's `out` stream that answers on `in`."""

import asyncio
import traceback
from functools import partial
from pathlib import Path

from faststream import FastStream
from faststream.redis import RedisBroker

from tailswap_schemas.crew.limits import DEFAULT_RULES, CrewLimits, built_in_limits
from tailswap_schemas.outcomes import Outcome
from tailswap_service.client import on_outcomes
from tailswap_service.crew.desk import GROUP, CrewDesk, Say
from tailswap_service.store.backoff import Pauses
from tailswap_service.store.broker import broker_at, client_of
from tailswap_service.store.connection import REDIS_ERRORS, UnreachableError, identify, locate, reported
from tailswap_service.store.url import Address


def build_app(
    url: str | None, data_dir: Path | None, code: str, limits: CrewLimits | None, say: Say
) -> FastStream:
    """Without `limits`, the app applies those of the airline's policy. It prints through `say`."""
    app, desk = FastStream(logger=None), CrewDesk(code, limits, say)
    default = f"its policy's crew_limits, or else {built_in_limits(DEFAULT_RULES).name}"
    greeting = f"Checking the crews of {code} under {limits.name if limits else default}"

    @app.on_startup
    async def subscribe() -> None:
        # The broker's class depends on whether the server is part of a Cluster, so Redis must answer first.
        address = await _wait_for_redis(url, data_dir, desk, say)
        broker = _broker(address)

        @on_outcomes(broker, code, group=GROUP, on_trouble=partial(_report, address, greeting, say))
        async def screen(outcome: Outcome) -> None:
            await desk.handle(await broker.connect(), outcome)

        app.add_broker(broker)

    @app.after_startup
    async def greet() -> None:
        say(greeting)

    return app


async def _wait_for_redis(url: str | None, data_dir: Path | None, desk: CrewDesk, say: Say) -> Address:
    """Returns once Redis has answered, and the desk has read where the airline stands."""
    pauses, said = Pauses(), ""
    while True:
        try:
            address = locate(url, data_dir)
            with reported(address):
                address = await asyncio.to_thread(identify, address)
                async with _broker(address) as broker:
                    await desk.resume(await client_of(broker))
            return address
        except UnreachableError as error:
            if str(error) != said:
                say(f"Waiting: {error}")
            said = str(error)
            await asyncio.sleep(pauses.next())


def _broker(address: Address) -> RedisBroker:
    return broker_at(address, logger=None, graceful_timeout=5)


def _report(address: Address, greeting: str, say: Say, error: Exception | None) -> None:
    if error is None:
        say(greeting)
    elif isinstance(error, REDIS_ERRORS):
        say(f"Waiting: {address.explain(error)}")
    else:
        say("Screening failed, and will be tried again:")
        for line in "".join(traceback.format_exception(error)).splitlines():
            say(line)
