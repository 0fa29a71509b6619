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
            "{out}{}exit status: {}",
            err.lines()
                .take(1)
                .map(|line| format!("stderr: {line}\n"))
                .collect::<String>(),
            output.status.code().unwrap()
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

#[test]
fn config_set_changes_an_item_beside_a_secret_and_copies_no_secret_from_a_default() {
    use shark::clap::{Command, FromArgMatches, Subcommand};
    use shark::cli::ConfigCommand;

    #[derive(shark::Serialize, shark::Deserialize, shark::SharkConfig)]
    struct Login {
        user: String,
        password: shark::Secret<String>,
    }

    #[derive(shark::Deserialize, shark::SharkConfig)]
    struct Config {
        hosts: Vec<String>,
        #[serde(default = "guest")]
        login: Login,
    }

    fn guest() -> Login {
        Login {
            user: "guest".into(),
            password: "hunter2".into(),
        }
    }

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("app.toml");
    std::fs::write(&path, "hosts = ['a', 'b']\n").unwrap();
    for assignment in ["hosts[1]=c", "login.user=me"] {
        let command = ConfigCommand::augment_subcommands(Command::new("config"));
        let matches = command.get_matches_from(["config", "set", assignment]);
        let command = ConfigCommand::from_arg_matches(&matches).unwrap();
        let _ = command.run(&shark::Loader::<Config>::new().file(&path));
    }
    assert_eq!(
        std::fs::read_to_string(&path).unwrap(),
        "hosts = ['a', \"c\"]\n"
    );
}
