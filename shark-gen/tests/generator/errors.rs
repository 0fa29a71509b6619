use crate::support::{Folder, PROTO2, generate};

fn refusals(schemas: impl IntoIterator<Item = String>) -> String {
    schemas
        .into_iter()
        .map(|schema| generate(schema).map(drop).unwrap_err())
        .collect::<Vec<_>>()
        .join("\n\n")
}

#[test]
fn bad_protobuf() {
    let schemas = [
        "message A {\n  optional int32 a = 1\n}",
        "message A {\n  optional Missing a = 1;\n  optional Absent b = 2;\n}",
        "message A {\n  optional int32 a = 1;\n  optional int32 b = 1;\n}",
        "message A {\n  optional int32 a = 1;",
        "import \"missing.proto\";",
        "import \"app.proto\";",
        "syntax = \"proto3\";\nmessage A {\n  int32 maxAge = 1;\n  int32 max_age = 2;\n}",
        "// An edition.\nedition = \"2099\";\nmessage A { int32 a = 1; }",
        "edition = \"2023\";\nmessage A {\n  Missing a = 1 [default = 3];\n}",
        "edition = \"2023\";\nmessage A { int32 a = 1 [features.field_presence = IMPLIED]; }",
        &"message A {".repeat(10_000),
    ];
    insta::assert_snapshot!(refusals(schemas.map(str::to_owned)));
}

#[test]
fn options_that_do_not_fit() {
    let fields = [
        ("optional string", r#"range: "[1, 2]""#),
        ("repeated int32", r#"range: "[1, 2]""#),
        ("optional int32", r#"range: "1..2""#),
        ("optional int32", r#"range: "[2, 1]""#),
        ("optional int32", r#"range: "[1s, )""#),
        ("optional int32", r#"length: "[1, 2]""#),
        ("optional string", r#"length: "[-1, 2]""#),
        ("optional string", r#"pattern: "(""#),
        ("optional string", r#"format: "emial""#),
        ("optional uint32", r#"allow: "-1""#),
        ("optional E", r#"deny: "y""#),
        ("optional string", "unique: true"),
        ("optional string", "each: { unique: true }"),
        ("repeated string", r#"keys: { prefix: "a" }"#),
        ("optional string", r#"custom: "not a path""#),
        ("optional string", "append: true"),
        ("optional string", r#"alias: "other""#),
        ("optional string", r#"flag: { short: "no" }"#),
        ("optional int32", r#"default: "ten""#),
        ("optional A", r#"default: "{}""#),
        ("repeated int32", r#"default: "1,1", unique: true"#),
        ("optional int32", r#"rnage: "[1, 2]""#),
    ];
    let schema = |(ty, option)| {
        format!(
            "{PROTO2}enum E {{ X = 0; }}\nmessage A {{\n  {ty} a = 1 [(shark.idl.shark_field) = {{ {option} }}];\n  optional bool other = 2;\n}}"
        )
    };
    insta::assert_snapshot!(refusals(fields.map(schema)));
}

#[test]
fn schemas_that_no_config_could_satisfy() {
    let schemas = [
        "message A {\n  optional int32 port = 1 [default = 80, (shark.idl.shark_field).range = \"[1024, 65535]\"];\n}",
        "message A { optional int32 min = 1; option (shark.idl.shark_message).cel = 'this.mni > 0'; }",
        "message A { oneof k { int32 a = 1 [(shark.idl.shark_field).is_required = true]; } }",
        "enum E {\n  option (shark.idl.shark_enum).underlying_type = ENUM_UNDERLYING_U8;\n  BIG = 256;\n}",
        "option (shark.idl.shark_file).runtime_namespace = \"my app\";\nmessage A {}",
    ];
    insta::assert_snapshot!(refusals(schemas.map(|schema| format!("{PROTO2}{schema}"))));
}

#[test]
fn a_cycle_of_required_fields_is_a_warning() {
    let generated = generate(
        "syntax = 'proto2'; message A { required B b = 1; } message B { required A a = 1; }",
    )
    .unwrap();
    assert!(
        generated
            .code()
            .contains("#[shark(required)]\n        pub b: Option<Box<B>>"),
        "{}",
        generated.code()
    );
    assert!(
        generated
            .warnings()
            .iter()
            .all(|warning| warning.message().contains("no config could end"))
    );
    assert_eq!(generated.warnings().len(), 2);
}

#[test]
fn a_type_that_is_not_generated_must_be_somewhere() {
    let base = format!(
        "{PROTO2}package base;\noption (shark.idl.shark_file).no_generate = true;\nmessage B {{}}"
    );
    let folder = Folder::with(&[
        ("base.proto", &*base),
        (
            "app.proto",
            "import \"base.proto\";\nmessage A { optional base.B b = 1; }",
        ),
    ]);
    assert!(
        !folder
            .generator(&["base.proto"])
            .generate()
            .unwrap()
            .code()
            .contains("struct")
    );
    assert!(
        folder
            .generator(&["app.proto"])
            .extern_package("base", "::base")
            .generate()
            .is_ok()
    );
    let errors = [&["app.proto"], &["typo.proto"]]
        .map(|files| folder.relative(folder.generator(files).generate().unwrap_err()));
    insta::assert_snapshot!(errors.join("\n\n"));
}
