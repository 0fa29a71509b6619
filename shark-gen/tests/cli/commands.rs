use crate::support::{SCHEMA, Shell};

#[test]
fn check() {
    let shell = Shell::new();
    shell.write("good.toml", "name = 'api'\ntimeout = '1s'");
    shell.write("bad.yaml", "name: db\nmaxConns: 100");
    insta::assert_snapshot!(shell.transcript(&[
        ("check -s app.proto good.toml", ""),
        ("check -s app.proto bad.yaml typo.toml good.toml", ""),
        ("check -s app.proto -m Db --format report -", "prot = 1"),
        (
            "check -s app.proto -m .app.Db --allow-unknown --from json -",
            "{\"prot\": 1}"
        ),
        (
            "check -s app.proto --format json good.toml -",
            "nmae = 'api'"
        ),
    ]));
}

#[test]
fn wrong_calls_and_bad_schemas() {
    let shell = Shell::new();
    shell.write("two.proto", "message A {} message B {}");
    shell.write("bad.proto", "message A { optional Missing a = 1; }");
    insta::assert_snapshot!(shell.transcript(&[
        ("check app.toml", ""),
        ("init -s two.proto", ""),
        ("init -s app.proto -m Servise", ""),
        ("init -s bad.proto", ""),
        ("set -s app.proto app.toml db.password hunter2", ""),
        ("convert -s app.proto - --to toml", ""),
    ]));
}

#[test]
fn help() {
    insta::assert_snapshot!(Shell::new().transcript(&[("--help", ""), ("set --help", "")]));
}

#[test]
fn init_then_set_fills_in_a_template() {
    let shell = Shell::new();
    let template = String::from_utf8(shell.pipe("init -s app.proto", "").stdout).unwrap();
    shell.write("app.toml", &template);
    let transcript = shell.transcript(&[
        ("init -s app.proto --required", ""),
        (
            "set -s app.proto app.toml db.port=5432 replicas[0].port=1",
            "",
        ),
        ("set -s app.proto app.toml max_conns=100", ""),
        ("set -s app.proto app.toml name=api db.password=a=b", ""),
        ("set -s app.proto app.toml --remove name", ""),
        (
            "set -s app.proto - --remove prot pool=4",
            "name = 'web' # kept\nprot = 1\n",
        ),
    ]);
    let edited = shell.read("app.toml");
    let (comments, live): (Vec<_>, Vec<_>) = edited
        .lines()
        .enumerate()
        .partition(|(_, line)| line.is_empty() || line.starts_with('#'));
    let mut comments = comments.iter();
    assert!(
        template
            .lines()
            .all(|line| comments.any(|(_, comment)| *comment == line))
    );
    let lines: Vec<_> = edited.lines().collect();
    let in_context: String = live
        .iter()
        .map(|(number, line)| format!("{}\n{line}\n", lines[number - 1]))
        .collect();
    insta::assert_snapshot!(format!("{transcript}\n{in_context}"));
}

#[test]
fn explain() {
    let shell = Shell::new();
    shell.write(
        "a.toml",
        "name = 'api'\n[db]\nport = 5432\npassword = 'hunter2'",
    );
    insta::assert_snapshot!(shell.transcript(&[
        ("explain -s app.proto a.toml - --env DEMO", "name = 'web'"),
        ("explain -s app.proto -", "name = 'db'")
    ]));
}

#[test]
fn docs() {
    insta::assert_snapshot!(Shell::new().transcript(&[("docs -s app.proto", "")]));
}

#[test]
fn json_schema() {
    insta::assert_snapshot!(Shell::new().transcript(&[("schema -s app.proto", "")]));
}

