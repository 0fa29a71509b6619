//! `shark check --fix`

use crate::slips::{CORPUS, SCHEMA, verdicts, written};
use crate::support::Shell;

#[test]
fn a_certain_fix_mends_its_slip_and_no_other_changes_anything() {
    for (format, corpus) in CORPUS {
        let shell = Shell::new();
        let slips = written(&shell, format, corpus);
        let (before, after) = (
            verdicts(&shell, "", &slips),
            verdicts(&shell, "--fix", &slips),
        );
        let fixed: Vec<_> = slips.iter().map(|(name, ..)| shell.read(name)).collect();
        verdicts(&shell, "--fix", &slips);
        for (index, (name, _, text)) in slips.iter().enumerate() {
            let is_certain = before[index]["problems"][0]["certain"] == true;
            assert_eq!(
                (after[index]["ok"] == true, fixed[index] != *text),
                (is_certain, is_certain),
                "{text}\n{}",
                fixed[index]
            );
            assert_eq!(shell.read(name), fixed[index]);
        }
    }
}

#[test]
fn it_shows_what_it_does_and_what_is_left() {
    let shell = Shell::new();
    let text = "# Kept.\nnmae = “api”\nlevel = 'debug'\nport = \"80\"\nbody_limit = 1\ndebug = True\n\
                DB.host = 1.10\nDB.port = 1\n[backends]\nhost = 'a'\n";
    shell.write("c.proto", SCHEMA);
    shell.write("c.toml", text);
    let shown = shell.transcript(&[("check -s c.proto c.toml --diff", "")]);
    assert_eq!(shell.read("c.toml"), text);
    let fixed = shell.transcript(&[
        ("check -s c.proto c.toml --fix", ""),
        ("check -s c.proto c.toml --fix", ""),
    ]);
    insta::assert_snapshot!(format!("{shown}\n{fixed}\n{}", shell.read("c.toml")));
}

#[test]
fn neither_a_diff_nor_an_edit_has_a_secret_in_it() {
    let shell = Shell::new();
    for text in [
        "[db]\npasword = 'hunter2'",
        "[db]\npassword = hunter2",
        "[db]\npassword: \"hunter2\";",
        "db.password = “hunter2”",
    ] {
        shell.write("c.toml", format!("name = 'api'\n{text}"));
        let shown = shell.transcript(&[
            ("check -s app.proto c.toml --format json", ""),
            ("check -s app.proto c.toml --fix", ""),
        ]);
        assert!(
            shown.contains("c.toml: ok") && !shown.contains("hunter"),
            "{shown}"
        );
        assert!(shell.read("c.toml").contains("hunter2"));
    }
}

fn fixed(name: &str, flags: &str, text: &str) -> String {
    let shell = Shell::new();
    shell.write("c.proto", SCHEMA);
    shell.write(name, text);
    shell.pipe(&format!("check -s c.proto --fix {flags} {name}"), "");
    shell.read(name)
}

#[test]
fn a_file_that_was_only_taken_for_toml_is_not_changed() {
    for text in [
        "name: \"door\"\nport: 8080\n",
        "db {\n  host: \"h\"\n}\n",
        "[db]\nhost = localhost\n",
        "{\"port\": 8080}",
    ] {
        assert_eq!(fixed("app.conf", "", text), text);
    }
    assert_eq!(fixed("app.conf", "", "nmae = 'a'"), "nmae = 'a'");
    assert_eq!(fixed("app.conf", "--from toml", "name: 'a'"), "name = 'a'");

    let shell = Shell::new();
    shell.write("c.proto", SCHEMA);
    shell.write("a.conf", "name: door\ndebug = true\nport: 8080\n");
    let told = shell.transcript(&[("check -s c.proto a.conf", "")]);
    assert!(
        told.contains("a.conf:1:1: this does not look like TOML") && told.matches('!').count() == 1,
        "{told}"
    );
    shell.write(
        "shark.toml",
        "[[configs]]\nfiles = ['*.conf']\nschema = 'c.proto'\nformat = 'yaml'",
    );
    assert!(shell.pipe("check --fix", "").status.success());
    assert_eq!(
        shell.read("a.conf"),
        "name: door\ndebug: true\nport: 8080\n"
    );
}

#[test]
fn beside_an_error_that_stays_only_what_is_proven_is_written() {
    assert_eq!(
        fixed("c.toml", "", "debug = True\nname = <name>\n"),
        "debug = true\nname = <name>\n"
    );
    for text in [
        "name: |\n",
        "name = \"one\ndebug = True\n",
        "tags = ['a'\nnmae = 'a'\n",
        "hots = 1\n[db]\nhots = 'a'\nhost = 'b'\n",
    ] {
        assert_eq!(fixed("c.toml", "", text), text);
    }
    for text in [
        "name = a#b\n",
        "name = nul\n",
        "maxBody = 1\nmax-body = 2\n",
    ] {
        assert_eq!(fixed("c.toml", "", text), text);
    }
    assert_eq!(
        fixed("c.yaml", "", "name: &version 1.10\n"),
        "name: &version 1.10\n"
    );
    let shared = "port: &number 9090\nname: *number\n";
    assert_eq!(fixed("c.yaml", "", shared), shared);
}

#[test]
fn more_slips_than_one_reading_finds_are_all_mended() {
    let items = |quote: char| {
        (0..150)
            .map(|n| format!("{quote}{n}{quote}"))
            .collect::<Vec<_>>()
            .join(",\n")
    };
    assert_eq!(
        fixed("c.json", "", &format!("{{\"tags\": [{}]}}", items('\''))),
        format!("{{\"tags\": [{}]}}", items('"'))
    );
    let backends = |host: &str| format!("[[backends]]\nhost = {host}\n").repeat(150);
    assert_eq!(fixed("c.toml", "", &backends("a")), backends("\"a\""));
}

#[test]
fn a_report_on_several_files_ends_with_their_count() {
    let shell = Shell::new();
    shell.write("c.proto", SCHEMA);
    for (name, text) in [
        ("a.toml", ""),
        ("b.toml", "debug = True"),
        ("c.toml", "debug = True\nport = 1"),
    ] {
        shell.write(name, text);
    }
    let output = shell.pipe(
        "check -s c.proto --format report --quiet a.toml b.toml c.toml",
        "",
    );
    let told = String::from_utf8(output.stderr).unwrap();
    assert_eq!(
        told.lines().last(),
        Some("3 files checked, 2 with problems, 1 of which --fix can mend")
    );
    assert_eq!(output.stdout, b"");
    assert_eq!(
        shell
            .pipe("check -s c.proto --format report a.toml", "")
            .stderr,
        b""
    );
}
