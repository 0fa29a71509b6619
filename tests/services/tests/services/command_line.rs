//! The `lab` program, as its user sees it.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

fn lab(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lab"));
    let (variables, args): (Vec<_>, Vec<_>) = line
        .split(' ')
        .partition(|word| word.starts_with(char::is_uppercase) && word.contains('='));
    command
        .env_clear()
        .envs(
            variables
                .iter()
                .filter_map(|variable| variable.split_once('=')),
        )
        .args(args);
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// Each line is arguments and variables, and after ` < ` its standard input.
fn transcript(lines: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("good.toml"),
        "[lab]\nprefix = 'file:'\n[next]\ntokn = 1",
    )
    .unwrap();
    std::fs::write(
        folder.path().join("bad.toml"),
        "[lab]\nprefix = 'much too long'\n[lad]",
    )
    .unwrap();
    let run = |line: &&str| {
        let (args, input) = line.split_once(" < ").unwrap_or((line, ""));
        let mut child = lab(args).current_dir(&folder).spawn().unwrap();
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        format!(
            "$ {}\n{out}{err}[{}]\n",
            line.replace('\n', "␊"),
            output.status.code().unwrap()
        )
    };
    lines
        .iter()
        .map(run)
        .collect::<Vec<_>>()
        .join("\n")
        .replace("lab.exe", "lab")
}

#[test]
fn help_comes_from_the_schema() {
    insta::assert_snapshot!(transcript(&[
        "-h",
        "lab --help",
        "lab once -h",
        "serve -h",
        "HOIST=one -h",
        "HOIST=both -h"
    ]));
}

#[test]
fn requests_come_from_flags_and_input() {
    insta::assert_snapshot!(transcript(&[
        "lab once --text a --maybe 0 --at 1x2 --route 3x4 --route 5x6 --since 60 --request.format f",
        "HOIST=one once --input - --count 2 --template {{text}}/{{number}} < text = 'toml'",
        "lab join --input - --format csv < {\"text\":\"a\"}\n\n{\"text\":\"b\",\"sleepMs\":1}",
        "lab status",
        "lab once --at 12 --text forbidden --count many",
        "lab join --input - < {\"text\":\"a\"}\n{\"txt\":\"b\"}",
        "lab once --fail NOT_FOUND --text gone",
        "lab once --sleep-ms 60000 --timeout 10ms",
        "lab once --nope",
    ]));
}

#[test]
fn responses_are_printed_in_each_format() {
    insta::assert_snapshot!(transcript(&[
        "lab repeat --count 2 --text a",
        "lab repeat --count 2 --text a --format yaml",
        "lab repeat --count 2 --text a --format toml",
        "lab repeat --count 2 --text a --format shout --fail OUT_OF_STOCK",
        "lab once --format toml",
        "lab status --format shout",
        "lab once --template {{txt}}",
    ]));
}

#[test]
fn each_service_has_its_config_and_hooks_run_around_it() {
    insta::assert_snapshot!(transcript(&[
        "lab once --format csv --config good.toml",
        "LAB_LAB_PREFIX=env: lab once --format csv --config good.toml",
        "LAB_LAB_PREFIX=env: lab once --format csv --config good.toml --lab.prefix flag:",
        "lab once --config bad.toml",
        "serve --port 0 --config good.toml",
        "next once",
        "HOOKS=all lab once --fail NOT_FOUND",
        "HOOKS=before lab once",
        "HOOKS=startup serve --port 0 --service lab",
    ]));
}

#[test]
fn a_failed_call_leaves_the_output_file_as_it_was() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "a longer, older answer").unwrap();
    let run = |line| {
        (
            lab(line).arg(file.path()).status().unwrap().success(),
            std::fs::read_to_string(&file).unwrap(),
        )
    };
    assert_eq!(
        run("lab once --fail NOT_FOUND --output"),
        (false, "a longer, older answer".into())
    );
    assert_eq!(
        run("lab once --text a --format csv --output"),
        (true, "0,a\n".into())
    );
}

struct Killed(Child);

impl Drop for Killed {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

#[test]
fn tls_flags_serve_and_verify() {
    let (folder, own) = (
        tempfile::tempdir().unwrap(),
        rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap(),
    );
    std::fs::write(folder.path().join("cert.pem"), own.cert.pem()).unwrap();
    std::fs::write(
        folder.path().join("key.pem"),
        own.signing_key.serialize_pem(),
    )
    .unwrap();
    let mut serve = lab("serve --port 0 --service lab --tls-cert cert.pem --tls-key key.pem");
    let mut server = Killed(serve.current_dir(&folder).spawn().unwrap());
    let mut log = BufReader::new(server.0.stderr.take().unwrap()).lines();
    let address = log
        .next()
        .unwrap()
        .unwrap()
        .split_once("serving gRPC on ")
        .unwrap()
        .1
        .to_owned();
    let call = |more| {
        lab(&format!(
            "lab once --text a --format csv --timeout 20s --remote {address}{more}"
        ))
        .current_dir(&folder)
        .output()
        .unwrap()
    };
    assert_eq!(call(" --tls-ca cert.pem").stdout, b"0,a\n");
    assert_eq!(call("").status.code(), Some(1));
}

#[cfg(unix)]
#[test]
fn serve_answers_remote_calls_and_drains_on_sigterm() {
    let mut server = Killed(
        lab("HOOKS=all daemonize --port 0 --service lab")
            .spawn()
            .unwrap(),
    );
    let mut log = BufReader::new(server.0.stderr.take().unwrap()).lines();
    let address = log
        .next()
        .unwrap()
        .unwrap()
        .split_once("serving gRPC on ")
        .unwrap()
        .1
        .to_owned();
    assert!(address.starts_with("127.0.0.1:"));
    assert!(transcript(&[&format!("next once --remote {address}")]).contains("UNIMPLEMENTED"));

    // The first answer is printed while the second order is still unwritten.
    let mut client = Killed(
        lab(&format!(
            "lab each --input - --format csv --remote {address}"
        ))
        .spawn()
        .unwrap(),
    );
    let (mut orders, mut notes) = (
        client.0.stdin.take().unwrap(),
        BufReader::new(client.0.stdout.take().unwrap()).lines(),
    );
    writeln!(orders, r#"{{"text":"a"}}"#).unwrap();
    assert_eq!(notes.next().unwrap().unwrap(), "0,a");
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -TERM {}", server.0.id())])
            .status()
            .unwrap()
            .success()
    );
    assert!(log.next().unwrap().unwrap().contains("draining"));
    writeln!(orders, r#"{{"text":"b"}}"#).unwrap();
    drop(orders);
    assert_eq!(notes.next().unwrap().unwrap(), "0,b");
    assert!(client.0.wait().unwrap().success() && server.0.wait().unwrap().success());

    let hooks = std::io::read_to_string(server.0.stdout.take().unwrap()).unwrap();
    let moments: Vec<_> = hooks
        .lines()
        .filter_map(|line| line.split(' ').next())
        .collect();
    assert_eq!(moments, ["before", "startup", "ready", "shutdown", "after"]);
}

#[test]
fn a_program_can_adjust_its_app() {
    insta::assert_snapshot!(transcript(&[
        "ADJUST=1 --version",
        "ADJUST=1 OTHER_LAB_PREFIX=p: lab once --text a --show-metadata --pretty"
    ]));
}
