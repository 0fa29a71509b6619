//! Protobuf's text format: headers, extension fields and fixes.

use crate::support::Shell;

const BASE: &str = "syntax = 'proto2'; package p; message Graph { repeated Node node = 1; optional string name = 2; }
    message Node { optional string name = 1; optional Options options = 2; reserved 'old'; }
    message Options { extensions 100 to max; }";
const BLUR: &str = "syntax = 'proto2'; package p; import 'protos/base.proto'; import 'shark/idl/shark_options.proto';
    message Blur { optional int32 radius = 1; extend Options { optional Blur ext = 100; } }
    extend Options { optional int32 level = 101 [(shark.idl.shark_field).range = '[1, 9]']; }";

fn shell() -> Shell {
    let shell = Shell::new();
    shell.write("protos/base.proto", BASE);
    shell.write("protos/blur.proto", BLUR);
    shell
}

#[test]
fn a_header_names_the_schema_and_extension_fields_are_checked() {
    let shell = shell();
    let header = "# proto-file: protos/base.proto\n# proto-import: protos/blur.proto\n# proto-message: Graph\n";
    shell.write(
        "graphs/good.pbtxt",
        format!("{header}node {{ old: 1 options {{ [p.Blur.ext] {{ radius: 2 }} }} }}"),
    );
    let bad =
        "node { options { [p.Blur.ext] { radios: 2 } [p.level]: 10 [p.levle]: 1 [q.far]: 1 } }";
    shell.write("graphs/bad.pbtxt", format!("{header}{bad}"));
    shell.write("graphs/lost.pbtxt", "# proto-file: gone.proto\n");
    shell.write("graph.toml", "[[node]]\noptions = { '[p.level]' = 1 }");
    let commands = [
        "check graphs/good.pbtxt graphs/bad.pbtxt",
        "check graphs/lost.pbtxt",
        "check -s protos/base.proto graphs/good.pbtxt",
        "convert graphs/good.pbtxt --to protojson",
        "convert graphs/good.pbtxt --to toml",
        "check -I . -s protos/blur.proto -m Graph graph.toml",
        "set graphs/good.pbtxt name=a",
    ];
    insta::assert_snapshot!(shell.transcript(&commands.map(|line| (line, ""))));
}

#[test]
fn certain_fixes_are_made_and_others_are_not() {
    let shell = shell();
    shell.write(
        "shark.toml",
        "[[configs]]\nfiles = ['*.cfg']\nformat = 'txtpb'\nschema = 'protos/base.proto'",
    );
    shell.write(
        "a.cfg",
        "// The graph\nname = main\nnode { name 'a' }\nnodde { name: 'b' }\nnode [{} {},]\n",
    );
    assert!(shell.pipe("check --fix", "").status.success());
    assert_eq!(
        shell.read("a.cfg"),
        "# The graph\nname: \"main\"\nnode { name: 'a' }\nnode { name: 'b' }\nnode [{}, {}]\n"
    );

    for unclear in [
        "name: 'a\nnode { name = 'b' }\n",
        "node { name = 'b'\n",
        "// name: 'a'\n",
        "// node { name: 'a' }\n",
        "name: 'a' name: 'b'\n",
        "name: issue#42\n",
        "name: null\n",
        "name: a:",
        "node { name: b:}",
    ] {
        shell.write("a.cfg", unclear);
        assert!(!shell.pipe("check --fix", "").status.success());
        assert_eq!(shell.read("a.cfg"), unclear);
    }
}

const LOOSE: &str = "\
syntax = 'proto3';
import 'google/protobuf/any.proto';
import 'google/protobuf/struct.proto';
message Loose {
  repeated string tags = 1;
  repeated int32 sizes = 2;
  bytes data = 3;
  map<string, string> labels = 4;
  google.protobuf.Value free = 5;
  google.protobuf.Any any = 6;
}";

#[test]
fn a_fix_does_not_split_a_value_or_change_its_bytes() {
    let shell = shell();
    shell.write("loose.proto", LOOSE);
    for unclear in ["tags: [New York, Paris]", "sizes: [10 000]", "data: 0xFF"] {
        shell.write("a.txtpb", unclear);
        assert!(
            !shell
                .pipe("check --fix -s loose.proto a.txtpb", "")
                .status
                .success()
        );
        assert_eq!(shell.read("a.txtpb"), unclear);
    }
}

#[test]
fn what_is_unchecked_or_would_be_lost_is_told() {
    let shell = shell();
    shell.write("loose.proto", LOOSE);
    let passes = |command: &str, text: &str| {
        shell
            .pipe(&format!("{command} -s loose.proto"), text)
            .status
            .success()
    };
    assert!(!passes(
        "check - --from txtpb --strict",
        "any { type_url: 'a/Loose' value: '\\xff' }"
    ));
    assert!(!passes(
        "convert - --from txtpb --to toml",
        "free { null_value: NULL_VALUE }"
    ));
    assert!(passes(
        "convert - --from txtpb --to json",
        "free { null_value: NULL_VALUE }"
    ));

    let canonical = "check - --from yaml --canonical";
    assert!(passes(
        canonical,
        "tags: [1.2.3, 'no', a:1, '12:30']\nlabels: {'no': a}\nfree: {a: [1, true, null, 'no']}"
    ));
    for misread in [
        "labels: {a: null}",
        "labels: {no: a}",
        "labels: {1.10: a}",
        "tags: [2001-01-01]",
        "tags: [12:30]",
        "tags: [1_000]",
        "free: {a: [no]}",
    ] {
        assert!(
            passes("check - --from yaml", misread) && !passes(canonical, misread),
            "{misread}"
        );
    }
}
