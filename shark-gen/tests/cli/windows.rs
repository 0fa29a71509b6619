//! What a Windows user meets. tests/windows/run runs these under Wine.

#![cfg(windows)]

use std::fs;
use std::io::{BufRead, BufReader};

use crate::support::Shell;

fn output_of(shell: &Shell, line: &str) -> String {
    let output = shell.pipe(line, "");
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[test]
fn patterns_are_expanded_and_have_no_letter_case() {
    let shell = Shell::new();
    shell.write("Conf/A.TOML", "name = 'api'");
    shell.write("Conf/b.toml", "name = 'web'");
    let both = "Conf\\A.TOML: ok\nConf\\b.toml: ok\n";
    assert!(output_of(&shell, "check -s app.proto Conf\\*.toml").starts_with(both));

    shell.write(
        "Shark.toml",
        "[[configs]]\nfiles = ['c*/*.toml', '*.toml']\nschema = 'APP.PROTO'",
    );
    shell.write("c.toml", "name = 'api'");
    let whole = output_of(&shell, "check");
    assert!(
        whole.starts_with(both) && whole.matches(": ok").count() == 3,
        "{whole}"
    );
    assert!(output_of(&shell, "check CONF\\B.toml").starts_with("CONF\\B.toml: ok"));

    // The working folder is spelled in another case than the disk has.
    let from_inside = shell
        .command("check")
        .current_dir(shell.path("CONF"))
        .output()
        .unwrap();
    let text = String::from_utf8(from_inside.stdout).unwrap();
    assert!(
        text.contains("\nA.TOML: ok\n") && !text.contains("\\\\?\\"),
        "{text}"
    );
}

#[test]
fn variables_have_no_letter_case() {
    let shell = Shell::new();
    shell.write(
        "app.toml",
        "name = '${Service_Name}'\npath = '${SYSTEMROOT}'",
    );
    let mut command = shell.command("explain -s app.proto app.toml --interpolate --env APP");
    command
        .env("app_max_conns", "9")
        .env("SERVICE_name", "web")
        .env("pgPassword", "hunter2");
    let text = String::from_utf8(command.output().unwrap().stdout).unwrap();
    for part in ["APP_MAX_CONNS", "\"web\"", "PGPASSWORD", "C:\\"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn set_waits_for_a_writer_and_keeps_the_very_file() {
    let shell = Shell::new();
    shell.write("app.toml", "name = 'api'\n");
    // A file that was replaced would lose this other name, as it would its ACL.
    fs::hard_link(shell.path("app.toml"), shell.path("same.toml")).unwrap();
    let writer = fs::File::options()
        .write(true)
        .open(shell.path("app.toml"))
        .unwrap();
    let mut child = shell
        .command("set -s app.proto app.toml name=web")
        .spawn()
        .unwrap();
    let mut notice = String::new();
    BufReader::new(child.stderr.take().unwrap())
        .read_line(&mut notice)
        .unwrap();
    assert!(notice.contains("waiting"), "{notice}");
    drop(writer);
    assert!(child.wait().unwrap().success());
    assert_eq!(shell.read("same.toml"), "name = \"web\"\n");
}

#[test]
fn an_annotation_has_the_path_as_git_does() {
    let shell = Shell::new();
    shell.write("conf/a.toml", "name = 1");
    assert!(
        output_of(&shell, "check -s app.proto --format github conf\\a.toml")
            .starts_with("::error file=conf/a.toml,")
    );
}

#[test]
fn a_letter_outside_ascii_has_no_case_in_a_pattern_either() {
    let shell = Shell::new();
    shell.write("loose.proto", "message Loose { optional int32 name = 1; }");
    shell.write(
        "shark.toml",
        "[[configs]]\nfiles = ['übung/bü*.toml']\nschema = 'app.proto'\n\
         [[configs]]\nfiles = ['**/*.toml', 'CONF/A.toml']\nschema = 'loose.proto'",
    );
    shell.write("Übung/BÜRO.toml", "name = 1");
    shell.write("conf/a.toml", "name = 1");
    let told = output_of(&shell, "check");
    assert!(
        told.matches("BÜRO.toml:1:8").count() == 1 && told.matches(": ok").count() == 1,
        "{told}"
    );
}

#[test]
fn a_star_in_a_value_is_no_pattern() {
    let shell = Shell::new();
    shell.write("app.toml", "name = 'api'\n");
    shell.write("path=a.txt", "");
    assert_eq!(
        output_of(&shell, "set -s app.proto app.toml path=*.txt"),
        ""
    );
    assert!(shell.read("app.toml").contains("\"*.txt\""));
}

#[test]
fn a_pattern_that_matches_nothing_says_so() {
    let told = output_of(&Shell::new(), "check -s app.proto *.nope");
    assert!(told.contains("matches nothing"), "{told}");
}
