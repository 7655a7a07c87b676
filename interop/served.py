"""A running `lamella serve`, and requests to it."""

import json
import os
import subprocess
import urllib.request
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from lamella_cli import COMMAND

TOKEN = "the-admins-token"


@dataclass
class Server:
    url: str

    def request(self, path: str, body: bytes | None = None, content_type: str = "application/json") -> bytes:
        request = urllib.request.Request(self.url + path, body, {"X-Auth-Token": TOKEN, "Content-Type": content_type})
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return response.read()

    def json(self, path: str, body: object = None) -> dict | list | None:
        return json.loads(self.request(path, None if body is None else json.dumps(body).encode()) or "null")

    def upload(self, name: str, content: bytes) -> str:
        """Imports a file into the one dataset, and returns the annotation's id."""
        boundary = uuid.uuid4().hex
        parts = {'"datasetId"': self.json("/api/v14/datasets")[0]["id"].encode(), f'"f"; filename="{name}"': content}
        head = f"--{boundary}\r\nContent-Disposition: form-data; name="
        body = b"".join(f"{head}{field}\r\n\r\n".encode() + value + b"\r\n" for field, value in parts.items())
        form = f"multipart/form-data; boundary={boundary}"
        answer = self.request("/api/v14/annotations/upload", body + f"--{boundary}--\r\n".encode(), form)
        return json.loads(answer)["annotation"]["id"]


@contextmanager
def serve(folder: Path) -> Iterator[Server]:
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"} | {
        "LAMELLA_ADMIN_EMAIL": "admin@example.org",
        "LAMELLA_ADMIN_PASSWORD": "long enough",
        "LAMELLA_ADMIN_TOKEN": TOKEN,
    }
    command = ["node", COMMAND, "serve", "--data", folder, "--port", "0", "--no-demo"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            announcement = process.stdout.readline()
            assert announcement.startswith("Lamella is ready at http://127.0.0.1:")
            yield Server(announcement.split()[-1])
        finally:
            process.terminate()
