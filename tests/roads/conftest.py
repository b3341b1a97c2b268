"""Real OSRM servers, and stand-ins for faulty ones, all on loopback."""

import os
import shutil
import socket
import subprocess
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest

from gpuaco.roads import client, store
from tests.roads import town
from tests.servers import serving

OSRM = Path(os.environ.get("GPUACO_OSRM", Path(__file__).parents[2] / ".venv" / "osrm" / "osrm"))
"""The folder of the package osrm-bindings, which .ci/run installs."""


def prepare(extract, profile):
    if not (OSRM / "bin" / "osrm-routed").exists():
        (pytest.fail if os.environ.get("GPUACO_REQUIRE_OSRM") else pytest.skip)(f"OSRM is not in {OSRM}")
    graph = extract.with_name("map.osrm")
    lua = OSRM / "share" / "profiles" / f"{profile}.lua"
    for tool, *arguments in (("osrm-extract", "-p", lua, extract), ("osrm-contract", graph)):
        subprocess.run([OSRM / "bin" / tool, "-t", "1", *arguments], check=True, capture_output=True)
    return graph


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def routed(graph, *options):
    port = free_port()
    command = [OSRM / "bin" / "osrm-routed", "-i", "127.0.0.1", "-p", str(port), "-t", "1", *options, graph]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.02)
            assert process.poll() is None, "osrm-routed did not start"
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def town_graph(folders, profile):
    extract = folders.mktemp(profile) / "map.osm"
    extract.write_text(town.osm())
    return prepare(extract, profile)


@pytest.fixture(scope="session")
def graph(tmp_path_factory):
    return town_graph(tmp_path_factory, "car")


@pytest.fixture(scope="session")
def osrm(graph):
    with routed(graph) as url:
        yield url


@pytest.fixture(scope="session")
def strict_osrm(graph):
    with routed(graph, "--max-table-size", "7", "--max-viaroute-size", "5", "--default-radius", "100") as url:
        yield url


@pytest.fixture(scope="session")
def foot_osrm(tmp_path_factory):
    with routed(town_graph(tmp_path_factory, "foot")) as url:
        yield url


@pytest.fixture(scope="session")
def monaco(data, tmp_path_factory):
    extract = shutil.copyfile(
        data / "osm" / "monaco.osm.pbf", tmp_path_factory.mktemp("monaco") / "map.osm.pbf"
    )
    with routed(prepare(extract, "car")) as url:
        yield url


@pytest.fixture
def relay(osrm):
    """Passes requests on to `relay.upstream`, and lists them in `relay.paths`."""

    def forward(request):
        try:
            response = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                server.upstream + request.path
            )
        except urllib.error.HTTPError as error:
            response = error
        with response:
            return response.status, response.read()

    with serving(forward) as server:
        server.upstream = osrm
        yield server


@pytest.fixture
def closed_port():
    """An address that refuses connections. The port stays ours, so nothing else can answer there."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


@pytest.fixture(autouse=True)
def kept(tmp_path, monkeypatch, request):
    """The folder of kept answers, empty for each test. Retries do not pause."""
    usual = store.folder()
    monkeypatch.setattr(store, "folder", lambda: tmp_path / "cache" / "roads")
    monkeypatch.setattr(client, "PAUSES", (0, 0))
    yield tmp_path / "cache" / "roads"
    # A batch's workers are other processes, and use the usual folder.
    for name in {"osrm", "closed_port"} & set(request.fixturenames):
        (usual / store.file_name(request.node.funcargs[name])).unlink(missing_ok=True)
