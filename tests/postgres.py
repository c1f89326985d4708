"""A real PostgreSQL server on loopback, in a temporary folder."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.servers import free_port

PASSWORD = "s3cret-word"


def _programs():
    on_path = [Path(found).resolve()] if (found := shutil.which("initdb")) else []
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)
    for initdb in [*on_path, *debian]:
        return initdb.parent
    pytest.skip("PostgreSQL is not installed")


@contextmanager
def postgres_server():
    """The variables by which PostgreSQL's own programs reach it."""
    programs, port = _programs(), free_port()
    # The server refuses to run as root, and no other user may enter pytest's folders.
    user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:

        def call(program, *arguments):
            command = [programs / program, "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        Path(folder, "password").write_text(PASSWORD)
        for path in (folder, Path(folder, "password")) if user else ():
            shutil.chown(path, user)
        options = ["--auth=scram-sha-256", "--pwfile=password", "--encoding=UTF8", "--no-locale"]
        call("initdb", "--username=solidez", "--no-sync", *options)
        with Path(folder, "data", "postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = '127.0.0.1'\nport = {port}\n")
            settings.write("unix_socket_directories = ''\nfsync = off\n")
        call("pg_ctl", "--log=log", "--wait", "start")
        try:
            yield {
                "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}",
                "PGHOST": "127.0.0.1",
                "PGPORT": str(port),
                "PGUSER": "solidez",
                "PGPASSWORD": PASSWORD,
            }
        finally:
            call("pg_ctl", "--mode=immediate", "--wait", "stop")
