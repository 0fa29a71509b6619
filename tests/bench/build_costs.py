"""What Shark costs a build: generating and compiling."""

import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import resources
from pathlib import Path

from grpc_tools import protoc  # type: ignore[import-untyped]
from scratch import ROOT, TARGET, Crate, envoy, tensorflow

SHARK = TARGET / "release/shark"


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def report(work: str, ours: Callable[[], object], peer: Callable[[], object], rounds: int) -> None:
    ours(), peer()
    print(f"| {work} | {statistics.median(seconds(ours) / seconds(peer) for _ in range(rounds)):.2f} |")


def generate(out: Path, *schema: str | Path) -> None:
    subprocess.run([SHARK, "gen", "-o", out, *schema], check=True, stderr=subprocess.DEVNULL)


def generating(out: Path) -> None:
    roots, bootstrap = envoy()
    schema = [*(f"-I{root}" for root in roots), str(bootstrap)]
    well_known = f"-I{resources.files('grpc_tools') / '_proto'}"

    def descriptors() -> None:
        # In this process, so that Python's start is not counted against protoc.
        if protoc.main(["protoc", well_known, "--include_imports", f"-o{out / 'set.binpb'}", *schema]):
            sys.exit("protoc failed")

    report("generate Envoy's bootstrap | protoc's descriptors", lambda: generate(out, *schema), descriptors, 15)


def compiling(out: Path) -> None:
    root = tensorflow()
    generate(out, "-I", root, *sorted(root.glob("object_detection/protos/*.proto")))
    ours = (out / "mod.rs").read_text(encoding="utf-8")
    plain = re.sub(r"#\[shark\(.*?\)\]\n|,\s*(::)?shark::SharkConfig", "", ours, flags=re.DOTALL)
    if "SharkConfig" in plain:
        sys.exit("the derive was not removed")

    def builder(name: str, source: str) -> Callable[[], object]:
        crate = Crate(name, {})

        def build() -> None:
            crate.write("src/lib.rs", source)
            crate.cargo("build", "--config", f"profile.dev.package.{name}.incremental=false")

        return build

    work = "compile TensorFlow's structs | the same with only serde's derives"
    report(work, builder("with-shark", ours), builder("with-serde", plain), 3)


if __name__ == "__main__":
    subprocess.run(["cargo", "build", "-q", "--release", "-p", "shark-gen", "--bin", "shark"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as folder:
        generating(Path(folder))
        compiling(Path(folder))
