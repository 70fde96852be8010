"""The words that mark a row as cancelled, as flown, or as time on the ground.

A row that is misread here changes the plan unseen, so the lists cover several languages.
"""

import re
from functools import lru_cache
from typing import Literal

from tailswap_service.files.values.names import unaccented

Status = Literal["cancelled", "ground", "flown"]

_CANCELLED = (
    "cancelled, canceled, cancel, cancellation, canc, cancl, cncl, cncld, cnl, cnld, cnx, cnxl, canx, cxl, "
    "cxld, cxd, xld, deleted, not operated, not operating, no op, noop, "
    "annulliert, gestrichen, storniert, ausgefallen, entfallt, annule, annulee, supprime, cancelado, "
    "cancelada, anulado, cancellato, annullato, geannuleerd, installd, kansellert, innstilt, aflyst, "
    "peruttu, odwolany, odwołany, zruseno, zrusen, anulat, torolve, iptal, dibatalkan, batal, "
    "huy chuyen, đa huy, "
    "отменен, отмена, скасовано, ακυρωθηκε, 取消, 已取消, 航班取消, 欠航, 결항, 취소, ยกเลิก, ملغاة"
)
CANCELLED_WORDS = tuple(unaccented(word) for word in _CANCELLED.split(", "))
# "C" is cancelled in one system, and confirmed or charter in the next.
UNCLEAR_MARKS = "c", "x", "cx", "cn", "xx", "del"

_GROUND = (
    "aog, mx, mnt, mtc, mtx, mtce, mro, maint, maintenance, check, chk, [abcd]check, [abcd]chk, hangar, "
    "inspection, overhaul, repair, ground, grounded, gnd, oos, out of service, unserviceable, storage, "
    "parked, parking, wartung, werft, entretien, visite, mantenimiento, manutencao, manutenzione, "
    "onderhoud, bakim, техобслуживание"
)
_GROUND_UNSPACED = "维修|維修|检修|檢修|定检|停场|停場|整備|정비"
_FLOWN = (
    "scheduled, sched, sch, skd, planned, plan, pln, confirmed, ok, active, operating, operated, op, ops, "
    "flown, on time, ontime, delayed, delay, dly, late, early, departed, dep, arrived, arr, ata, atd, "
    "landed, airborne, en route, boarding, diverted, div, estimated, open, closed, completed, normal"
)
_CIRCULAR = "flight, test, training, trg, trng, scenic, sightseeing, charter, survey, circuit, circuits, fcf"


def _any_of(words: str) -> str:
    return rf"(?<![^\W\d_])(?:{words.replace(', ', '|')})(?![^\W\d_])"


_SAYS_CANCELLED = re.compile(_any_of(", ".join(CANCELLED_WORDS)) + "|取消|欠航")
_A_REASON_OR_NOTHING = r"(?:$|\s*[^\w\s]| (?:due|by|because|for|on|wx|tech|wegen|por)\b)"
_IS_CANCELLED = re.compile(f"(?:flight |flt |leg )?(?:{'|'.join(CANCELLED_WORDS)}){_A_REASON_OR_NOTHING}")
_DENIES = re.compile(r"\b(?:not|non|no|un|nicht)[ -]+(?:canc|cnl|cnx|cxl|annul)|未取消")
_SAYS_GROUND = re.compile(f"{_any_of(_GROUND)}|{_GROUND_UNSPACED}")
_SAYS_FLOWN = re.compile(_any_of(_FLOWN))
_SAYS_CIRCULAR = re.compile(_any_of(_CIRCULAR))


def _plain(text: str) -> str:
    return unaccented(text[:200]).strip(" *([")


def says_cancelled(text: str) -> bool:
    """Whether the word stands anywhere in the text, as in "catering cancelled"."""
    return bool(_SAYS_CANCELLED.search(_plain(text))) and not _DENIES.search(_plain(text))


def begins_cancelled(text: str) -> bool:
    """Whether the text is about its own row, as "Cancelled (weather)" is and "Cancelled pax: 3" is not."""
    return bool(_IS_CANCELLED.match(_plain(text)))


def says_ground(text: str) -> bool:
    """True for "AOG 0000" and "A-check", but not for "check flight"."""
    return bool(_SAYS_GROUND.search(_plain(text))) and not says_circular(text)


def says_circular(text: str) -> bool:
    return bool(_SAYS_CIRCULAR.search(_plain(text)))


def says_flown(text: str) -> bool:
    return bool(_SAYS_FLOWN.search(_plain(text)))


@lru_cache(maxsize=2**16)
def is_telling(text: str) -> bool:
    """Whether a cell that is otherwise not read may say what its row is."""
    return says_cancelled(text) or says_ground(text) or says_circular(text)
