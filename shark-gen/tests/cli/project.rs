//! `shark.toml`, and the files that start and describe a config.

use crate::slips::SCHEMA;
use crate::support::Shell;

#[test]
fn with_shark_toml_no_command_needs_a_schema() {
    let shell = Shell::new();
    let groups = "[[configs]]\nfiles = ['etc/**/*.toml']\nschema = 'proto/c.proto'\nmessage = 'Config'\n\
                  [[configs]]\nfiles = ['db.yaml']\nschema = 'app.proto'\nmessage = 'app.Db'\n";
    shell.write("shark.toml", groups);
    shell.write("proto/c.proto", SCHEMA);
    shell.write("etc/a.toml", "port = 9090");
    shell.write("etc/b/b,1.toml", "name = 'a'\nport = '9%'");
    shell.write("db.yaml", "port: 1");
    let commands = [
        "check",
        "check --format github",
        "set etc/a.toml name=a",
        "explain db.yaml",
        "init",
        "init -m Config --brief",
        "docs -m Config",
    ];
    let shown = shell.transcript(&commands.map(|line| (line, "")));
    shell.write("shark.toml", groups.replace("db.yaml", "gone.yaml"));
    let from_below = shell
        .command("check")
        .current_dir(shell.path("etc"))
        .output()
        .unwrap();
    insta::assert_snapshot!(shown + &String::from_utf8(from_below.stderr).unwrap());
}

#[test]
fn uncommenting_one_line_of_a_starter_file_sets_its_own_key() {
    let shell = Shell::new();
    shell.write("c.proto", SCHEMA);
    for flags in ["", "--brief"] {
        let template =
            String::from_utf8(shell.pipe(&format!("init -s c.proto {flags}"), "").stdout).unwrap();
        let mut keys = Vec::new();
        for line in template
            .lines()
            .filter(|line| line.starts_with("# ") && line.contains(" = "))
        {
            let table = shell.pipe(
                "explain -s c.proto -",
                template.replace(&format!("\n{line}\n"), &format!("\n{}\n", &line[2..])),
            );
            let table = String::from_utf8(table.stdout).unwrap();
            keys.extend(
                table
                    .lines()
                    .filter(|row| row.contains("<stdin>"))
                    .map(|row| row.split(' ').next().unwrap().to_owned()),
            );
        }
        let expected = "name port tags max_body debug ratio level timeout db.host db.port backends[0].host backends[0].port";
        assert_eq!(keys.join(" "), expected);
    }
}

fn with_overlays() -> Shell {
    let shell = Shell::new();
    let schema = "syntax = 'proto2'; enum Level { LOW = 0; HIGH = 1; } message App { required string name = 1; required uint32 port = 2; \
                  optional Level level = 3; repeated string hosts = 4; }";
    shell.write("c.proto", schema);
    let group = "files = ['*.toml']\nschema = 'c.proto'\nbase = ['base.toml']\ninterpolate = true\nextends = 'extends'\nallow_unknown = true";
    shell.write("shark.toml", format!("[[configs]]\n{group}"));
    shell.write("base.toml", "name = 'shop'\nhosts = ['a']\n");
    shell
}

#[test]
fn a_group_says_how_its_files_are_loaded() {
    let shell = with_overlays();
    shell.write("live.toml", "port = '${ONLY_IN_PRODUCTION}'\nother = 1\n");
    shell.write(
        "test.toml",
        "extends = 'live.toml'\nlevel = '${DEMO_DB_PORT}'\n",
    );
    let commands = [
        "check",
        "set test.toml level=HIGH name=${NAME}",
        "set test.toml port=-1",
        "set test.toml hosts[0]=b",
        "set live.toml --remove port",
        "check test.toml",
        "check shark.toml",
    ];
    insta::assert_snapshot!(
        shell.transcript(&commands.map(|line| (line, ""))) + &shell.read("test.toml")
    );
}

#[test]
fn a_fix_of_an_overlay_leaves_its_base_and_its_variables() {
    let shell = with_overlays();
    shell.write("base.toml", "name = 'shop'\nhosts = 'a'\n");
    shell.write("live.toml", "port = '80'\nlevel = '${NOT_SET:-low}'\n");
    shell.pipe("check --fix live.toml", "");
    assert_eq!(
        shell.read("live.toml"),
        "port = 80\nlevel = '${NOT_SET:-low}'\n"
    );
    assert_eq!(shell.read("base.toml"), "name = 'shop'\nhosts = 'a'\n");
}

#[test]
fn a_bare_check_goes_into_nested_projects_of_the_same_repository() {
    let shell = Shell::new();
    shell.write(".git/HEAD", "");
    shell.write(".gitignore", "built\n");
    shell.write("vendored/.git", "gitdir: elsewhere");
    for folder in [".", "a/b", ".hidden", "built", "vendored"] {
        shell.write(
            &format!("{folder}/shark.toml"),
            "[[configs]]\nfiles = ['app.toml']\nschema = 'c.proto'",
        );
        shell.write(
            &format!("{folder}/c.proto"),
            "message App { optional uint32 port = 1; }",
        );
        shell.write(
            &format!("{folder}/app.toml"),
            if folder == "." { "" } else { "port = -1" },
        );
    }
    let output = shell.pipe("check", "");
    let told = String::from_utf8(output.stderr).unwrap();
    assert!(
        !output.status.success()
            && told.lines().count() == 1
            && told.replace('\\', "/").starts_with("a/b/app.toml:1:8"),
        "{told}"
    );
}