#[test]
fn gen_check_fails_when_the_code_is_stale() {
    let shell = Shell::new();
    let status = |line| shell.pipe(line, "").status.code();
    assert_eq!(status("gen -o out --check app.proto"), Some(1));
    assert!(!shell.path("out").exists());
    assert_eq!(
        (
            status("gen -o out app.proto"),
            status("gen -o out --check app.proto")
        ),
        (Some(0), Some(0))
    );
    shell.write("app.proto", SCHEMA.replace("A database.", "A server."));
    assert_eq!(status("gen -o out --check app.proto"), Some(1));
    assert!(shell.read("out/mod.rs").contains("A database."));
}

#[test]
fn completions_name_the_commands() {
    for name in ["bash", "zsh", "fish"] {
        assert!(
            String::from_utf8(Shell::new().pipe(&format!("completions {name}"), "").stdout)
                .unwrap()
                .contains("breaking")
        );
    }
}

#[test]
fn no_command_prints_a_secret_default() {
    let shell = Shell::new();
    let schema = "syntax = 'proto3'; import 'shark/idl/shark_options.proto';\n\
                  message C { string key = 1 [@secret = true, @default = 'MARKER']; Login login = 2 [@secret = true]; }\n\
                  message Login { string word = 1 [@default = 'MARKER']; }";
    let schema = schema.replace('@', "(shark.idl.shark_field).");
    shell.write("c.proto", &schema);
    shell.write("old.proto", schema.replace("MARKER", "MARKER-0"));
    for command in [
        "init",
        "schema",
        "docs",
        "breaking --against old.proto",
        "explain -",
    ] {
        let output = shell.pipe(&format!("{command} -s c.proto"), "[login]");
        assert!(
            !output.stdout.is_empty()
                && !String::from_utf8([output.stdout, output.stderr].concat())
                    .unwrap()
                    .contains("MARKER"),
            "{command}"
        );
    }
}

#[test]
fn every_source_is_a_flag() {
    let shell = Shell::new();
    shell.write("conf.d/a.toml", "name = '${NAME:-api}'");
    shell.write("secrets/db_password", "hunter2\n");
    shell.write(".env", "DEMO_MAX_CONNS=4\nDEMO_DB__PORT=1");
    let layers = "-s app.proto --dir conf.d --secrets-dir secrets --env DEMO --env-file .env --env-separator __ --interpolate";
    let transcript = shell.transcript(&[
        (&format!("explain {layers}"), ""),
        (&format!("check {layers}"), ""),
    ]);
    insta::assert_snapshot!(transcript.replace(std::path::MAIN_SEPARATOR, "/"));
}

#[test]
fn a_schema_that_is_saved_oddly_is_told_so() {
    let shell = Shell::new();
    shell.write("latin.proto", b"// Gr\xfc\xdfe\nmessage M {}");
    shell.write("mac.proto", "// A config.\rmessage M {}\r");
    shell.write("huge.proto", " ".repeat(17 << 20));
    let commands = ["latin", "mac", "huge"].map(|name| format!("check -s {name}.proto -"));
    insta::assert_snapshot!(shell.transcript(&commands.each_ref().map(|line| (line.as_str(), ""))));
}

#[test]
fn edits_at_the_same_time_are_all_kept() {
    let shell = Shell::new();
    shell.write("map.proto", "message M { map<string, int32> m = 1; }");
    shell.write("app.toml", "[m]\n");
    let children: Vec<_> = (0..8)
        .map(|key| {
            shell
                .command(&format!("set -s map.proto app.toml m.k{key}=1"))
                .spawn()
                .unwrap()
        })
        .collect();
    assert!(
        children
            .into_iter()
            .all(|child| child.wait_with_output().unwrap().status.success())
    );
    assert_eq!(shell.read("app.toml").lines().count(), 9);
}

#[test]
fn a_folder_is_not_taken_for_a_file() {
    let shell = Shell::new();
    shell.write("conf.toml/a", "");
    let output = shell.pipe("check -s app.proto conf.toml", "");
    assert!(String::from_utf8_lossy(&output.stderr).contains("a folder"));
}
