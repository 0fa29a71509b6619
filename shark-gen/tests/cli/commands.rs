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
        ("check -s app.proto -m .app.Db --allow-unknown --from json -", "{\"prot\": 1}"),
        ("check -s app.proto --format json good.toml -", "nmae = 'api'"),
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
        ("set -s app.proto app.toml db.port=5432 replicas[0].port=1", ""),
        ("set -s app.proto app.toml max_conns=100", ""),
        ("set -s app.proto app.toml name=api db.password=a=b", ""),
        ("set -s app.proto app.toml --remove name", ""),
        ("set -s app.proto - --remove prot pool=4", "name = 'web' # kept\nprot = 1\n"),
    ]);
    let edited = shell.read("app.toml");
    let (comments, live): (Vec<_>, Vec<_>) =
        edited.lines().enumerate().partition(|(_, line)| line.is_empty() || line.starts_with('#'));
    assert!(comments.iter().map(|(_, line)| *line).eq(template.lines()));
    let lines: Vec<_> = edited.lines().collect();
    let in_context: String = live.iter().map(|(number, line)| format!("{}\n{line}\n", lines[number - 1])).collect();
    insta::assert_snapshot!(format!("{transcript}\n{in_context}"));
}

#[test]
fn explain() {
    let shell = Shell::new();
    shell.write("a.toml", "name = 'api'\n[db]\nport = 5432\npassword = 'hunter2'");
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
    assert_eq!((status("gen -o out app.proto"), status("gen -o out --check app.proto")), (Some(0), Some(0)));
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
