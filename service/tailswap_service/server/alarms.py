"""Tells the operator of lost inputs, in the log, the metrics and /readyz, with the cure."""

import logging

from tailswap_service.server import metrics
from tailswap_service.store.losses import Losses
from tailswap_service.text import plural

log = logging.getLogger(__name__)

_CAUSES = {
    "unanswered": "left the input stream without an outcome. Stop trimming it (MAXLEN, XTRIM, XDEL), "
    "send those events again",
    "answered": "left the input stream after being answered, so an export can no longer be audited. "
    "Stop trimming or deleting it",
    "behind": "cannot be answered, since the last outcome has a later stream id. "
    "Send those events again with XADD's id *",
}


class LossAlarm:
    def __init__(self, code: str) -> None:
        self.reasons: list[str] = []
        self._code, self._losses = code, Losses()

    def update(self, losses: Losses) -> None:
        before, reasons = self._losses._asdict(), []
        cure = f"then run `tailswap archive --airline {self._code} --accept-losses`"
        for kind, count in losses._asdict().items():
            metrics.LOST_INPUTS.labels(self._code, kind).set(count)
            if count:
                reasons.append(f"{plural(count, 'input')} {_CAUSES[kind]}, {cure}")
            if count > before[kind]:
                fields = {"airline": self._code, "kind": kind, "count": count}
                log.error("inputs were lost: %s", reasons[-1], extra={"fields": fields})
        self._losses, self.reasons = losses, reasons
