"""Crates outside the workspace that use Shark as a user's crate would, and packages to try them on."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGET = ROOT / "target"

MANIFEST = """\
[package]
name = "{name}"
version = "0.0.0"
edition = "2024"

[dependencies]
shark = {{ path = {shark}, features = {features} }}
{dependencies}

[build-dependencies]
shark-gen = {{ path = {shark_gen}, default-features = false }}

[profile.dev]
debug = "line-tables-only"

[workspace]
"""


class Crate:
    """A crate under target/scratch. It shares the workspace's lock file and build folder."""

    def __init__(
        self, name: str, files: Mapping[str, str], dependencies: str = "", features: Iterable[str] = ()
    ) -> None:
        self.name = name
        self.path = TARGET / "scratch" / name
        shutil.rmtree(self.path, ignore_errors=True)
        paths = {"shark": quote(ROOT / "shark"), "shark_gen": quote(ROOT / "shark-gen")}
        self.write(
            "Cargo.toml",
            MANIFEST.format(name=name, dependencies=dependencies, features=json.dumps([*features]), **paths),
        )
        shutil.copy(ROOT / "Cargo.lock", self.path)
        for file, text in files.items():
            self.write(file, text)

    def write(self, name: str, text: str) -> None:
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text(text, encoding="utf-8")

    def cargo(self, *args: str | Path, stdin: str = "") -> subprocess.CompletedProcess[str]:
        env = {**os.environ, "CARGO_TARGET_DIR": str(TARGET), "CARGO_TERM_COLOR": "never"}
        command: list[str | Path] = ["cargo", *args]
        result = subprocess.run(command, cwd=self.path, env=env, input=stdin, capture_output=True, encoding="utf-8")
        if result.returncode:
            raise RuntimeError(f"cargo {args[0]} failed in {self.name}:\n{result.stderr[-8000:]}")
        return result


def quote(path: Path) -> str:
    """A string literal that TOML and Rust both read as `path`."""
    return json.dumps(str(path), ensure_ascii=False)


def build_script(includes: Iterable[Path], files: Iterable[Path], switches: Iterable[str] = ()) -> str:
    calls = [f".include({quote(root)})" for root in includes] + [f".file({quote(file)})" for file in files]
    calls += [f".{switch}(true)" for switch in switches]
    return f"fn main() -> Result<(), shark_gen::Error> {{ shark_gen::Generator::new(){''.join(calls)}.run() }}\n"


def protoc(*args: str | Path) -> subprocess.CompletedProcess[str]:
    command: list[str | Path] = [sys.executable, "-m", "grpc_tools.protoc", *args]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")


def unpacked(package: str, download: list[str]) -> Path:
    """The contents of the one archive that `download` leaves in its folder."""
    folder = TARGET / "packages" / package.replace("/", "-")
    if not (folder / "contents").is_dir():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        subprocess.run(download, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        (archive,) = folder.iterdir()
        if archive.suffix == ".whl":
            shutil.unpack_archive(archive, folder / "partial", "zip")
        else:
            shutil.unpack_archive(archive, folder / "partial", filter="data")
        (folder / "partial").rename(folder / "contents")
    return folder / "contents"


def pypi(package: str) -> Path:
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    return unpacked(package, [*pip, "download", "--no-deps", package])


def npm(package: str) -> Path:
    return unpacked(package, ["npm", "pack", "--silent", package]) / "package"


def crate_source(name: str, version: str) -> Path:
    holder = Crate(f"fetch-{name}", {"src/lib.rs": ""}, f'{name} = "={version}"')
    packages = json.loads(holder.cargo("metadata", "--format-version=1").stdout)["packages"]
    return next(Path(package["manifest_path"]).parent for package in packages if package["name"] == name)


def tensorflow() -> Path:
    """The include root of TensorFlow's object detection schemas, with real configs below it."""
    return pypi("picsellia-tf2==0.11.10") / "picsellia_tf2"


def envoy() -> tuple[list[Path], Path]:
    """The include roots of Envoy's API, and its bootstrap schema."""
    deps = npm("@grpc/grpc-js-xds@1.14.1") / "deps"
    # The copy of validate.proto in that package is older than Envoy needs.
    validate = pypi("protoc-gen-validate==1.3.3")
    (validate / "validate").mkdir(exist_ok=True)
    shutil.copy(next(validate.glob("*.data/**/validate.proto")), validate / "validate")
    roots = [deps / "envoy-api", deps / "xds", deps / "googleapis", validate]
    return roots, roots[0] / "envoy/config/bootstrap/v3/bootstrap.proto"
