"""The Docker files, checked without an engine."""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from ruamel.yaml import YAML
from typer.main import get_command

from tailswap_service.cli.main import build

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"
SERVICES = YAML(typ="safe").load(COMPOSE)["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def test_the_compose_file_follows_the_specification():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_redis_keeps_every_write_on_a_volume_and_nothing_is_exposed_beyond_loopback():
    assert "--appendonly yes --appendfsync always" in " ".join(SERVICES["redis"]["command"])
    assert SERVICES["redis"]["volumes"] == ["redis-data:/data"]
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert ports and all(port.startswith("127.0.0.1:") for port in ports)


@pytest.mark.parametrize(
    "arguments",
    [
        SERVICES["service"]["command"],
        SERVICES["crew-check"]["command"],
        json.loads(re.search(r"^CMD (.*)", DOCKERFILE, re.MULTILINE)[1]),
    ],
)
def test_the_containers_run_commands_and_flags_that_exist(arguments):
    name, *flags = arguments
    parsed = get_command(build((name,))).commands[name].make_context(name, list(flags))
    assert flags[-1] in parsed.params.values()


def test_the_image_has_all_that_the_package_is_built_from_and_does_not_run_as_root():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    folders = {
        path.split("/")[0] for path in project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    }
    needed = {"pyproject.toml", project["project"]["readme"], *project["project"]["license-files"], *folders}
    copied = {
        name for line in re.findall(r"^COPY ([^-].*) \S+$", DOCKERFILE, re.MULTILINE) for name in line.split()
    }
    allowed = set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE))
    assert needed <= copied <= allowed
    assert re.findall(r"^USER (.*)", DOCKERFILE, re.MULTILINE)[-1] not in ("root", "0")


def test_every_declared_package_is_pinned_by_name_and_version_within_its_range():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
    assert [line for line in lines if not re.fullmatch(r"[\w.-]+==[\w.]+", line)] == []
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    config = tomllib.loads((ROOT / "pyproject.toml").read_text())
    project = config["project"]
    declared = [*config["build-system"]["requires"], *project["dependencies"]]
    for each in map(Requirement, [*declared, *project["optional-dependencies"]["dev"]]):
        pin = pins.get(canonicalize_name(each.name))
        assert pin and pin in each.specifier, f"{each} is pinned at {pin}: run `make pins`"


def test_the_github_workflow_follows_its_schema_and_calls_the_ci_script():
    workflow = ROOT / ".github" / "workflows" / "ci.yml"
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.github-workflows"]
    result = subprocess.run([*command, workflow], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
    assert {"run": "bash .ci/run"} in YAML(typ="safe").load(workflow)["jobs"]["ci"]["steps"]
