"""A loopback HTTP server that replays replies and injects failures.

with ReplayServer() as server:
    server.serve("/data.csv", b"date,value\\n")        # bytes, text, a path, JSON, a Reply, or a function of a Request
    server.fail("/data.csv", "cut_off", times=2)       # then the reply again
"""

import json
import threading
import time
from dataclasses import dataclass, field, replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

# For a source's table in cashflow.toml, so that failures cost little time.
QUICK = "attempts = 2\nretry_wait_seconds = 0\ntimeout_seconds = 1\n"
ERROR_PAGE = b"<!DOCTYPE html><html><title>Service unavailable</title><body>Try again later.</body></html>"


@dataclass(frozen=True)
class Request:
    path: str
    query: dict
    headers: dict  # by lower-case name
    time: float


@dataclass(frozen=True)
class Reply:
    body: object = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    hangs: bool = False
    breaks_off: bool = False

    @property
    def content(self):
        if isinstance(self.body, Path):
            return self.body.read_bytes()
        if isinstance(self.body, bytes):
            return self.body
        return (self.body if isinstance(self.body, str) else json.dumps(self.body)).encode()


# Each turns the healthy reply into a faulty one, and is named as the client should report it.
FAULTS = {
    "timeout": lambda reply: replace(reply, hangs=True),
    "rate_limited": lambda reply: Reply("Too many requests", 429),
    "server_error": lambda reply: Reply(ERROR_PAGE, 503),
    "error_page": lambda reply: Reply(ERROR_PAGE),
    "cut_off": lambda reply: replace(reply, breaks_off=True),
    "empty_reply": lambda reply: Reply(),
}


class ReplayServer:
    def __init__(self):
        self.requests = []
        self._routes, self._faults = {}, []
        self._closing = threading.Event()
        replay = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                replay._answer(self)

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()

    def serve(self, path, reply):
        """A path that ends in * answers for all that start so. Any other path is HTTP 404."""
        self._routes[path] = reply

    def fail(self, path, fault, times=10**9, after=0):
        """Spoil the next replies for a path, following `after` good ones. `fault` names one of FAULTS or is a Reply."""
        self._faults.append({"path": path, "fault": fault, "times": times, "after": after})

    def recover(self):
        self._faults.clear()

    def _answer(self, handler):
        address = urlsplit(handler.path)
        headers = {name.lower(): value for name, value in handler.headers.items()}
        request = Request(address.path, dict(parse_qsl(address.query)), headers, time.monotonic())
        self.requests.append(request)
        reply = self._spoiled(request.path, self._healthy(request))
        if reply.hangs:
            self._closing.wait(30)
            return
        content = reply.content
        handler.send_response(reply.status)
        for name, value in {"Content-Length": len(content), **reply.headers}.items():
            handler.send_header(name, value)
        handler.end_headers()
        handler.wfile.write(content[: len(content) // 2] if reply.breaks_off else content)

    def _healthy(self, request):
        matching = [pattern for pattern in self._routes if _matches(pattern, request.path)]
        if not matching:
            return Reply("Not found", 404)
        reply = self._routes[max(matching, key=lambda pattern: len(pattern.rstrip("*")))]
        reply = reply(request) if callable(reply) else reply
        return reply if isinstance(reply, Reply) else Reply(reply)

    def _spoiled(self, path, reply):
        for rule in self._faults:
            if _matches(rule["path"], path) and rule["times"]:
                if rule["after"]:
                    rule["after"] -= 1
                    continue
                rule["times"] -= 1
                return rule["fault"] if isinstance(rule["fault"], Reply) else FAULTS[rule["fault"]](reply)
        return reply


def _matches(pattern, path):
    return path.startswith(pattern[:-1]) if pattern.endswith("*") else path == pattern
