"""The command as a wheel, and the two hooks under the real pre-commit."""

import os
import shutil
import subprocess
import sys

import pytest
from test_install import ENV, FILES, PROBLEMS, git, repository_with_the_working_tree, run

# The same profile as the other installs have, so that the dependencies are built once.
BUILDING = {**ENV, "MATURIN_PEP517_ARGS": "--profile dev"}


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    return repository_with_the_working_tree(tmp_path_factory.mktemp("repository"))


@pytest.fixture(scope="module")
def installed(repository, tmp_path_factory):
    """The folder of programs of a new environment, which has the wheel that pip has built from a git URL."""
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", f"git+{repository.as_uri()}", cwd=folder, env=BUILDING)
    (wheel,) = folder.glob("shark_config-*.whl")
    run(sys.executable, "-m", "venv", folder / "venv")
    programs = folder / "venv/bin"
    run(programs / "pip", "install", "--no-index", wheel, env={"PATH": str(programs)})
    return programs


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)


def test_the_wheel_works_with_no_rust_on_the_path(installed, tmp_path):
    write(tmp_path, {name: FILES[name] for name in ["proto/app.proto", "app.toml"]})
    env = {"PATH": str(installed)}
    assert shutil.which("cargo", path=env["PATH"]) is None
    assert (
        run("shark", "check", "-s", "proto/app.proto", "app.toml", cwd=tmp_path, status=1, env=env).stderr == PROBLEMS
    )
    write(tmp_path, {"a.proto": "syntax = 'proto3'; message Plain {}"})
    run(sys.executable, "-m", "grpc_tools.protoc", "-I.", "--shark_out=.", "a.proto", cwd=tmp_path, env=env)
    assert "pub struct Plain" in (tmp_path / "mod.rs").read_text()


@pytest.mark.parametrize("hook", ["shark-check", "shark-check-pip"])
def test_a_hook_checks_what_git_tracks(repository, installed, tmp_path, hook):
    project, revision = tmp_path / "project", git("rev-parse", "HEAD", cwd=repository).stdout.strip()
    project.mkdir()
    manifest = "[[configs]]\nfiles = ['conf/*', 'local.toml']\nschema = 'app.proto'"
    hooks = f"repos: [{{repo: '{repository}', rev: '{revision}', hooks: [{{id: {hook}}}]}}]"
    schema = "syntax = 'proto3'; message App { int32 port = 1; }"
    write(project, {"shark.toml": manifest, ".pre-commit-config.yaml": hooks, ".gitignore": "local.toml"})
    write(project, {"app.proto": schema, "conf/a.txtpb": "port: 1"})
    for command in (["init"], ["add", "."], ["commit", "-m", "Start"]):
        git(*command, cwd=project)
    path = [str(installed)] * (hook == "shark-check") + [os.environ["PATH"]]
    env = {**BUILDING, "PATH": os.pathsep.join(path), "PRE_COMMIT_HOME": str(tmp_path / "cache")}

    def stage(name, text):
        write(project, {name: text})
        git("add", name, cwd=project)
        command = [sys.executable, "-m", "pre_commit", "run"]
        result = subprocess.run(command, cwd=project, env=env, capture_output=True, text=True)
        git("reset", "--hard", cwd=project)
        return result.stdout

    assert "conf/a.txtpb:1:1: Field 'prot'" in stage("conf/a.txtpb", "prot: 1")
    assert "conf/a.txtpb:1:1: Field 'port'" in stage("app.proto", schema.replace("port", "other"))
    assert "conf/new.yaml:1:7" in stage("conf/new.yaml", "port: a")
    assert "Passed" in stage("conf/a.txtpb", "port: 2")
    write(project, {"conf/scratch.toml": "port = ", "local.toml": "port = ", "scratch/shark.toml": "broken"})
    assert "Passed" in stage("conf/a.txtpb", "port: 2")
    assert "Skipped" in stage("notes.md", "")

    write(project, {".gitignore": "local.toml\nignored"})
    for folder in [".deploy", "ignored"]:
        group = "[[configs]]\nfiles = ['b.yaml']\nschema = '../app.proto'"
        write(project, {f"{folder}/shark.toml": group, f"{folder}/b.yaml": "port: a"})
        git("add", "--force", folder, ".gitignore", cwd=project)
    told = stage("conf/a.txtpb", "port: 2")
    assert ".deploy/b.yaml:1:7" in told and "ignored/b.yaml:1:7" in told
