import json
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from cloudevents.core.formats.json import JSONFormat
from cloudevents.core.v1.event import CloudEvent
from faststream.specification.asyncapi.v3_0_0.schema import ApplicationSchema
from jsonschema import Draft202012Validator, ValidationError

from tailswap_schemas.inputs import INPUT_TYPES
from tailswap_schemas.outcomes import OUTCOME_TYPES, read_outcome
from tailswap_service.core.inputs.parse import read_entry
from tailswap_service.store import streams
from tests.audit.story import longer_story
from tests.core.desk import check, event, shuttle

ROOT = Path(__file__).resolve().parents[2]


def events():
    """Every kind, as it is on the wire."""
    inputs = (read_entry(entry.stream_id, entry.fields).event for entry in longer_story().log[::2])
    found = [each.to_bytes() for each in inputs if each] + [
        entry.fields[b"data"] for entry in longer_story().log[1::2]
    ]
    assert {json.loads(data)["type"] for data in found} == {*INPUT_TYPES, *OUTCOME_TYPES}
    return found


def validator(kind):
    return Draft202012Validator(json.loads((ROOT / "schemas" / "json" / f"{kind}.json").read_text()))


def test_the_generated_documents_are_current():
    documents = runpy.run_path(ROOT / "schemas" / "generate.py")["documents"]()
    stored = {path: json.loads(path.read_text()) for path in (ROOT / "schemas").rglob("*.json")}
    assert stored == documents, "run: python schemas/generate.py"
    assert len(ApplicationSchema(**stored[ROOT / "schemas" / "asyncapi.json"]).components.messages) == len(
        INPUT_TYPES
    ) + len(OUTCOME_TYPES)


def test_every_kind_of_event_fits_its_json_schema():
    for document in map(json.loads, events()):
        validator(document["type"]).validate(document)
    with pytest.raises(ValidationError, match="tail"):
        validator("maintenance.expected").validate(event("maintenance.expected", {"check": "C1"}))


def test_the_cloudevents_sdk_parses_every_kind_of_event():
    for data in events():
        parsed, document = JSONFormat().read(CloudEvent, data), json.loads(data)
        assert (parsed.get_id(), parsed.get_type()) == (document["id"], document["type"])
        assert parsed.get_extension("causationid") == document.get("causationid")
        assert parsed.get_data() == document["data"]


def test_an_event_written_by_the_cloudevents_sdk_is_read():
    sent = CloudEvent({"type": "maintenance.expected", "source": "mro"}, check())
    assert read_entry("1-0", {b"data": JSONFormat().write(sent)}).event.data.tail == "T1"


def test_an_outcome_with_fields_of_a_later_release_is_read():
    outcome = json.loads(longer_story().log[1].fields[b"data"]) | {"later": 1}
    outcome["data"]["publication"]["policy"]["later"] = 1
    assert read_outcome(json.dumps(outcome)).data.publication.policy.approval == "auto"
    validator("schedule.accepted").validate(outcome)


@pytest.mark.skipif(not shutil.which("redis-cli"), reason="redis-cli is not installed")
@pytest.mark.usefixtures("service")
def test_the_example_producer_and_consumer_work_on_a_running_service(client, redis_url, code, tmp_path):
    streams.send(client, code, json.dumps(event("schedule.published", shuttle())).encode())
    file = tmp_path / "event.json"
    file.write_text(json.dumps(event("maintenance.expected", check(), id="m1"), indent=2))
    sent = subprocess.check_output(["sh", ROOT / "examples" / "producer.sh", code, file, "-u", redis_url])
    assert read_outcome(sent).causationid == "m1"

    command = [sys.executable, ROOT / "examples" / "consumer.py", redis_url, code]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as consumer:
        lines = [consumer.stdout.readline().strip() for _ in range(2)]
        consumer.kill()
    assert lines == [
        "schedule.accepted: revision 0 is in force, with 72 legs",
        "revision.published: revision 1 is in force, with 70 legs",
    ]
