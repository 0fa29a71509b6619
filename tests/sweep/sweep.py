"""Runs the generator over Google's and Envoy's public schemas, with protoc as the judge of which are valid."""

import argparse
import os
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from scratch import ROOT, Crate, build_script, envoy, npm, protoc, quote, tensorflow

SAMPLE_SEED = 2026
SAMPLE_SIZE = 100
ACCEPTANCE_BAR = 0.99


def verdicts(root: Path, files: list[Path]) -> dict[Path, str]:
    driver = Crate(
        "sweep-generate",
        {"src/main.rs": Path(__file__).with_name("generate.rs").read_text()},
        f"shark-gen = {{ path = {quote(ROOT / 'shark-gen')} }}",
    )
    driver.cargo("build", "--release")

    def run(share: list[Path]) -> dict[Path, str]:
        lines = driver.cargo("run", "-q", "--release", "--", root, stdin="\n".join(map(str, share))).stdout
        return dict(zip(share, lines.splitlines(), strict=True))

    workers = os.cpu_count() or 1
    with ThreadPoolExecutor(workers) as pool:
        shares = pool.map(run, [files[start::workers] for start in range(workers)])
    return {file: verdict for share in shares for file, verdict in share.items()}


def valid_files(root: Path, files: list[Path]) -> list[Path]:
    """The files that protoc accepts, found by halving each batch that it refuses."""
    if protoc(f"-I{root}", "-o", os.devnull, *files).returncode == 0:
        return files
    half = len(files) // 2
    return valid_files(root, files[:half]) + valid_files(root, files[half:]) if half else []


def acceptance(root: Path) -> tuple[bool, list[Path]]:
    files = sorted(root.rglob("*.proto"))
    valid = [file for start in range(0, len(files), 200) for file in valid_files(root, files[start : start + 200])]
    found = verdicts(root, files)
    accepted = [file for file in valid if found[file] == "ok"]
    panics = [file for file in files if found[file] == "panicked"]
    for file in sorted({*valid, *panics} - {*accepted}):
        print(f"  {file.relative_to(root)}: {found[file].replace(f'{root}/', '')}")
    print(f"{len(files)} files, of which protoc accepts {len(valid)}")
    print(f"generated {len(accepted)} of {len(valid)}, with {len(panics)} panics", flush=True)
    return len(accepted) >= ACCEPTANCE_BAR * len(valid) and not panics, accepted


def compiles_cleanly(name: str, includes: list[Path], files: list[Path]) -> bool:
    script = build_script(includes, files, ["columns", "services"])
    sources = {"build.rs": script, "src/lib.rs": "#![deny(warnings)]\nshark::include_config!();"}
    crate = Crate(f"sweep-{name}", sources, features=["arrow", "service"])
    try:
        for command in (["build"], ["clippy"], ["doc", "--no-deps"], ["test", "--doc"]):
            crate.cargo(*command)
    except RuntimeError as error:
        print(error)
        return False
    print(f"{name}: no warning from rustc, clippy or rustdoc", flush=True)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--root", type=Path, help="sweep the schemas under this include root instead")
    own_root = parser.parse_args().root
    root = own_root.resolve() if own_root else npm("google-proto-files@6.0.1")
    passed, accepted = acceptance(root)
    sample = random.Random(SAMPLE_SEED).sample(accepted, min(SAMPLE_SIZE, len(accepted)))
    builds = [("sample", [root], sample)]
    if not own_root:
        envoy_roots, bootstrap = envoy()
        builds.append(("envoy", envoy_roots, [bootstrap]))
        builds.append(("tensorflow", [tensorflow()], [tensorflow() / "object_detection/protos/pipeline.proto"]))
    return 0 if all([passed, *[compiles_cleanly(*build) for build in builds]]) else 1


if __name__ == "__main__":
    sys.exit(main())
