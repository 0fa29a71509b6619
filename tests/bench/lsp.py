"""Times `shark lsp` from a change to its problems, beside tomllib parsing the same text: lsp.py PATH_OF_SHARK"""

import json
import statistics
import subprocess
import sys
import time
import timeit
import tomllib
from pathlib import Path
from typing import IO, Any

SCHEMA = Path(__file__).parents[2] / "shark-gen/tests/cli/slips/schema.proto"
TEXT = "".join(f'[[backends]]\nhost = "host-{number}.example.com"\nport = {number}\n\n' for number in range(1750))
URI = "file:///bench.toml"
ROUNDS = 101


def send(stream: IO[bytes], method: str, **params: Any) -> None:
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params}).encode()
    stream.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    stream.flush()


def receive(stream: IO[bytes]) -> Any:
    length = int(stream.readline().split(b":")[1])
    stream.readline()
    return json.loads(stream.read(length))


def main() -> None:
    peer = statistics.median(timeit.repeat(lambda: tomllib.loads(TEXT), number=1, repeat=ROUNDS))
    with subprocess.Popen([sys.argv[1], "lsp", "-s", SCHEMA], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdin and server.stdout
        send(server.stdin, "textDocument/didOpen", textDocument={"uri": URI, "text": TEXT})
        receive(server.stdout)
        for label, last, count in [("valid", "", 0), ("unknown key", "[dbb]", 1), ("syntax error", "[db", 1)]:
            times = []
            for _ in range(ROUNDS):
                start = time.perf_counter()
                send(
                    server.stdin,
                    "textDocument/didChange",
                    textDocument={"uri": URI},
                    contentChanges=[{"text": TEXT + last}],
                )
                assert len(receive(server.stdout)["params"]["diagnostics"]) == count
                times.append(time.perf_counter() - start)
            median = statistics.median(times)
            print(f"| {len(TEXT) // 1000} KB, {label} | {median * 1000:.1f} | {peer / median:.1f} |")


if __name__ == "__main__":
    main()
