"""A server that is down, slow or talks nonsense gives one message, and never straight lines."""

import json
import threading
from pathlib import Path

import pytest

import gpuaco
from gpuaco.cli import main
from gpuaco.formats import load
from tests.servers import serving

ORDERS = b"id,lat,lon\ndepot,45,7\na,45.01,7.01\n"
GOOD = {
    "code": "Ok",
    "durations": [[0, 90], [120, 0]],
    "distances": [[0, 1500], [-1.5, 0]],
    "sources": [{"distance": 3}] * 2,
    "destinations": [{"distance": 3}] * 2,
}


def table(**changes):
    return 200, json.dumps(GOOD | changes).encode()


def failure(url, **options):
    with pytest.raises(gpuaco.BackendError) as caught:
        load(ORDERS, osrm=url, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("answer", "message", "requests"),
    [
        ((200, b"<html>Welcome</html>"), "not OSRM's", 1),
        ((404, b""), "HTTP status 404", 1),
        ((200, b"[1]"), "not OSRM's", 1),
        ((503, b""), "HTTP status 503, in 3 tries", 3),
        ((401, b""), "refused access", 1),
        ((400, b'{"code": "InvalidQuery", "message": "malformed"}'), "InvalidQuery: malformed", 1),
        ((400, b'{"code": "TooBig"}'), "TooBig", 7),
        (table(durations=[[0, 90]]), "not 2 rows", 1),
        (table(durations=[[0, "90"], [1, 0]]), "not 2 numbers", 1),
        (table(durations=[[0, -60], [1, 0]]), "negative", 1),
        (table(durations=[[0, float("nan")], [1, 0]]), "impossible", 1),
        (table(distances=None), "distances", 1),
        (table(sources=[{}, {}]), "how far", 1),
    ],
)
def test_a_bad_answer_is_named_and_not_kept(answer, message, requests):
    answers = [answer]
    with serving(lambda _: answers[0]) as server:
        assert message in failure(server.url)
        assert len(server.paths) == requests
        answers[0] = table()
        assert load(ORDERS, osrm=server.url)[0].travel.durations.tolist() == [[0, 1.5], [2, 0]]


def test_a_passing_fault_is_retried_and_a_distance_just_below_zero_is_zero():
    answers = iter([(503, b""), None, table()])
    with serving(lambda _: next(answers)) as server:
        assert load(ORDERS, osrm=server.url)[0].travel.distances.tolist() == [[0, 1.5], [0, 0]]


@pytest.mark.parametrize("trickles", [False, True])
def test_a_slow_server_is_given_up(trickles):
    finished = threading.Event()

    def stall(request):
        request.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" * trickles)
        while not finished.wait(0.01):
            request.wfile.write(b" " * trickles)

    with serving(stall) as server:
        try:
            assert "did not answer within 0.1 s, in 3 tries" in failure(server.url, osrm_timeout=0.1)
        finally:
            finished.set()


def test_coordinates_go_to_the_named_server_alone(monkeypatch):
    with serving(lambda _: table()) as other, serving(lambda _: (302, b"", ("Location", other.url))) as named:
        monkeypatch.setenv("http_proxy", other.url)
        assert "redirects" in failure(named.url)
        assert other.paths == []


def test_a_login_and_a_key_are_sent_but_never_shown():
    logins = []

    def answer(request):
        logins.append(request.headers["Authorization"])
        return 403, b""

    with serving(answer) as server:
        message = failure(server.url.replace("//", "//me:secret@") + "/car/?key=secret")
    assert logins == ["Basic bWU6c2VjcmV0"]
    assert server.paths[0].startswith("/car/table/v1/driving/7.000000,45.000000;")
    assert server.paths[0].endswith("&key=secret")
    assert "secret" not in message


@pytest.mark.parametrize("command", ["solve a.csv -o plan.json", "batch a.csv b.csv -o plans --threads 1"])
def test_a_server_that_is_down_gives_one_message(command, closed_port, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in ("a.csv", "b.csv"):
        Path(name).write_bytes(ORDERS)
    assert main([*command.split(), "--osrm", closed_port, "--quiet"]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert line.startswith(f"error: the OSRM server at {closed_port} cannot be reached")
    assert list(tmp_path.rglob("*.json")) == []


@pytest.mark.parametrize(
    "url", ["localhost:5000", "", "http://", "http://localhost:port", "file:///map", 5000]
)
def test_a_malformed_address_is_refused(url):
    with pytest.raises(gpuaco.InputError, match="such as http://localhost:5000"):
        load(ORDERS, osrm=url)


def test_a_file_cannot_name_a_server():
    document = load(ORDERS)[0].to_dict() | {"travel": {"_streets": "http://localhost"}}
    with pytest.raises(gpuaco.InputError, match="unknown key"):
        gpuaco.Problem.from_dict(document)
