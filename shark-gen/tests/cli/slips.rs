//! Realistic slips, each with the line that it is on. The snapshots hold the causes and the fixes.

use serde_json::Value as Json;

use crate::support::Shell;

pub const SCHEMA: &str = include_str!("slips/schema.proto");
pub const CORPUS: [(&str, &str); 3] = [
    ("toml", include_str!("slips/toml.txt")),
    ("json", include_str!("slips/json.txt")),
    ("yaml", include_str!("slips/yaml.txt")),
];

/// Writes each slip to a file, and gives its name, its line and its text.
pub fn written(
    shell: &Shell,
    format: &str,
    corpus: &'static str,
) -> Vec<(String, u64, &'static str)> {
    shell.write("c.proto", SCHEMA);
    let write = |(number, slip): (usize, &'static str)| {
        let (line, text) = slip.split_once('\n').unwrap();
        shell.write(&format!("{number}.{format}"), text);
        (format!("{number}.{format}"), line.parse().unwrap(), text)
    };
    corpus
        .split("--- line ")
        .skip(1)
        .enumerate()
        .map(write)
        .collect()
}

pub fn verdicts(shell: &Shell, flags: &str, slips: &[(String, u64, &str)]) -> Vec<Json> {
    let names: Vec<_> = slips.iter().map(|(name, ..)| name.as_str()).collect();
    let output = shell.pipe(
        &format!("check -s c.proto --format json {flags} {}", names.join(" ")),
        "",
    );
    serde_json::from_slice::<Json>(&output.stdout).unwrap()["files"]
        .as_array()
        .unwrap()
        .clone()
}

#[test]
fn each_slip_is_one_problem_on_its_line_with_a_fix() {
    let mut wrong = Vec::new();
    for (format, corpus) in CORPUS {
        let (shell, mut told) = (Shell::new(), String::new());
        let slips = written(&shell, format, corpus);
        for ((_, line, text), verdict) in slips.iter().zip(verdicts(&shell, "", &slips)) {
            let problems = verdict["problems"].as_array().unwrap();
            told.extend(text.lines().map(|line| format!("> {line}\n")));
            for problem in problems {
                let certain = if problem["certain"] == true {
                    " (certain)"
                } else {
                    ""
                };
                told += &format!(
                    "{}:{}: {}{certain}\n",
                    problem["line"],
                    problem["column"],
                    problem["message"].as_str().unwrap()
                );
            }
            told.push('\n');
            if !matches!(problems.as_slice(), [only] if only["line"] == *line && only["fix"].is_string())
            {
                wrong.push(*text);
            }
        }
        insta::assert_snapshot!(format, told);
    }
    assert_eq!(wrong, [""; 0]);
}

#[test]
fn one_run_tells_of_syntax_and_meaning_together() {
    let shell = Shell::new();
    shell.write("c.proto", SCHEMA);
    insta::assert_snapshot!(shell.transcript(&[
        (
            "check -s c.proto -",
            "debug = True\nnmae = “api”\nport = 80;\n[db\nhost = 1"
        ),
        (
            "check -s c.proto - --from json",
            "{\n  debug: True,\n  \"nmae\": \"api\"\n  \"port\": 80,\n}"
        ),
        (
            "check -s c.proto - --from yaml",
            "debug:true\nnmae: api\nport = 80\ndb:\n\thost: 1"
        ),
    ]));
}
