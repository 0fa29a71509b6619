use crate::support::Shell;

/// The report for a message whose body changes from `old` to `new`. `@` opens Shark's options.
fn report(old: &str, new: &str) -> (Option<i32>, String) {
    let shell = Shell::new();
    for (name, body) in [("old.proto", old), ("new.proto", new)] {
        let body = body.replace('@', "(shark.idl.shark_field).");
        shell.write(
            name,
            format!("syntax = \"proto2\"; import \"shark/idl/shark_options.proto\"; message M {{ {body} }}"),
        );
    }
    let output = shell.pipe("breaking -s new.proto --against old.proto", "");
    (
        output.status.code(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

#[test]
fn harmless_changes_pass() {
    for (old, new) in [
        (
            "optional M m = 1;",
            "optional M m = 1; optional int32 b = 2 [default = 1]; repeated M c = 3;",
        ),
        (
            "optional int32 a = 1;",
            "optional int64 b = 1 [@alias = 'a'];",
        ),
        (
            "optional int32 a = 1 [@range = '(0, 9]'];",
            "optional int32 a = 1 [@range = '[1, 10)', @deny = '0'];",
        ),
        (
            "optional int32 a_b = 1;",
            "optional int32 c = 1 [@alias = 'a_b'];",
        ),
        (
            "optional uint32 a = 1;",
            "optional uint32 a = 1 [@range = '[0, )'];",
        ),
        (
            "optional string a = 1 [@allow = 'ab'];",
            "optional string a = 1 [@pattern = '^a', @length = '[2, 2]'];",
        ),
        (
            "optional string a = 1 [@prefix = 'ab', @format = 'ipv4'];",
            "optional string a = 1 [@prefix = 'a', @format = 'ip'];",
        ),
        (
            "oneof k { int32 a = 1; int32 b = 2; }",
            "optional int32 a = 1; oneof k { int32 b = 2; int32 c = 3; }",
        ),
        (
            "enum E { A = 0; } optional E e = 1;",
            "enum F { option allow_alias = true; B = 0; A = 0; C = 1; } optional F e = 1;",
        ),
    ] {
        let (status, report) = report(old, new);
        assert_eq!(status, Some(0), "{new}\n{report}");
    }
}

#[test]
fn each_break_is_named() {
    let reports = [
        ("", "required int32 a = 1;"),
        (
            "optional int32 a_b = 1;",
            "optional int32 a_b = 1 [json_name = 'c'];",
        ),
        (
            "optional string a = 1 [@pattern = 'a'];",
            "optional string a = 1 [@pattern = 'a|b'];",
        ),
        (
            "option (shark.idl.shark_message).allow_unknown = true;",
            "optional int32 a = 1;",
        ),
        (
            "optional int32 a = 1;",
            "optional int32 a = 1 [@is_required = true];",
        ),
        (
            "optional int32 a = 1; optional int32 b = 2 [@alias = 'old'];",
            "optional int32 c = 1; optional int32 b = 2;",
        ),
        (
            "optional int32 a = 1 [default = 1]; optional bool b = 2;",
            "optional int32 a = 1 [default = 2]; optional bool b = 2 [default = true];",
        ),
        (
            "optional int64 a = 1; optional string b = 2;",
            "optional int32 a = 1; repeated string b = 2;",
        ),
        (
            "optional double a = 1 [@range = '[0, 1]'];",
            "optional double a = 1 [@range = '(0, 1]'];",
        ),
        (
            "map<string, string> a = 1;",
            "map<string, string> a = 1 [@each.length = '[1, )', @keys.prefix = 'x'];",
        ),
        (
            "optional string a = 1 [@format = 'uri', @skip_zero = true];",
            "optional string a = 1 [@format = 'uri'];",
        ),
        (
            "enum E { A = 0; B = 1; C = 2; } optional E e = 1;",
            "enum E { A = 0; X = 1; C = 3; } optional E e = 1;",
        ),
        (
            "optional int32 a = 1; optional int32 b = 2;",
            "oneof k { int32 a = 1; int32 b = 2; }",
        ),
        (
            "optional int32 a = 1; reserved 3;",
            "optional int32 a = 2; optional int32 b = 3;",
        ),
    ];
    let reports = reports.map(|(old, new)| {
        let (status, report) = report(old, new);
        assert_eq!(status, Some(1), "{new}\n{report}");
        format!("- {old}\n+ {new}\n{report}")
    });
    insta::assert_snapshot!(reports.join("\n"));
}

#[test]
fn each_side_has_its_own_imports() {
    let shell = Shell::new();
    for (version, port) in [("v1", 1), ("v2", 2)] {
        shell.write(
            &format!("{version}/proto/app/main.proto"),
            "import \"lib/db.proto\"; message App { optional Db db = 1; }",
        );
        shell.write(
            &format!("{version}/proto/lib/db.proto"),
            format!("message Db {{ optional int32 port = {port} [default = {port}]; }}"),
        );
    }
    let command =
        "breaking -I v2/proto -s v2/proto/app/main.proto --against v1/proto/app/main.proto";
    insta::assert_snapshot!(
        shell.transcript(&[(command, ""), (&format!("{command} --config-only"), "")])
    );
}
