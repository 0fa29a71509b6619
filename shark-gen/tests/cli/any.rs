//! What an `Any` holds, and what a check could not vouch for.

use crate::support::Shell;

const CACHE: &str = r#"syntax = "proto3";
package plugins;
import "shark/idl/shark_options.proto";
message Cache {
  option (shark.idl.shark_message).cel = "this.min_size <= this.max_size";
  uint32 min_size = 1;
  uint32 max_size = 2 [(shark.idl.shark_field).custom = "crate::aligned"];
  string key = 3 [(shark.idl.shark_field).secret = true];
}
message Faulty { int32 size = 1 [(shark.idl.shark_field).pattern = "a"]; }"#;

fn with_plugin(ty: &str, keys: &str) -> String {
    format!("name = 'api'\n[plugin]\n'@type' = 'type.googleapis.com/{ty}'\n{keys}\n")
}

#[test]
fn every_command_sees_into_it() {
    let shell = Shell::new();
    shell.write("plugins/deep/cache.proto", CACHE);
    let good = with_plugin("plugins.Cache", "maxSize = 2\nkey = 'hunter2'");
    insta::assert_snapshot!(shell.transcript(&[
        ("check -s app.proto -s plugins -", &good),
        (
            "check -s app.proto -s plugins -",
            &with_plugin("plugins.Cache", "max_siez = 2\nkey = 7")
        ),
        (
            "check -s app.proto -s plugins -",
            &with_plugin("plugins.Cache", "min_size = 2")
        ),
        (
            "check -s app.proto -s plugins -",
            &with_plugin("plugins.Cach", "min_size = 2")
        ),
        (
            "check -s app.proto -s plugins -",
            &with_plugin("plugins.Faulty", "")
        ),
        ("check -s app.proto -s plugins -m Faulty -", ""),
        (
            "check -s app.proto -",
            &with_plugin("google.protobuf.Duration", "value = 'soon'")
        ),
        (
            "check -s app.proto -",
            &with_plugin(&format!("{}Cache", "long.".repeat(20)), "")
        ),
        ("explain -s app.proto -s plugins -", &good),
        ("set -s app.proto -s plugins - plugin.min_size=1", &good),
        ("set -s app.proto -s plugins - plugin.min_size=3", &good),
        ("set -s app.proto -s plugins - plugin.min_siez=1", &good),
    ]));
}

#[test]
fn strict_fails_on_each_doubt() {
    let shell = Shell::new();
    shell.write("plain.proto", "syntax = 'proto2'; message Plain { optional int32 old = 1 [deprecated = true]; }\nmessage Ring { required Ring next = 1; }");
    insta::assert_snapshot!(shell.transcript(&[
        ("check -s plain.proto -m Plain --strict -", ""),
        ("check -s plain.proto -m Plain --strict -", "old = 1"),
        ("check -s plain.proto -m Ring -", ""),
        ("check -s app.proto --strict -", "name = 'api'"),
        ("check -s app.proto --format json -", "name = 'api'"),
    ]));
}
