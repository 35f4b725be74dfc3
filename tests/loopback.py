"""Web servers on this machine, and a mock FDSN event service."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@contextmanager
def serving(answer):
    """Yield the address. `answer(path)` returns a status, a body and perhaps headers."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, *headers = answer(self.path)
            if status is None:  # the client has stopped waiting
                return
            self.send_response(status)
            for name, value in (headers[0] if headers else {"Content-Length": len(body)}).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


class EventService:
    """Publishes each row of `events`, whose index is the id, once `now()` has passed its time."""

    def __init__(self, events, now):
        self.events, self.now, self.is_down = events, now, False
        self.fault = None  # a function that picks, from the events, those that it still lists

    def published(self):
        return self.events[self.events["time"] <= self.now()].sort_values("time")

    def answer(self, path):
        if self.is_down:
            return 503, b"Down for maintenance"
        query, events = dict(parse_qsl(urlsplit(path).query)), self.published()
        events = self.fault(events) if self.fault else events
        events = events[events["time"].between(query["starttime"], query["endtime"])]
        for name in ("longitude", "latitude", "magnitude"):
            low, high = (float(query.get(end + name, "inf")) for end in ("min", "max"))
            events = events[events[name].between(low, high)]
        lines = [
            f"{e.Index}|{e.time.isoformat()}|{e.latitude}|{e.longitude}|{e.depth}|{e.magnitude}|"
            "earthquake\n"
            for e in events.itertuples()
        ]
        header = "#EventID|Time|Latitude|Longitude|Depth/km|Magnitude|EventType\n"
        return (200, "".join([header, *lines]).encode()) if lines else (204, b"")
