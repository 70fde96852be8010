import json
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from referencing import Registry
from referencing.jsonschema import DRAFT7

HERE = Path(__file__).parent
# With an empty registry, a reference to another document is an error and not a download.
OFFICIAL = Draft7Validator(json.loads((HERE / "asyncapi-specs/3.0.0.json").read_bytes()), registry=Registry())


@pytest.fixture
def document():
    return json.loads((HERE.parents[1] / "schemas" / "asyncapi.json").read_bytes())


def references(value):
    if isinstance(value, dict) and "$ref" in value:
        yield value["$ref"]
    for child in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from references(child)


def test_the_document_follows_the_official_schema(document):
    OFFICIAL.validate(document)


def test_every_reference_in_the_document_leads_somewhere(document):
    resolver = Registry().resolver_with_root(DRAFT7.create_resource(document))
    found = set(references(document))
    assert "#/components/schemas/Revision" in found
    assert all(resolver.lookup(reference).contents for reference in found)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda document: document["operations"]["send_out"].update(action="publish"),
        lambda document: document["channels"]["in"]["parameters"]["airline"].update(schema={}),
        lambda document: document["components"]["schemas"]["Revision"].update(type="record"),
    ],
)
def test_the_official_schema_catches_a_wrong_document(document, spoil):
    spoil(document)
    assert not OFFICIAL.is_valid(document)
