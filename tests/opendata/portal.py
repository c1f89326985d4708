"""A loopback server for SODA 2.1 and 3, as dev.socrata.com describes them, Suameca and Cboe."""

import json
import random
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from tests.opendata.series import Series


class Portal(ThreadingHTTPServer):
    """`script` maps a request's number, from 1, to a function that may answer in its place."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.tables, self.requests, self.tokens, self.script = {}, [], [], {}
        self.max_limit = 50_000
        self.loads = 0
        self.versions = {"2.1": None, "3": None}
        """For each version, the answer that it gives in place of data, if any."""
        self.system_fields = True
        self.series = Series()

    def publish(self, identifier, rows):
        """A full replace, which gives every row a new `:id` and new stamps, unless it has one."""
        self.loads += 1
        stamp = f"2025-03-01T10:00:{self.loads:02d}.000Z"
        shuffled = random.Random(self.loads).sample(rows, len(rows))
        system = {":version": f"rv-{self.loads}", ":created_at": stamp, ":updated_at": stamp}
        shuffled = [{":id": f"row-{n}"} | system | row for n, row in enumerate(shuffled)]
        self.tables[identifier] = ([f for f in rows[0] if f[0] != ":"], shuffled, stamp)

    def offsets(self):
        return [int(query["$offset"]) for query in self.requests if "$offset" in query]

    def clauses(self, body):
        """A request of version 3, as the parameters that would ask the same of version 2.1."""
        soql = re.fullmatch(r"SELECT (.*?) WHERE (.*?)(?: ORDER BY (.*))?", body["query"])
        query = {"$select": soql[1], "$where": soql[2], "$order": soql[3]}
        if page := body.get("page"):
            size = min(page["pageSize"], self.max_limit)
            query |= {"$limit": size, "$offset": size * (page["pageNumber"] - 1)}
        if not body.get("includeSystem", True):
            query["$select"] = query["$select"].removeprefix(":*, ")
        return query

    def answer(self, version, path, query, token):
        if answer := self.series.answer(path, query):
            return answer
        if self.versions[version]:
            return self.versions[version]
        if version == "3" and not token:
            return error(403, "This request must be authenticated or have an application token")
        found = re.fullmatch(_PATHS[version], path)
        if not found or found[1] not in self.tables:
            return error(404, "Not found")
        fields, rows, stamp = self.tables[found[1]]
        for condition in query["$where"].split(" AND "):
            field, operator, operand = condition.split(" ", 2)
            if field not in fields:
                return error(400, f"No such column: {field}")
            values = re.findall(r"'([^']*)'", operand)
            rows = [row for row in rows if _OPERATORS[operator](row[field], values)]
        select = query.get("$select", "*")
        if select == ":*, *":
            if not self.system_fields:
                return error(400, "No such column: :*")
            fields = [":id", ":version", ":created_at", ":updated_at", *fields]
        elif select != "*":
            totals = {"count(*)": str(len(rows)), "max(:updated_at)": stamp if rows else ""}
            terms = [term.split(" AS ") for term in query["$select"].split(", ")]
            return table([[name for _, name in terms], [totals[term] for term, _ in terms]])
        if query.get("$order") != ":id":
            rows = random.Random(len(self.requests)).sample(rows, len(rows))
        limit = min(int(query.get("$limit", 1000)), self.max_limit)
        rows = rows[int(query.get("$offset", 0)) :][:limit]
        return table([fields, *([row[field] for field in fields] for row in rows)])


DEFAULTS = {"page_size": 2, "retries": 1, "backoff_seconds": 0}
_PATHS = {"2.1": r"/resource/(\w{4}-\w{4})\.csv", "3": r"/api/v3/views/(\w{4}-\w{4})/query\.csv"}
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
        self._serve("2.1", dict(parse_qsl(urlsplit(self.path).query)))

    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self._serve("3", self.server.clauses(body))

    def _serve(self, version, query):
        portal, path, token = self.server, urlsplit(self.path).path, self.headers["X-App-Token"]
        portal.requests.append(query := query | {"version": version})
        portal.tokens.append(token)
        scripted = portal.script.get(len(portal.requests), lambda _: None)(self.path)
        status, headers, body = scripted or portal.answer(version, path, query, token)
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
    (folder / "solidez.toml").write_text(fetch_section(url, **fetch))


def fetch_section(url, **fetch):
    """Settings that ask one server for every publisher's data."""
    values = dict.fromkeys(["base_url", "suameca_url", "cboe_url"], url) | DEFAULTS | fetch
    return "".join(["[fetch]\n", *(f"{k} = {json.dumps(v)}\n" for k, v in values.items())])
