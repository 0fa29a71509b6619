"""What was written against each release, taken from git history and run against today's crates."""

import io
import os
import re
import shutil
import subprocess
import tarfile

import pytest
from scratch import ROOT, TARGET

RELEASES = ["77a8d75", "795c8fe"]
PROGRAMS = ["Cargo.toml", "LICENSE", ":(glob)*.md", "docs", "examples", "tests/docs", "tests/services", "tests/stored"]
# Snapshots and this one test hold the wording of messages, which may improve.
ENV = {**os.environ, "CARGO_TARGET_DIR": str(TARGET), "INSTA_FORCE_PASS": "1", "INSTA_UPDATE": "no"}
WORDING = "commands_print_what_the_pages_show"


def run(*command, cwd):
    result = subprocess.run(command, cwd=cwd, env=ENV, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-4000:] + result.stderr[-4000:]
    return result.stdout


@pytest.fixture(scope="module", params=RELEASES)
def workspace(request):
    release = request.param
    folder = TARGET / "released"
    shutil.rmtree(folder, ignore_errors=True)
    archive = subprocess.run(["git", "archive", release, *PROGRAMS], cwd=ROOT, capture_output=True)
    assert archive.returncode == 0, (
        f"this test needs the commit {release}; in a shallow clone, run git fetch --unshallow"
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    # Cargo cannot tell the releases apart, so each takes the last one's place, with files that are newer.
    for file in folder.rglob("*"):
        os.utime(file)

    for manifest in folder.rglob("Cargo.toml"):
        text = manifest.read_text()
        text = re.sub(r'^    "(shark[a-z-]*|tests/bench|tests/e2e)",\n', "", text, flags=re.MULTILINE)
        text = re.sub(r"^default-members = .*\n", "", text, flags=re.MULTILINE)
        text = re.sub(r', version = "=[0-9.]+"', "", text)
        manifest.write_text(re.sub(r'path = "(?:\.\./)*(shark[a-z-]*)"', rf'path = "{ROOT.as_posix()}/\1"', text))
    shutil.copy(ROOT / "Cargo.lock", folder)
    run("cargo", "build", "-q", "--workspace", "--bins", "--tests", cwd=folder)
    return folder


def test_its_services_stored_files_and_snippets_pass(workspace):
    output = run(
        "cargo", "test", "--workspace", "--lib", "--tests", "--", "--include-ignored", "--skip", WORDING, cwd=workspace
    )
    output += run("cargo", "test", "--workspace", "--doc", cwd=workspace)
    for expected in ["test contract::", "test nats::", "test command_line::", "docs/layers.md", "README.md"]:
        assert expected in output


def test_its_examples_run(workspace, tmp_path):
    programs = TARGET / "debug"
    for example in ["gateway", "handwritten", "json-interop", "mariadb-billing", "mariadb-reports"]:
        assert run(programs / example, cwd=tmp_path)
    assert "4 hosts" in run(programs / "fleet", "hosts.parquet", cwd=tmp_path)
    assert "YOU" in run("env", "GREETER_AUDIT_TOKEN=x", programs / "layers", "-n", "you", "--shout", cwd=tmp_path)
    assert "serve" in run(programs / "users", "--help", cwd=tmp_path)
