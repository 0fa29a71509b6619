use shark_gen::Generated;

use crate::support::{Folder, PROTO2};

fn generate(schema: &str) -> Result<Generated, String> {
    let folder = Folder::with(&[("app.proto", format!("{PROTO2}{schema}"))]);
    let generated =
        folder.generator(&["app.proto"]).services(true).generate().map_err(|error| folder.relative(error))?;
    generated.warnings().first().map_or(Ok(()), |warning| Err(folder.relative(warning))).map(|()| generated)
}

#[test]
fn what_cannot_be_served_is_named() {
    let schemas = [
        "service S {\n  option (shark.idl.shark_service).nats = { timeout: 'soon' error_codes: ['A', 'A', 'B C'] };\n}",
        "message A {}\nservice S {\n  rpc M(A) returns (A) { option (shark.idl.shark_method).nats.timeout = '-1s'; }\n}",
    ];
    insta::assert_snapshot!(schemas.map(|schema| generate(schema).map(drop).unwrap_err()).join("\n\n"));
}

#[test]
fn reflection_does_not_serve_a_secrets_default() {
    let fields =
        "optional string a = 1 [default = 'hush', debug_redact = true]; optional string b = 2 [default = 'open'];";
    let generated = generate(&format!("message A {{ message B {{ {fields} }} }} service S {{}}")).unwrap();
    let served = generated.code().lines().find(|line| line.contains("const FILE_DESCRIPTOR_SET")).unwrap();
    assert!(served.contains("open") && !served.contains("hush"));
}
