//! YAML streams, `at`, `when` and `canonical`.

use crate::support::Shell;

const GROUPS: &str = "\
[[configs]]
files = ['*.yaml']
schema = 'app.proto'
message = 'Service'
when = { kind = 'Service', meta.team = ['a', 'b'] }
at = 'spec'
canonical = true

[[configs]]
files = ['*.yaml']
schema = 'app.proto'
message = 'Db'
when = { kind = 'Db' }
at = 'spec'
";
const STREAM: &str = "\
# Three objects.
kind: Other
spec: {prot: 1}
---
kind: Service
meta: {team: b}
spec:
  name: api
  maxConns: 2
...
%YAML 1.2
--- # the database
kind: Db
spec:
  port: 1
---
";

fn shell() -> Shell {
    let shell = Shell::new();
    shell.write("shark.toml", GROUPS);
    shell.write("all.yaml", STREAM);
    shell
}

#[test]
fn each_document_is_judged_by_its_own_group_on_the_files_own_lines() {
    let shell = shell();
    shell.write("other.yaml", "kind: Other\n");
    let mut shown = shell.transcript(&[("check", ""), ("check other.yaml", "")]);
    let damaged = STREAM
        .replace("maxConns", "pool")
        .replace("  port: 1", "  prot: 1\n  password: 7: 8");
    shell.write("all.yaml", damaged + "kind: Db\n");
    shown += &shell.transcript(&[("check -q", ""), ("check -q --diff", "")]);
    shell.write("all.yaml", STREAM);
    shell.write(
        "shark.toml",
        GROUPS.replace("kind = 'Db'", "kind = 'Database'"),
    );
    shown += &shell.transcript(&[("check -q", ""), ("check other.yaml", "")]);
    insta::assert_snapshot!(shown);
}

#[test]
fn a_fix_changes_only_the_documents_of_a_group() {
    let shell = shell();
    shell.write(
        "all.yaml",
        STREAM
            .replace("port: 1", "prot: 1")
            .replace("name:", "Name:")
            .replace('\n', "\r\n"),
    );
    let verdict: serde_json::Value =
        serde_json::from_slice(&shell.pipe("check --format json", "").stdout).unwrap();
    let edit = &verdict["files"][0]["problems"][1]["edits"][0];
    let range = edit["start"].as_u64().unwrap() as usize..edit["end"].as_u64().unwrap() as usize;
    assert_eq!(&shell.read("all.yaml")[range], "prot");
    assert!(shell.pipe("check --fix", "").status.success());
    assert_eq!(shell.read("all.yaml"), STREAM.replace('\n', "\r\n"));
}

#[test]
fn a_stream_that_nothing_expects_is_a_warning() {
    let shell = Shell::new();
    let stream = "port: 1\n---\nport: 2\n";
    let commands = [
        ("check -s app.proto -m Db --from yaml -", stream),
        ("check -s app.proto -m Db --from yaml --strict -", stream),
        (
            "check -s app.proto -m Db --from yaml --strict --at spec -",
            "spec: {port: 1}\n---\nspec: {}\n---\nport: 2\n",
        ),
        ("set -s app.proto -m Db --from yaml - port=3", stream),
    ];
    insta::assert_snapshot!(shell.transcript(&commands));
}

#[test]
fn set_edits_the_one_document_that_is_chosen() {
    let shell = shell();
    assert!(!shell.pipe("set all.yaml port=2", "").status.success());
    shell.write("shark.toml", GROUPS.split("\n\n").next().unwrap());
    assert!(!shell.pipe("set all.yaml timeout=5m", "").status.success());
    assert!(
        shell
            .pipe(
                "set all.yaml max_conns=4 upstream.name=web upstream.max_conns=6",
                ""
            )
            .status
            .success()
    );
    let edited = "maxConns: 4\n  upstream:\n    name: web\n    maxConns: 6";
    assert_eq!(
        shell.read("all.yaml"),
        STREAM.replace("maxConns: 2", edited)
    );
}

#[test]
fn converting_from_protobufs_json_warns_of_other_spellings() {
    let output = Shell::new().pipe(
        "convert -s app.proto --from protojson --to json -",
        r#"{"timeout": "5m"}"#,
    );
    assert!(output.status.success());
    assert!(
        String::from_utf8(output.stderr)
            .unwrap()
            .contains(r#"write "300s""#)
    );
}
