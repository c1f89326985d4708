"""A loopback server that follows the SODA 2.1 documentation at dev.socrata.com."""

import json
import random
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


class Portal(ThreadingHTTPServer):
    """`script` maps a request's number, from 1, to a function that may answer in its place."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.tables, self.requests, self.tokens, self.script = {}, [], [], {}
        self.max_limit = 50_000
        self.loads = 0

    def publish(self, identifier, rows):
        """A full replace, which gives every row a new `:id` and `:updated_at`."""
        self.loads += 1
        stamp = f"2025-03-01T10:00:{self.loads:02d}.000Z"
        shuffled = random.Random(self.loads).sample(rows, len(rows))
        self.tables[identifier] = (list(rows[0]), shuffled, stamp)

    def offsets(self):
        return [int(query["$offset"]) for query in self.requests if "$offset" in query]

    def answer(self, path, query):
        found = re.fullmatch(r"/resource/(\w{4}-\w{4})\.csv", path)
        if not found or found[1] not in self.tables:
            return error(404, "Not found")
        fields, rows, stamp = self.tables[found[1]]
        for condition in query["$where"].split(" AND "):
            field, operator, operand = condition.split(" ", 2)
            if field not in fields:
                return error(400, f"No such column: {field}")
            values = re.findall(r"'([^']*)'", operand)
            rows = [row for row in rows if _OPERATORS[operator](row[field], values)]
        if "$select" in query:
            totals = {"count(*)": str(len(rows)), "max(:updated_at)": stamp if rows else ""}
            terms = [term.split(" AS ") for term in query["$select"].split(", ")]
            return table([[name for _, name in terms], [totals[term] for term, _ in terms]])
        if query.get("$order") != ":id":
            rows = random.Random(len(self.requests)).sample(rows, len(rows))
        limit = min(int(query.get("$limit", 1000)), self.max_limit)
        rows = rows[int(query.get("$offset", 0)) :][:limit]
        return table([fields, *([row[field] for field in fields] for row in rows)])


_OPERATORS = {
    ">=": lambda value, operands: value[:19] >= operands[0],
    "<": lambda value, operands: value[:19] < operands[0],
    "in": lambda value, operands: value in operands,
}


def table(lines):
    quoted = [['"' + v.replace('"', '""') + '"' if v else "" for v in line] for line in lines]
    body = "".join(",".join(line) + "\n" for line in quoted)
    return 200, {"Content-Type": "text/csv; charset=UTF-8"}, body.encode()


def error(status, message="", headers=None):
    return status, headers or {}, json.dumps({"error": True, "message": message}).encode()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        portal, url = self.server, urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        portal.requests.append(query)
        portal.tokens.append(self.headers.get("X-App-Token"))
        scripted = portal.script.get(len(portal.requests), lambda _: None)(self.path)
        status, headers, body = scripted or portal.answer(url.path, query)
        try:
            self.send_response(status)
            for name, value in ({"Content-Length": len(body)} | headers).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)
        except ConnectionError:
            pass

    def log_message(self, *_):
        pass


@contextmanager
def serving_portal():
    with Portal() as portal:
        threading.Thread(target=portal.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield portal
        finally:
            portal.shutdown()


def solvency_rows(day="2024-01-31", banks=5, value="12.5"):
    return [
        {
            "tipo_entidad": "1",
            "codigo_entidad": str(code),
            "fecha": f"{day}T00:00:00.000",
            "renglon": "60",
            "concepto": 'RELACIÓN "TOTAL",\nDE SOLVENCIA',
            "valor": value,
        }
        for code in range(1, banks + 1)
    ]


def write_settings(folder, url, **fetch):
    values = {"base_url": url, "page_size": 2, "retries": 1, "backoff_seconds": 0} | fetch
    lines = [f"{key} = {json.dumps(value)}" for key, value in values.items()]
    (folder / "solidez.toml").write_text("\n".join(["[fetch]", *lines]))
