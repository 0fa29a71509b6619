use std::process::Command;

use crate::support::transcript;

#[test]
fn a_program_checks_explains_and_describes_its_own_config() {
    let run = |args: &str| {
        let output = Command::new(env!("CARGO_BIN_EXE_with-commands"))
            .args(args.split(' '))
            .output()
            .unwrap();
        let (out, err) = (
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        );
        format!(
            "{out}{}{}",
            err.lines()
                .take(1)
                .map(|line| format!("stderr: {line}\n"))
                .collect::<String>(),
            output.status
        )
    };
    let calls = [
        "--port 8080",
        "--check-config --port 8080 --token hunter2",
        "--check-config --port 80",
        "--explain-config --port 8080 --token hunter2",
        "--print-config-template",
        "--print-config-reference",
        "--print-config-schema",
        "--check-config --explain-config",
    ];
    insta::assert_snapshot!(transcript(&calls, run));
}
