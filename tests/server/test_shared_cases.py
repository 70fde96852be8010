import json

import pytest

from tailswap_service.store.streams import wait_for
from tests.server.events import xadd
from tests.shared import CASES, SHARED, judge, needs_shared


@needs_shared
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["event"]["id"])
def test_a_shared_case_sent_by_xadd_passes_the_referee_at_its_reference_cost(
    case, service, client, code, run
):
    folder = SHARED / "data" / case["schedule"]
    run(service.url, "load", folder, "--airline", code)
    outcome = json.loads(wait_for(client, code, xadd(client, code, json.dumps(case["event"])), 180))
    client.delete(f"tailswap:{{{code}}}:in")  # so that the service lets go of this large state
    assert outcome["type"] == "revision.published", outcome["data"]
    faults, figures = judge(folder, case["event"], outcome)
    assert faults == []
    assert figures["cost"] <= case["default"]["cost"] * 1.001 + 0.005
