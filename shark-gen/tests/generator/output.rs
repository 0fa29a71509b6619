use crate::support::{Folder, PROTO2, generate};

const BASE: &str = "syntax = \"proto3\";\npackage db.mariadb;\nmessage Connection { message Pool {} enum Mode { PLAIN = 0; } }";
const APP: &str = "syntax = \"proto3\";\npackage app;\nimport \"base.proto\";\n\
                   message App { db.mariadb.Connection db = 1; db.mariadb.Connection.Mode mode = 2; }";

#[test]
fn reads_like_hand_written_code() {
    let schema = r#"
        package my.app;
        import "google/protobuf/duration.proto";

        /// A service.
        message Service {
          /// See [the manual].
          required string name = 1 [(shark.idl.shark_field) = { length: "[1, 64]", env: "NAME", flag: { short: "n" } }];
          required uint32 listenPort = 2 [default = 8080];
          optional LogLevel level = 3 [default = LOG_LEVEL_INFO];
          optional google.protobuf.Duration timeout = 4 [(shark.idl.shark_field) = { default: "30s", range: "(0s, 1m]" }];
          optional string token = 5 [(shark.idl.shark_field).secret = true];
          map<uint32, Page> pages = 6;
          /// Where state is kept.
          oneof store {
            string path = 7;
            Service upstream = 8;
          }
          message Page {
            repeated string lines = 1 [(shark.idl.shark_field) = { append: true, alias: "text" }];
          }
        }

        enum LogLevel {
          /// Everything.
          LOG_LEVEL_DEBUG = 0;
          LOG_LEVEL_INFO = 1;
        }"#;
    insta::assert_snapshot!(generate(format!("{PROTO2}{schema}")).unwrap().code());
}

#[test]
fn the_order_of_the_files_does_not_matter() {
    let folder = Folder::with(&[
        ("a/base.proto", BASE),
        ("b/app.proto", APP),
        ("b/more.proto", "package app; message APP {}"),
    ]);
    let code = |files| {
        folder
            .generator(files)
            .generate()
            .unwrap()
            .code()
            .to_owned()
    };
    assert_eq!(
        code(&["a/base.proto", "b/app.proto", "b/more.proto"]),
        code(&["b/more.proto", "b/app.proto", "a/base.proto"])
    );
}

#[test]
fn an_extern_package_is_used_and_not_generated() {
    let folder = Folder::with(&[("base.proto", BASE), ("app.proto", APP)]);
    for (package, path) in [
        ("db.mariadb", "::common::db::mariadb"),
        (".db", "::common::db"),
    ] {
        let generated = folder
            .generator(&["app.proto"])
            .extern_package(package, path)
            .generate()
            .unwrap();
        assert!(
            generated
                .code()
                .contains("pub db: Option<::common::db::mariadb::Connection>,")
        );
        assert!(
            generated
                .code()
                .contains("pub mode: ::common::db::mariadb::connection::Mode,")
        );
        assert!(!generated.code().contains("struct Connection"));
    }
    let error = folder
        .generator(&["app.proto"])
        .extern_package("db.maria", "::common")
        .generate()
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "error: extern_package(\"db.maria\"): no schema that was read has this package"
    );
}

#[test]
fn an_import_that_only_defines_options_is_not_generated() {
    let options = "syntax = \"proto2\"; import \"google/protobuf/descriptor.proto\";\n\
                   message Note { optional string text = 1; }\nextend google.protobuf.FileOptions { optional Note note = 50000; }";
    let folder = Folder::with(&[
        ("options.proto", options),
        (
            "app.proto",
            "import \"options.proto\"; option (note).text = \"x\"; message App {}",
        ),
    ]);
    let generated = folder.generator(&["app.proto"]).generate().unwrap();
    assert_eq!(generated.code().matches("pub struct").count(), 1);
}

#[test]
fn unchanged_output_is_left_alone() {
    let folder = Folder::with(&[("base.proto", BASE)]);
    let run = || {
        folder
            .generator(&["base.proto"])
            .out_dir(folder.path("out"))
            .run()
            .unwrap()
    };
    let output = || {
        std::fs::File::options()
            .append(true)
            .open(folder.path("out/mod.rs"))
            .unwrap()
    };
    run();
    output().set_modified(std::time::UNIX_EPOCH).unwrap();
    run();
    assert_eq!(
        output().metadata().unwrap().modified().unwrap(),
        std::time::UNIX_EPOCH
    );
    folder.write("base.proto", BASE.replace("Pool", "Lake"));
    run();
    assert!(
        std::fs::read_to_string(folder.path("out/mod.rs"))
            .unwrap()
            .contains("Lake")
    );
}
