import json
import subprocess

import pytest
from protos import E2E_PROTOS
from scratch import ROOT, TARGET


@pytest.fixture(scope="session")
def programs():
    """The folder with every program of the workspace."""
    # With the tests, the features are those of `cargo test`, and nothing is built twice.
    subprocess.run(
        ["cargo", "build", "-q", "--workspace", "--bins", "--tests", "--target-dir", TARGET], cwd=ROOT, check=True
    )
    return TARGET / "debug"


@pytest.fixture(scope="session")
def shark(programs):
    def run(*args, stdin=b"", status=0):
        result = subprocess.run([programs / "shark", *args], input=stdin, capture_output=True)
        assert status is None or result.returncode == status, result.stderr.decode()
        return result.stdout

    return run


@pytest.fixture(scope="session")
def everything():
    """The arguments that name the schema with every protobuf type in it."""
    return ["-s", E2E_PROTOS / "kinds.proto", "-m", "kinds.Everything"]


@pytest.fixture(scope="session")
def samples(programs, tmp_path_factory):
    """TOML files that the library wrote for awkward values of kinds.Everything."""
    folder = tmp_path_factory.mktemp("samples")
    subprocess.run([programs / "samples", folder, "200"], check=True)
    return [folder / f"{number}.toml" for number in range(200)]


@pytest.fixture(scope="session")
def read_back(programs):
    """The values in a Parquet file or a protobuf stream, as the library reads them, in TOML."""
    return lambda path: json.loads(
        subprocess.run([programs / "read-back", path], check=True, stdout=subprocess.PIPE).stdout
    )
