"""protoc and buf, through the plugin, give the code that `shark gen` gives."""

import json
import shutil
import subprocess

import pytest
from protos import E2E_PROTOS
from scratch import protoc, tensorflow

# protoc and buf refuse the JSON names in names.proto.
E2E_FILES = ["app.proto", "defaults.proto", "docs.proto", "kinds.proto", "no_package.proto", "rules.proto"]
TWINS = 'syntax = "proto2"; message Twins { optional int32 maxAge = 1; optional int32 max_age = 2; }'


@pytest.fixture(params=["e2e", "tensorflow"])
def project(request, shark, tmp_path):
    """An include root that has the options file, the files to generate, and what `shark gen` makes of them."""
    root = tmp_path / "proto"
    if request.param == "e2e":
        shutil.copytree(E2E_PROTOS, root, ignore=shutil.ignore_patterns("names.proto"))
        (root / "twins.proto").write_text(TWINS)
        files = [*E2E_FILES, "twins.proto"]
    else:
        protos = "object_detection/protos"
        shutil.copytree(tensorflow() / protos, root / protos, ignore=shutil.ignore_patterns("*.py"))
        files = [f"{protos}/pipeline.proto"]
    (root / "shark/idl").mkdir(parents=True)
    (root / "shark/idl/shark_options.proto").write_bytes(shark("options"))
    shark("gen", "-o", tmp_path / "expected", "-I", root, *files)
    (tmp_path / "out").mkdir()
    return root, files, (tmp_path / "expected/mod.rs").read_text(encoding="utf-8")


def test_protoc(project, programs, tmp_path):
    root, files, expected = project
    result = protoc(f"-I{root}", f"--plugin={programs / 'protoc-gen-shark'}", f"--shark_out={tmp_path / 'out'}", *files)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "out/mod.rs").read_text(encoding="utf-8") == expected


def test_buf(project, programs, tmp_path):
    root, files, expected = project
    plugin = {"local": str(programs / "protoc-gen-shark"), "out": str(tmp_path / "out"), "strategy": "all"}
    template = json.dumps({"version": "v2", "plugins": [plugin]})
    subprocess.run(
        ["buf", "generate", "--template", template, *[f"--path={file}" for file in files]], cwd=root, check=True
    )
    assert (tmp_path / "out/mod.rs").read_text(encoding="utf-8") == expected


EDITION = """\
edition = "2023";
package ed;
import "google/protobuf/duration.proto";
option features.field_presence = IMPLICIT;
message Job {
  reserved old, older;
  string name = 1;
  int32 tries = 2 [features.field_presence = EXPLICIT, default = -3];
  bytes salt = 3 [default = "a\\001", features = { field_presence: EXPLICIT }];
  int32 id = 4 [features.field_presence = LEGACY_REQUIRED];
  repeated int32 packed = 5;
  repeated Kind kinds = 6 [features.repeated_field_encoding = EXPANDED];
  Job next = 7 [features.message_encoding = DELIMITED];
  map<string, Job> jobs = 8;
  double ratio = 9 [features.field_presence = EXPLICIT, default = -inf];
  google.protobuf.Duration wait = 10;
  oneof place { string host = 11; }
}
enum Kind { option features.enum_type = OPEN; PLAIN = 0; }
"""


def test_an_edition_is_the_same_from_source_from_a_set_and_from_protoc(shark, programs, tmp_path):
    (tmp_path / "job.proto").write_text(EDITION)
    plugin = [f"--plugin={programs / 'protoc-gen-shark'}", f"--shark_out=wire:{tmp_path}"]
    result = protoc(f"-I{tmp_path}", *plugin, "-o", tmp_path / "job.binpb", "job.proto")
    assert result.returncode == 0, result.stderr
    code = (tmp_path / "mod.rs").read_text()
    for schema in ("job.proto", "job.binpb"):
        shark("gen", "--wire", "--check", "-o", tmp_path, tmp_path / schema)
    words = " ".join(code.split())
    for expected in [
        "#[serde(default)] #[wire(1)] pub name: String",
        "fn default_tries() -> i32 { -3 }",
        r'b"a\x01".into()',
        "pub id: i32",
        "#[wire(5)] pub packed",
        "#[wire(6, unpacked)]",
        "#[wire(7, group)] pub next: Option<Box<Job>>",
        "f64::NEG_INFINITY",
    ]:
        assert expected in words
