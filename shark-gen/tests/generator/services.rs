use shark_gen::Generated;

use crate::support::{Folder, PROTO2};

fn generate(schema: &str) -> Result<Generated, String> {
    let folder = Folder::with(&[("app.proto", format!("{PROTO2}{schema}"))]);
    let generated = folder
        .generator(&["app.proto"])
        .services(true)
        .generate()
        .map_err(|error| folder.relative(error))?;
    generated
        .warnings()
        .first()
        .map_or(Ok(()), |warning| Err(folder.relative(warning)))
        .map(|()| generated)
}

#[test]
fn what_cannot_be_served_is_named() {
    let schemas = [
        "service S {\n  option (shark.idl.shark_service).nats = { timeout: 'soon' error_codes: ['A', 'A', 'B C'] };\n}",
        "message A {}\nservice S {\n  rpc M(A) returns (A) { option (shark.idl.shark_method).nats.timeout = '-1s'; }\n}",
    ];
    insta::assert_snapshot!(
        schemas
            .map(|schema| generate(schema).map(drop).unwrap_err())
            .join("\n\n")
    );
}

#[test]
fn reflection_does_not_serve_a_secrets_default() {
    let fields = "optional string a = 1 [default = 'hush', debug_redact = true]; optional string b = 2 [default = 'open'];";
    let generated = generate(&format!(
        "message A {{ message B {{ {fields} }} }} service S {{}}"
    ))
    .unwrap();
    let served = generated
        .code()
        .lines()
        .find(|line| line.contains("const FILE_DESCRIPTOR_SET"))
        .unwrap();
    assert!(served.contains("open") && !served.contains("hush"));
}

#[test]
fn another_tools_option_that_has_no_effect_is_named() {
    let schema = r#"syntax = "proto3";
import "cli/v1/cli.proto";
import "flags/annotations.proto";
import "google/api/annotations.proto";
import "google/protobuf/timestamp.proto";
import "natsmicro/options.proto";
message A {
  option (flags.unexported) = true;
  int32 a = 1 [(flags.value).int32.short = "h", (cli.v1.flag).tui.name = "A"];
  int32 b = 2 [(flags.value).string.default = "x"];
  google.protobuf.Timestamp c = 3 [(flags.value).timestamp = { formats: "soon" default: "now" }];
  oneof o { int32 d = 4 [(cli.v1.flag).default_value = "1"]; }
  string e = 5 [debug_redact = true];
}
enum E { X = 0; Y = 1 [(cli.v1.enum_value).name = "x"]; }
service S {
  option (cli.v1.service).tui = {};
  option (cli.v1.service_config).config_message = "B";
  rpc M(A) returns (A) {
    option (natsmicro.kv_store) = { bucket: "b" key_template: "{e}" };
    option (natsmicro.object_store) = { bucket: "b" key_template: "{a}{b}" };
    option (google.api.http) = { get: "/{z}" additional_bindings { put: "/{a" } additional_bindings { post: "/" body: "z" } };
  }
}"#;
    let folder = Folder::with(&[("app.proto", schema)]);
    let generator = folder
        .generator(&["app.proto"])
        .include("../tests/services/proto")
        .include("../tests/e2e/proto");
    let generated = generator.services(true).generate().unwrap();
    insta::assert_snapshot!(
        generated
            .warnings()
            .iter()
            .map(|warning| folder.relative(warning) + "\n")
            .collect::<String>()
    );
}
