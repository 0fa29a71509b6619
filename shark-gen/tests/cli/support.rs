use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

pub const SCHEMA: &str = r#"syntax = "proto3";
package app;
import "google/protobuf/any.proto";
import "google/protobuf/duration.proto";
import "shark/idl/shark_options.proto";

/// A service with *stars* | pipes.
message Service {
  /// Its name, such as `api`.
  ///
  /// # Not a <heading>
  string name = 1 [(shark.idl.shark_field) = { is_required: true, pattern: "^(api|web)$" }];
  uint32 max_conns = 2 [(shark.idl.shark_field) = { default: "10", range: "[0, 99]", alias: "pool", custom: "crate::even" }];
  Db db = 3;
  repeated Db replicas = 4;
  google.protobuf.Duration timeout = 5 [deprecated = true];
  google.protobuf.Any plugin = 6;
  oneof store {
    string path = 7;
    Service upstream = 8;
  }
}

/// A database.
message Db {
  /// Where it listens.
  uint32 port = 1;
  string password = 2 [(shark.idl.shark_field) = { secret: true, default: "changeme", env: "PGPASSWORD" }];
}"#;

/// A working folder that holds `app.proto`.
pub struct Shell(tempfile::TempDir);

impl Shell {
    pub fn new() -> Self {
        let shell = Self(tempfile::tempdir().unwrap());
        shell.write("app.proto", SCHEMA);
        shell
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_shark"));
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path())
            .env("DEMO_DB_PORT", "6432")
            .env_remove("PGPASSWORD");
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn pipe(&self, line: &str, input: impl AsRef<[u8]>) -> Output {
        let mut child = self.command(line).spawn().unwrap();
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        child.wait_with_output().unwrap()
    }

    /// Each command with its output, where `!` marks standard error.
    pub fn transcript(&self, commands: &[(&str, &str)]) -> String {
        let entry = |(line, input): &(&str, &str)| {
            let output = self.pipe(line, input);
            let marked = |mark: &str, text: &[u8]| {
                with_slashes(&String::from_utf8_lossy(text))
                    .lines()
                    .map(|line| format!("{mark}{line}\n"))
                    .collect::<String>()
            };
            let (input, out, err) = (
                marked("< ", input.as_bytes()),
                marked("", &output.stdout),
                marked("! ", &output.stderr),
            );
            format!(
                "$ shark {line}\n{input}{out}{err}[{}]\n",
                output.status.code().unwrap()
            )
        };
        commands.iter().map(entry).collect::<Vec<_>>().join("\n")
    }
}

/// Spells the paths in `text` as Unix does, so that one snapshot serves each system.
fn with_slashes(text: &str) -> String {
    let is_path = |word: &str| {
        [".toml", ".proto", ".yaml", ".json", ".txtpb", ".rs"]
            .iter()
            .any(|end| word.contains(end))
    };
    let respell = |word: &str| {
        if cfg!(windows) && is_path(word) {
            word.replace('\\', "/")
        } else {
            word.to_owned()
        }
    };
    text.split_inclusive(char::is_whitespace)
        .map(respell)
        .collect()
}
