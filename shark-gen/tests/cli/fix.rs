//! `shark check --fix`

use crate::slips::{CORPUS, SCHEMA, verdicts, written};
use crate::support::Shell;

#[test]
fn a_certain_fix_mends_its_slip_and_no_other_changes_anything() {
    for (format, corpus) in CORPUS {
        let shell = Shell::new();
        let slips = written(&shell, format, corpus);
        let (before, after) = (verdicts(&shell, "", &slips), verdicts(&shell, "--fix", &slips));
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
                dbb.host = 1.10\ndbb.port = 1\n[backends]\nhost = 'a'\n";
    shell.write("c.proto", SCHEMA);
    shell.write("c.toml", text);
    let shown = shell.transcript(&[("check -s c.proto c.toml --diff", "")]);
    assert_eq!(shell.read("c.toml"), text);
    let fixed = shell.transcript(&[("check -s c.proto c.toml --fix", ""), ("check -s c.proto c.toml --fix", "")]);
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
        let shown = shell
            .transcript(&[("check -s app.proto c.toml --format json", ""), ("check -s app.proto c.toml --fix", "")]);
        assert!(shown.contains("c.toml: ok") && !shown.contains("hunter"), "{shown}");
        assert!(shell.read("c.toml").contains("hunter2"));
    }
}
