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
    let from_below = shell.command("check").current_dir(shell.path("etc")).output().unwrap();
    insta::assert_snapshot!(shown + &String::from_utf8(from_below.stderr).unwrap());
}

#[test]
fn uncommenting_one_line_of_a_starter_file_sets_its_own_key() {
    let shell = Shell::new();
    shell.write("c.proto", SCHEMA);
    for flags in ["", "--brief"] {
        let template = String::from_utf8(shell.pipe(&format!("init -s c.proto {flags}"), "").stdout).unwrap();
        let mut keys = Vec::new();
        for line in template.lines().filter(|line| line.starts_with("# ") && line.contains(" = ")) {
            let table = shell
                .pipe("explain -s c.proto -", template.replace(&format!("\n{line}\n"), &format!("\n{}\n", &line[2..])));
            let table = String::from_utf8(table.stdout).unwrap();
            keys.extend(
                table
                    .lines()
                    .filter(|row| row.contains("<stdin>"))
                    .map(|row| row.split(' ').next().unwrap().to_owned()),
            );
        }
        let expected =
            "name port tags max_body debug ratio level timeout db.host db.port backends[0].host backends[0].port";
        assert_eq!(keys.join(" "), expected);
    }
}
