"""Servers on loopback, each ended by its own handle, and the stubs that protoc makes to call them."""

import asyncio
import contextlib
import importlib
import re
import subprocess
import sys
import threading

import nats
from protos import OPTIONS_ROOT
from scratch import ROOT, protoc

LAB_PROTO = ROOT / "tests/services/proto/lab.proto"
USERS_PROTO = ROOT / "examples/users/proto/users.proto"


@contextlib.contextmanager
def running(command, ready):
    """Yields the process, and the first group of the `ready` pattern in its standard error."""
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            match = next(filter(None, (re.search(ready, line) for line in process.stderr)))
            threading.Thread(target=process.stderr.read, daemon=True).start()
            yield process, match.group(1)
        finally:
            process.kill()


def stubs(folder, schema):
    """The modules with the messages and the gRPC stubs of `schema`."""
    includes = [f"-I{schema.parent}", f"-I{OPTIONS_ROOT}"]
    outputs = [f"--python_out={folder}", f"--grpc_python_out={folder}"]
    result = protoc(*includes, *outputs, schema, OPTIONS_ROOT / "shark/idl/shark_options.proto")
    assert result.returncode == 0, result.stderr
    sys.path.append(str(folder))
    return [importlib.import_module(f"{schema.stem}{suffix}") for suffix in ("_pb2", "_pb2_grpc")]


def broker(port="-1"):
    return running(["nats-server", "-a", "127.0.0.1", "-p", port], r"client connections on 127.0.0.1:(\d+)")


def with_connection(port, work):
    async def run():
        connection = await nats.connect(f"nats://127.0.0.1:{port}")
        try:
            return await work(connection)
        finally:
            await connection.close()

    return asyncio.run(run())
