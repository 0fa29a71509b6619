//! Schemas as people save and arrange them.

use crate::support::{Folder, generate};

const SCHEMA: &str = "syntax = \"proto2\";\n/// Größe\n/// in €\nmessage A {\n  /// One.\n  optional int32 a = 1; /// Two.\n  /// Three.\n  optional int32 b = 2;\n}\n";

#[test]
fn a_bom_utf16_and_crlf_change_nothing() {
    let clean = generate(SCHEMA).unwrap();
    assert!(
        clean.code().contains("/// Größe\n    /// in €\n")
            && clean
                .code()
                .contains("/// One.\n        /// Two.\n        pub a")
    );
    let marked = format!("\u{feff}{SCHEMA}");
    for saved in [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.into_bytes(),
        SCHEMA.replace('\n', "\r\n").into_bytes(),
    ] {
        assert_eq!(generate(saved).unwrap().code(), clean.code());
    }
}

#[test]
fn a_stray_byte_is_latin_1_in_a_comment_and_itself_in_a_string() {
    let generated =
        generate(b"// It's caf\xe9.\nmessage A { optional bytes a = 1 [default = \"//\xe9\"]; }")
            .unwrap();
    assert!(
        generated.code().contains("/// It's café.\n") && generated.code().contains(r#"b"//\xE9""#)
    );
}

#[test]
fn a_stray_byte_is_refused_in_the_default_of_a_text() {
    for (head, label) in [
        ("syntax = 'proto2';", "optional"),
        ("edition = '2023';", ""),
    ] {
        let start = format!("{head} message A {{ {label} string a = 1 [default = 'caf");
        let error = generate([start.as_bytes(), b"\xe9']; }"].concat())
            .err()
            .unwrap();
        assert!(error.to_uppercase().contains("UTF-8"), "{error}");
    }
}

#[test]
fn a_comment_cannot_reorder_or_end_a_line() {
    let generated = generate("// a\u{202e}b\rfn c() {}\nmessage A {}").unwrap();
    assert!(generated.code().contains(r"/// a\u{202e}b\u{d}fn c() {}"));
}

#[test]
fn files_may_share_a_name_or_have_two() {
    let folder = Folder::with(&[
        (
            "a/config.proto",
            "import \"sub/part.proto\"; message A { optional Part part = 1; }",
        ),
        ("a/sub/part.proto", "message Part {}"),
        (
            "b/config.proto",
            "import \"part.proto\"; message B { optional Part part = 1; }",
        ),
    ]);
    let generated = folder
        .generator(&["a/config.proto", "a/sub/part.proto", "b/config.proto"])
        .generate()
        .unwrap();
    assert_eq!(generated.code().matches("pub struct").count(), 3);
}

#[test]
fn a_listed_file_may_be_relative_to_an_include_root() {
    let folder = Folder::with(&[("root/pkg/a.proto", "message A {}")]);
    assert!(
        shark_gen::Generator::new()
            .include(folder.path("root"))
            .file("pkg/a.proto")
            .generate()
            .is_ok()
    );
}

#[test]
fn a_package_that_is_not_imported_hides_nothing() {
    let folder = Folder::with(&[
        (
            "money.proto",
            "syntax = 'proto3'; package shop.common; message Money { int64 cents = 1; }",
        ),
        (
            "a_note.proto",
            "syntax = 'proto3'; package shop.orders.common; message Money { string text = 1; }",
        ),
        (
            "order.proto",
            "syntax = 'proto3'; package shop.orders; import 'money.proto'; message Order { common.Money total = 1; }",
        ),
    ]);
    let generated = folder
        .generator(&["a_note.proto", "order.proto"])
        .generate()
        .unwrap();
    assert!(
        generated
            .code()
            .contains("total: Option<super::common::Money>"),
        "{}",
        generated.code()
    );
}

#[test]
fn presence_gives_an_option_and_an_accessor() {
    let schema = r#"syntax = "proto2"; message A {
        optional int32 tries = 1 [default = 3]; optional string name = 2 [default = "x"];
        optional bytes check = 3 [default = "k"]; optional bool off = 4 [default = false]; required int32 id = 5 [default = 1];
    }"#;
    let folder = Folder::with(&[("app.proto", schema)]);
    insta::assert_snapshot!(
        folder
            .generator(&["app.proto"])
            .presence(true)
            .generate()
            .unwrap()
            .code()
    );
}
