"""The program `vault`, and callers for its two ports."""

import contextlib
import http.client
import json
import os
import re
import subprocess
import threading


class Vault:
    """A running `vault serve`. It has no ports if it has refused to start."""

    def __init__(self, process):
        self.process, self.ports, self.lines = process, {}, []
        for line in process.stderr:
            self.lines.append(line)
            if match := re.search(r"serving (\w+) on 127\.0\.0\.1:(\d+)", line):
                self.ports[match[1]] = int(match[2])
            if "REST" in self.ports:
                break
        else:
            self.ports = {}
        self.reader = threading.Thread(target=lambda: self.lines.extend(process.stderr), daemon=True)
        self.reader.start()

    def whole_log(self):
        self.process.terminate()
        self.reader.join(30)
        return "".join(self.lines)

    def ask(self, verb, path, body=None, headers=None):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.ports["REST"], timeout=60)) as connection:
            connection.request(verb, path, json.dumps(body) if isinstance(body, dict) else body, headers or {})
            response = connection.getresponse()
            self.headers = response.headers
            return response.status, response.read()

    def json(self, verb, path, body=None, headers=None):
        status, text = self.ask(verb, path, body, headers)
        return status, json.loads(text)


@contextlib.contextmanager
def vault(programs, *args, folder=None, launcher=(), **variables):
    ports = {"VAULT_SERVE_PORT": "0", "VAULT_SERVE_HTTP_PORT": "0"}
    command, env = [*launcher, programs / "vault", "serve", *args], os.environ | ports | variables
    with subprocess.Popen(command, cwd=folder, env=env, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield Vault(process)
        finally:
            process.kill()
