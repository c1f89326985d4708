"""A webhook on loopback that keeps what it is sent."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer


@contextmanager
def listening():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            server.messages.append(json.loads(body))
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.messages, server.status = [], 200
        server.settings = (
            f'[alerts]\nwebhook_url = "http://127.0.0.1:{server.server_port}/s3cret"\n'
        )
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


def events(server, event):
    return [message for message in server.messages if message["event"] == event]


def ids(message, *keys):
    """The ids in each of a report's lists of entities."""
    return [[entity["id"] for entity in message[key]] for key in keys]
