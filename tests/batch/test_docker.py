"""What can be checked of docker/ with no engine."""

import re
import runpy
import tomllib

import pytest

from gpuaco.packed.pack import pack
from gpuaco.packed.variants import BROAD_VARIANTS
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


def test_the_cache_is_warmed_for_every_variant():
    variants = runpy.run_path(str(DOCKER / "warm.py"))["variants"]
    assert [pack(problem).flags for problem in variants(5)] == list(BROAD_VARIANTS)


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
    cache = re.search(r"CUPY_CACHE_DIR=(\S+)", (DOCKER / "Dockerfile.cuda").read_text())[1]
    assert all(f"kernels:{cache}" in s["volumes"] for s in services if s["image"] == "gpuaco:cuda")
    assert f"-v gpuaco-kernels:{cache}" in (ROOT / "docs" / "batches.md").read_text()
