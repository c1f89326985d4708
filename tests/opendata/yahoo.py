"""A stand-in for Yahoo. The real yfinance runs, but its requests are answered from a folder.

It replaces the one method through which yfinance sends anything, so no connection is opened.

    yahoo = Yahoo(tmp_path / "yahoo")
    yahoo.publish("BOGOTA.CL", closes)             # a Series by day
    yahoo.install(monkeypatch.setattr)             # for this process
    subprocess.run(..., env=os.environ | yahoo.environment())    # or for another
"""

import json
import os
from pathlib import Path
from urllib.parse import urlsplit

from curl_cffi import requests

_UNKNOWN = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
_ZONE = "America/New_York"


class Yahoo:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir(exist_ok=True)
        self.asked = []
        """The address of each request."""
        self.faults = {}
        """For a symbol, what its next requests get: an exception, a status, or a function of the
        reply's bytes. None is the right reply."""

    def publish(self, name, closes, volumes=100, splits=None, **meta):
        """Serve closes by day. `splits` gives ratios by day, and `meta` overrides Yahoo's."""
        import pandas as pd

        def stamp(day):
            return int(pd.Timestamp(f"{pd.Timestamp(day):%Y-%m-%d} 09:30", tz=_ZONE).timestamp())

        prices = {part: closes.tolist() for part in ("open", "high", "low", "close")}
        events = {
            stamp(day): {"date": stamp(day), "numerator": ratio, "denominator": 1}
            for day, ratio in (splits or {}).items()
        }
        about = {"symbol": name, "currency": "COP", "instrumentType": "EQUITY", "priceHint": 2}
        result = {
            "meta": about | {"exchangeTimezoneName": _ZONE, "validRanges": ["1d", "max"]} | meta,
            "timestamp": [stamp(day) for day in closes.index],
            "events": {"splits": events},
            "indicators": {
                "quote": [prices | {"volume": pd.Series(volumes, closes.index).tolist()}],
                "adjclose": [{"adjclose": (0.9 * closes).tolist()}],
            },
        }
        (self.folder / name).write_text(json.dumps({"chart": {"result": [result], "error": None}}))

    def install(self, replace=setattr):
        """Answer this process's requests."""
        replace(requests.Session, "request", lambda _, method, url, **__: self._answer(url))

    def environment(self):
        """The variables with which another Python process gets the published replies."""
        (self.folder / "sitecustomize.py").write_text(
            f"from tests.opendata.yahoo import Yahoo\nYahoo({str(self.folder)!r}).install()\n"
        )
        paths = [self.folder, Path(__file__).parents[2], os.environ.get("PYTHONPATH")]
        return {"PYTHONPATH": os.pathsep.join(str(path) for path in paths if path)}

    def _answer(self, url):
        self.asked.append(url)
        reply = requests.Response()
        reply.url, reply.content = url, b"crumb"
        if "/chart/" not in url:
            return reply
        file = self.folder / urlsplit(url).path.rpartition("/")[2]
        if file.exists():
            reply.content = file.read_bytes()
        else:
            reply.status_code = 404
            reply.content = json.dumps({"chart": {"result": None, "error": _UNKNOWN}}).encode()
        fault = faults.pop(0) if (faults := self.faults.get(file.name)) else None
        if isinstance(fault, BaseException):
            raise fault
        if isinstance(fault, int):
            reply.status_code, reply.content = fault, b"Error"
        elif fault:
            reply.content = fault(reply.content)
        return reply
