//! Where a schema's imports are found, and what is said when one is not.

use crate::support::Shell;

const MAIN: &str = "syntax = 'proto3'; import 'example.com/shop/api/common.proto'; message Main { Common common = 1; }";
const COMMON: &str = "syntax = 'proto3'; message Common { int32 size = 1; }";

#[test]
fn a_missing_import_says_how_to_supply_it() {
    let shell = Shell::new();
    shell.write("api/main.proto", MAIN);
    let check = |flags: &str| {
        shell.transcript(&[(
            &format!("check -s api/main.proto {flags}-"),
            "common.size = 1",
        )])
    };
    let mut shown = check("");
    shell.write("api/common.proto", COMMON);
    shown += &(check("") + &check("-I example.com/shop=. "));
    shell.write("vendor/example.com/shop/api/common.proto", COMMON);
    shown += &(check("") + &check("-I vendor "));
    insta::assert_snapshot!(shown);
}

#[test]
fn bufs_modules_are_include_roots() {
    let files = [
        (
            "buf.yaml",
            "version: v2\nmodules:\n  - path: api\n  - path: vendor\n    name: x\nlint: {use: [STANDARD]}",
        ),
        (
            "buf.yaml",
            "version: v1beta1\nbuild: {roots: [api, vendor]}",
        ),
        ("buf.work.yaml", "version: v1\ndirectories: [api, vendor]"),
    ];
    for (name, text) in files {
        let shell = Shell::new();
        shell.write("api/shop/main.proto", MAIN);
        shell.write("vendor/example.com/shop/api/common.proto", COMMON);
        assert!(
            !shell
                .pipe("check -s api/shop/main.proto -", "")
                .status
                .success()
        );
        shell.write(name, text);
        assert!(
            shell
                .pipe("check -s api/shop/main.proto -", "")
                .status
                .success(),
            "{text}"
        );
        assert!(
            shell
                .pipe("gen api/shop/main.proto -o out", "")
                .status
                .success(),
            "{text}"
        );
    }
}

#[test]
fn a_descriptor_set_is_known_by_its_content() {
    let shell = Shell::new();
    let file = protox::file::File::from_source("common.proto", COMMON).unwrap();
    let set = prost_reflect::prost_types::FileDescriptorSet {
        file: vec![file.file_descriptor_proto().clone()],
    };
    shell.write("image", prost::Message::encode_to_vec(&set));
    shell.write("text", format!("\n{COMMON}"));
    assert!(shell.pipe("check -s image -", "size = 1").status.success());
    assert!(shell.pipe("check -s text -", "size = 1").status.success());
}

#[test]
fn a_broken_file_of_a_folder_fails_only_what_needs_it() {
    let shell = Shell::new();
    shell.write("types/common.proto", COMMON);
    shell.write(
        "types/broken.proto",
        "syntax = 'proto3'; package b;\nmessage Broken { Gone gone = 1; }",
    );
    let commands = [
        (
            "check -s app.proto -s types -",
            "name = 'api'\nplugin = { '@type' = 'x/Common', size = 1 }",
        ),
        (
            "check -s app.proto -s types -",
            "name = 'api'\nplugin = { '@type' = 'x/b.Broken' }",
        ),
        ("check -s types -m Broken -", ""),
        ("check -s types -", ""),
    ];
    insta::assert_snapshot!(shell.transcript(&commands));
}

#[test]
fn an_edition_that_protoc_refuses_still_generates() {
    let shell = Shell::new();
    shell.write(
        "e.proto",
        "edition='2023';\nmessage M {\n  optional int32 a = 1;\n  reserved a;\n}",
    );
    insta::assert_snapshot!(shell.transcript(&[("gen e.proto -o out", "")]));
}
