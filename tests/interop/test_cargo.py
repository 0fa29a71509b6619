"""What cargo makes of the generator's build-script output."""

from pathlib import Path

from scratch import Crate, build_script


def test_cargo_rebuilds_when_a_schema_or_an_import_changes_and_only_then():
    files = {
        "proto/app.proto": 'import "base.proto"; message App { required Base base = 1; }',
        "proto/base.proto": "message Base { optional int32 port = 1 [default = 1]; }",
        "build.rs": build_script([], [Path("proto/app.proto")]),
        "src/main.rs": 'shark::include_config!(); fn main() { print!("{}", App::default().base.port); }',
    }
    crate = Crate("interop-rebuild", files)
    assert crate.cargo("run").stdout == "1"

    crate.write("proto/unrelated.proto", "message Unrelated {}")
    crate.write("notes.txt", "not an input")
    assert "Compiling" not in crate.cargo("run").stderr

    crate.write("proto/base.proto", files["proto/base.proto"].replace("default = 1", "default = 2"))
    assert crate.cargo("run").stdout == "2"
