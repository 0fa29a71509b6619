"""Times `shark check` on a folder of real configs, beside taplo with the JSON Schema of the same `.proto`."""

import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from scratch import tensorflow

COPIES = 16
ROUNDS = 21


def seconds(command: list[str | Path], folder: Path) -> float:
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def main(shark: Path) -> None:
    root = tensorflow()
    schema: list[str | Path] = ["-I", root, "-s", root / "object_detection/protos/pipeline.proto"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "schema.json").write_bytes(subprocess.check_output([shark, "schema", *schema]))
        for number, path in enumerate(sorted(root.rglob("*.config"))):
            converted = subprocess.run(
                [shark, "convert", *schema, path, "--to", "toml"], check=True, capture_output=True
            )
            # The banners are Shark's, and no part of the config.
            text = re.sub(rb"(?m)^(#.*)?\n", b"", converted.stdout)
            for copy in range(COPIES):
                (folder / f"{number}-{copy}.toml").write_bytes(text)
        files = sorted(path.name for path in folder.glob("*.toml"))
        ours: list[str | Path] = [shark, "check", "--quiet", *schema, *files]
        theirs: list[str | Path] = ["taplo", "check", "--schema", (folder / "schema.json").as_uri(), *files]
        ratio = statistics.median(seconds(theirs, folder) / seconds(ours, folder) for _ in range(ROUNDS))
    print(f"| `shark check` of {len(files):,} copies, as TOML | taplo, with the JSON Schema | {ratio:.2f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
