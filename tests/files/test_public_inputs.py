"""Each folder of ../shared/inputs gives the result that its expect.md describes."""

import pytest

from tailswap_service import whatif
from tests.files.samples import legs, read, refusal
from tests.shared import SHARED, needs_shared

pytestmark = needs_shared
INPUTS = SHARED / "inputs"


@pytest.mark.parametrize(
    ("folder", "options", "count", "last"),
    [
        ("actual-not-scheduled", {"bridge": True}, 3, "9103 N901ZZ HOU-CRP 04-04 20:50 21:40"),
        ("aims-footer", {"dates": "dmy"}, 2, "9102 VN-Z901 DAD-HAN 01-15 08:40 10:00"),
        ("airport-name-and-code", {}, 2, "ZZ902 PH-ZZA FCO-AMS 03-15 17:25 20:00"),
        ("bts-column-names", {}, 2, "9102 N901ZZ DAY-ATL 07-14 19:00 20:35"),
        ("dotted-times", {"times": "utc"}, 2, "ZZ 0102 TS-ZZA MRS-TUN 05-04 08:25 10:00"),
        ("near-miss-file/export.csv", {"times": "utc"}, 2, "ZZ 0102 TS-ZZA MRS-TUN 05-04 08:25 10:00"),
        ("no-tails", {"times": "utc"}, 4, "9104 CSZZA MAD-LIS 09-01 12:30 13:45"),
        ("unix-times", {}, 2, "9102 TS-ZZA MRS-TUN 05-04 08:25 10:00"),
        ("year-month-day", {}, 2, "9102 N901ZZ LAX-JFK 06-30 13:30 22:00"),
    ],
)
def test_the_legs_are_read(folder, options, count, last):
    found = legs(read(INPUTS / folder, **{"times": "local"} | options))
    assert (len(found), found[-1]) == (count, last)


@pytest.mark.parametrize(
    ("folder", "times", "cost"),
    [
        ("cancelled-rows-flown", "utc", 0),
        ("ground-block-as-flight", "utc", 4000),
        ("seats-on-flights", "local", 59000),
    ],
)
def test_the_plan_has_the_right_cost(folder, times, cost):
    outcome = whatif.plan(read(INPUTS / folder, times=times), INPUTS / folder / "event.json")
    assert outcome.data.cost.total == cost


def test_the_other_tables_are_read():
    def schedule(folder, **options):
        return read(INPUTS / folder, times="local", **options)

    assert [row.minutes for row in schedule("block-times-by-type").block_times] == [175, 175]
    assert [row.fleet for row in schedule("category-as-fleet").fleets] == ["737-7H4", "EMB-145XR"]
    assert [row.seats for row in schedule("seats-differ-in-type").fleets] == [301]
    assert f"{schedule('misleading-hint').checks[0].end:%d %H:%M}" == "14 02:30"
    mended = schedule("overlapping-legs", overlaps="delay", bridge=True)
    assert legs(mended)[2] == "9103 VN-Z901 HAN-CAN 01-16 00:30 03:05"


@pytest.mark.parametrize(
    ("folder", "cause"),
    [
        ("error-flood", "(12 rows like this, row 2 first)"),
        ("overlapping-legs", "at 23:40, before leg 9102 (row 3) ends at 00:00"),
        ("phantom-fleet-problems", "flights.csv: the file is empty"),
        ("ssim-hints/summer.ssim", "`tailswap import"),
    ],
)
def test_a_refusal_is_one_problem(folder, cause):
    [problem] = refusal(INPUTS / folder, times="local", bridge=True).splitlines()
    assert cause in problem
