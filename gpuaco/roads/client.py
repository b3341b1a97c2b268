"""Requests to one OSRM server over HTTP, with time-outs, bounded retries and plain messages."""

from __future__ import annotations

import base64
import http.client
import ipaddress
import json
import time
import urllib.error
import urllib.request
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit

from gpuaco.model.errors import BackendError, InputError
from gpuaco.version import __version__

Point = tuple[float, float]
"""(lon, lat), in OSRM's order."""

SERVER = "the OSRM server"
"""How the message of every failure begins."""
PAUSES = (0.5, 2.0)
"""Seconds before each retry."""
LONGEST_PAUSE = 30.0
LONGEST_ANSWER = 64 << 20
_PASSING = {408, 429, 500, 502, 503, 504}
"""HTTP statuses after which another try may succeed."""


class Refusal(Exception):
    """The server understood the request, and answered with one of OSRM's error codes."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(f"{code}: {message}" if message else code)
        self.code, self.message = code, message


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Coordinates go only to the server that the user named."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def is_failure(error: object) -> bool:
    """Whether an error, perhaps from another process, says that the server cannot be used."""
    return isinstance(error, BackendError) and str(error).startswith(SERVER)


@dataclass(frozen=True)
class Client:
    url: str = field(repr=False)
    """It may hold a password or a key, so messages use `address`."""
    timeout: float

    def __post_init__(self) -> None:
        try:
            parts = urlsplit(self.url)
            valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except (ValueError, TypeError, AttributeError):
            valid = False
        if not valid or not isinstance(self.url, str) or not self.url.isascii() or " " in self.url:
            raise InputError("osrm must be the address of a server, such as http://localhost:5000")
        if any(f"/{service}/v1" in parts.path for service in ("table", "route")):
            raise InputError("osrm must be the server's address alone; leave out /table/v1 or /route/v1")

    @property
    def _parts(self) -> SplitResult:
        return urlsplit(self.url)

    @property
    def address(self) -> str:
        parts = self._parts
        return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path.rstrip('/')}"

    def failure(self, cause: str) -> BackendError:
        return BackendError(f"{SERVER} at {self.address} {cause}")

    def nonsense(self, what: str) -> BackendError:
        return self.failure(f"gave an answer that is not OSRM's ({what}); check the address and the port")

    def ask(self, service: str, points: Sequence[Point], options: str) -> dict[str, Any]:
        """The answer of the `table` or `route` service. Raises `Refusal`, or `BackendError` for a failure."""
        coordinates = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        query = "&".join(filter(None, [options, "generate_hints=false", self._parts.query]))
        # The server ignores the profile in the path: it has one graph.
        url = f"{self.address}/{service}/v1/driving/{coordinates}?{query}"
        for pause in (*PAUSES, None):
            wait = 0.0
            try:
                status, body, wait = self._get(url)
                if status not in _PASSING:
                    return self._decoded(status, body)
                cause = f"answered with HTTP status {status}"
                advice = "see its log, or try again later"
            except (OSError, http.client.HTTPException) as error:
                cause, advice = self._explained(error)
            if pause is not None:
                time.sleep(min(max(pause, wait), LONGEST_PAUSE))
        raise self.failure(f"{cause}, in {len(PAUSES) + 1} tries; {advice}")

    def _get(self, url: str) -> tuple[int, bytes, float]:
        """The status, the body, and the seconds that the server asks us to wait."""
        parts, headers = self._parts, {"User-Agent": f"gpuaco/{__version__}"}
        if parts.username is not None:
            login = f"{unquote(parts.username)}:{unquote(parts.password or '')}"
            headers["Authorization"] = f"Basic {base64.b64encode(login.encode()).decode()}"
        proxies = urllib.request.ProxyHandler({} if _is_local(parts.hostname or "") else None)
        opener = urllib.request.build_opener(proxies, _NoRedirects)
        deadline = time.monotonic() + self.timeout
        try:
            response = opener.open(urllib.request.Request(url, headers=headers), timeout=self.timeout)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            body = bytearray()
            # The socket's time-out is for each read, so it would never end an answer that trickles in.
            while piece := response.read1(1 << 20):
                body += piece
                if len(body) > LONGEST_ANSWER:
                    raise self.nonsense("it does not end")
                if time.monotonic() > deadline:
                    raise TimeoutError
            promised, wait = (response.headers.get(name, "") for name in ("Content-Length", "Retry-After"))
            if promised.isdecimal() and len(body) < int(promised):
                raise ConnectionResetError
            return response.status, bytes(body), float(wait) if wait.isdecimal() else 0.0

    def _decoded(self, status: int, body: bytes) -> dict[str, Any]:
        if status in (413, 414, 431):  # from a proxy in front of the server
            raise Refusal("TooBig", f"HTTP status {status}")
        if status in (401, 403):
            raise self.failure(f"refused access (HTTP status {status}); put the login or key in the address")
        if 300 <= status < 400:
            raise self.failure("redirects elsewhere, which is not followed; give the final address")
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            answer = None
        if not isinstance(answer, dict) or not isinstance(answer.get("code"), str):
            raise self.nonsense(f"HTTP status {status}, and no JSON with a code")
        if answer["code"] != "Ok":
            raise Refusal(answer["code"][:40], str(answer.get("message", ""))[:200])
        return answer

    def _explained(self, error: Exception) -> tuple[str, str]:
        reason = getattr(error, "reason", error) if isinstance(error, urllib.error.URLError) else error
        if isinstance(reason, TimeoutError):
            return f"did not answer within {self.timeout:g} s", "if it is only slow, raise --osrm-timeout"
        if isinstance(reason, ConnectionResetError | http.client.HTTPException):
            return "broke off its answer, or does not speak HTTP", "check the port, and see its log"
        detail = getattr(reason, "strerror", None) or reason
        return f"cannot be reached ({detail})", "check that it is running at that address"


def _is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
