"""Suameca omits its intermediate certificate. The check of the chain stays on."""

import ssl
import subprocess
from dataclasses import replace

import certifi
import httpx
import pytest

from solidez.opendata.suameca import BANREP
from solidez.opendata.transport import Unavailable, open_transport
from solidez.settings.fetch import FetchSettings
from tests.opendata.portal import serving_portal
from tests.opendata.series import CBOE


def openssl(command, *paths, cwd=None):
    return subprocess.run(["openssl", *command.split(), *paths], cwd=cwd, capture_output=True)


def test_the_shipped_certificate_is_signed_by_a_root_that_python_trusts():
    command = "verify -no_check_time -no-CApath -CAfile"
    assert openssl(command, certifi.where(), BANREP.missing_certificate).returncode == 0


def test_the_missing_certificate_completes_a_chain_and_nothing_else_is_trusted(
    tmp_path, monkeypatch
):
    new = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={0} "
    new += "-keyout {0}.key -out {0}.pem "
    authority = "-addext keyUsage=keyCertSign "
    for command in (
        new.format("root") + authority,
        new.format("middle") + authority + "-CA root.pem -CAkey root.key",
        new.format("leaf") + "-CA middle.pem -CAkey middle.key -addext subjectAltName=IP:127.0.0.1",
    ):
        openssl(command, cwd=tmp_path).check_returncode()
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "leaf.pem", tmp_path / "leaf.key")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "root.pem"))
    monkeypatch.setenv("no_proxy", "*")

    def ask(publisher):
        with open_transport(FetchSettings(suameca_url=portal.url, retries=0), publisher) as to:
            return to.ask(httpx.URL(portal.url + CBOE), bytes.decode)

    with serving_portal(tls) as portal:
        portal.series.invent()
        assert ask(replace(BANREP, missing_certificate=tmp_path / "middle.pem")).startswith("DATE")
        with pytest.raises(Unavailable, match=r"CERTIFICATE_VERIFY_FAILED.*SSL_CERT_FILE"):
            ask(BANREP)
