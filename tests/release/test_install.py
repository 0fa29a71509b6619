"""The README, followed word for word, from cargo's packages and from a git URL."""

import os
import re
import shutil
import subprocess
import tomllib

import pytest
from scratch import ROOT, TARGET

CRATES = ["shark", "shark-derive", "shark-gen"]
BLOCKS = re.findall(r"```(\w+)[^\n]*\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)
FILES = {match[1]: text for _, text in BLOCKS if (match := re.match(r"(?://|#) (\S+)\n", text))}
PROBLEMS = next(text for language, text in BLOCKS if language == "text")
ENV = {**os.environ, "CARGO_TARGET_DIR": str(TARGET / "release-tests"), "CARGO_PROFILE_DEV_DEBUG": "false"}


def run(*command, cwd=ROOT, status=0, env=ENV):
    result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert result.returncode == status, result.stderr[-4000:]
    return result


def follow_the_readme(folder, manifest, install):
    app = folder / "app"
    run("cargo", "new", "--vcs", "none", "app", cwd=folder)
    for name, text in {**FILES, "Cargo.toml": manifest}.items():
        (app / name).parent.mkdir(exist_ok=True)
        (app / name).write_text(text, encoding="utf-8")
    assert run("cargo", "run", "-q", cwd=app, status=1).stderr == f"Error: {PROBLEMS}"

    run("cargo", "install", "--debug", "--root", folder, *install, cwd=app)
    check = [folder / "bin/shark", "check", "-s", "proto/app.proto", "app.toml"]
    assert run(*check, cwd=app, status=1).stderr == PROBLEMS
    assert (folder / "bin/protoc-gen-shark").exists()

    (app / "app.toml").write_text("port = 8080")
    run(*check, cwd=app)
    assert tomllib.loads(run("cargo", "run", "-q", cwd=app).stdout) == {"port": 8080, "workers": 4, "level": "INFO"}

    (app / "app.toml").write_text(FILES["app.toml"])
    (app / "src/main.rs").write_text(next(text for language, text in BLOCKS if language == "rust"))
    run("cargo", "add", "serde", "--features", "derive", cwd=app)
    assert run("cargo", "run", "-q", cwd=app, status=1).stderr.endswith(f"Error: {PROBLEMS}")


def test_from_packages(tmp_path):
    packages = [argument for crate in CRATES for argument in ("-p", crate)]
    run("cargo", "package", "--allow-dirty", "--no-verify", "--exclude-lockfile", *packages)
    version = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["package"]["version"]
    for crate in CRATES:
        archive = TARGET / f"release-tests/package/{crate}-{version}.crate"
        shutil.unpack_archive(archive, tmp_path / "shark", "gztar", filter="data")
        unpacked = (tmp_path / f"shark/{crate}-{version}").rename(tmp_path / "shark" / crate)
        assert (unpacked / "LICENSE").read_text() == (ROOT / "LICENSE").read_text()
        assert (unpacked / "README.md").exists()
    # The packages name each other by version, as they would in a registry.
    patches = "".join(f'{crate} = {{ path = "shark/{crate}" }}\n' for crate in CRATES[:2])
    (tmp_path / ".cargo").mkdir()
    (tmp_path / ".cargo/config.toml").write_text(f"[patch.crates-io]\n{patches}")
    follow_the_readme(tmp_path, FILES["Cargo.toml"], ["--path", "../shark/shark-gen"])


def git(*command, cwd):
    settings = ["user.name=test", "user.email=test@example.com", "commit.gpgsign=false", "core.hooksPath=/dev/null"]
    return run("git", *[part for setting in settings for part in ("-c", setting)], *command, cwd=cwd)


def repository_with_the_working_tree(folder):
    """It has the changes that are not committed, and is whole even if this clone is shallow."""
    repository = folder / "repository"
    shutil.copytree(ROOT, repository, symlinks=True, ignore=shutil.ignore_patterns(".git", "target", "corpus"))
    for command in (["init"], ["add", "."], ["commit", "-m", "Shark"]):
        git(*command, cwd=repository)
    return repository


def test_from_a_git_url(tmp_path):
    url = repository_with_the_working_tree(tmp_path).as_uri()
    manifest = re.sub(r'path = "[^"]*"', f'git = "{url}"', FILES["Cargo.toml"])
    follow_the_readme(tmp_path, manifest, ["--git", url, "shark-gen"])


FEATURES = tomllib.loads((ROOT / "shark/Cargo.toml").read_text())["features"]


@pytest.mark.parametrize("features", ["", *FEATURES, "cli,grpc", "cli,nats"])
def test_each_feature_builds_alone_with_no_warning(features):
    check = run("cargo", "check", "-q", "--locked", "-p", "shark", "--features", features, env=os.environ)
    assert check.stderr == ""
