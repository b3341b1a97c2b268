"""What can be checked of docker/ with no engine."""

import re
import shlex
import tomllib

import pytest
import typer

from gpuaco.cli import app
from tests.batch.samples import ROOT

DOCKER = ROOT / "docker"


@pytest.mark.parametrize("kind", ["cpu", "cuda"])
def test_an_image_copies_what_exists_installs_known_extras_and_is_not_root(kind):
    text = (DOCKER / f"Dockerfile.{kind}").read_text()
    allowed = (DOCKER / f"Dockerfile.{kind}.dockerignore").read_text().split()
    for name in " ".join(re.findall(r"^COPY (?!--from)(.*) \S+$", text, re.M)).split():
        assert (ROOT / name).exists()
        assert f"!{name}" in allowed
    extras = re.search(r'install\.sh \S+ "(.*?)"', text)[1].replace("${CUDA}", "13").split(",")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert set(extras) <= set(project["optional-dependencies"])
    assert re.findall(r"^USER (.*)", text, re.M) == ["gpuaco"]


@pytest.mark.parametrize("kind", ["cpu", "cuda"])
def test_an_image_runs_with_the_settings_that_its_cache_was_compiled_for_and_opens_it_to_nobody(kind):
    script, image = ((DOCKER / name).read_text() for name in ("install.sh", f"Dockerfile.{kind}"))
    words = shlex.split(script.replace("\\\n", " ").replace("$prefix", "/opt/gpuaco").splitlines()[-1])
    position = words.index("/opt/gpuaco/bin/gpuaco")
    assert sorted(words[:position]) == sorted(re.findall(r"GPUACO_\w+=\S+", image))
    name, *arguments = words[position + 1 :]
    options = typer.main.get_command(app.build([name])).commands[name].make_context(name, arguments).params
    assert (name, list(options["algorithms"])) == ("compile", ["all"])
    assert not re.search("chmod|chown", script + image)


def test_the_composed_cluster_listens_on_loopback_only_and_dask_takes_its_options():
    yaml = pytest.importorskip("yaml")
    scheduler, worker = (
        pytest.importorskip(f"distributed.cli.dask_{name}") for name in ("scheduler", "worker")
    )
    services = yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"]
    for name, service in services.items():
        assert "ports" not in service
        assert service["network_mode"] == ("none" if name == "scheduler" else "service:scheduler")
        if name != "batch":
            line = [*service["entrypoint"][2:], *service["command"]]
            options = (scheduler if name == "scheduler" else worker).main.make_context(name, line).params
            assert (options["host"], options["dashboard_address"]) == ("127.0.0.1", "127.0.0.1:0")


def test_one_service_builds_each_image_and_compiled_kernels_outlast_a_container():
    services = (
        pytest.importorskip("yaml").safe_load((DOCKER / "compose.yaml").read_text())["services"].values()
    )
    built = sorted(service["image"] for service in services if "build" in service)
    assert built == sorted({service["image"] for service in services})
    cache = re.search(r"install -d -o gpuaco .*?(\S+/\.cupy)", (DOCKER / "Dockerfile.cuda").read_text())[1]
    assert all(f"kernels:{cache}" in s["volumes"] for s in services if s["image"] == "gpuaco:cuda")
