"""A throwaway PostGIS cluster on the loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

PASSWORD = "it's a s3cret"


def programs():
    return max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=Path()).parent


class Cluster:
    def __init__(self):
        import psycopg2

        self.folder = Path(tempfile.mkdtemp(prefix="pushpull-postgis-"))
        self._user = "postgres" if os.geteuid() == 0 else None  # the server refuses to be root
        if self._user:
            shutil.chown(self.folder, self._user)
        with closing(socket.create_server(("127.0.0.1", 0))) as probe:
            self.port = probe.getsockname()[1]
        self._call("initdb", "-A", "trust", "-U", "planner", "-E", "UTF8", "--locale=C", "-N")
        options = f"-p {self.port} -k {self.folder} -c listen_addresses=localhost -c fsync=off"
        self._call("pg_ctl", "-w", "-l", self.folder / "log", "-o", options, "start")
        self._connection = psycopg2.connect(
            host="127.0.0.1", port=self.port, user="planner", dbname="postgres"
        )
        self._connection.autocommit = True
        self.sql("CREATE EXTENSION postgis; CREATE ROLE clerk LOGIN")

    def stop(self):
        self._connection.close()
        self._call("pg_ctl", "-w", "-m", "immediate", "stop")
        shutil.rmtree(self.folder)

    def sql(self, text):
        with self._connection.cursor() as cursor:
            cursor.execute(text)
            return cursor.fetchall() if cursor.description else None

    def uri(self, table, key="id", host="127.0.0.1", user="planner", more=""):
        password = PASSWORD.replace("'", "\\'")
        return (
            f"dbname='postgres' host={host} port={self.port} user='{user}' password='{password}' "
            f'key=\'{key}\' {more} table="town"."{table}" (geom)'
        )

    def hang_up(self):
        """Ends every connection but our own."""
        self.sql(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
            "WHERE pid <> pg_backend_pid() AND backend_type = 'client backend'"
        )

    def _call(self, program, *arguments):
        command = [programs() / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, check=True, capture_output=True, user=self._user, cwd=self.folder)
