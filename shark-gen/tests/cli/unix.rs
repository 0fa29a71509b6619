//! Pipes, links, permissions and failing writes.

#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use crate::support::Shell;

#[test]
fn a_closed_pipe_is_no_failure() {
    let shell = Shell::new();
    for line in ["init -s app.proto", "completions bash", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = shell.command(line).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn set_keeps_links_and_permissions() {
    let shell = Shell::new();
    shell.write("real/app.toml", "name = 'api'\n");
    fs::set_permissions(shell.path("real/app.toml"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real/app.toml", shell.path("link.toml")).unwrap();
    assert!(shell.pipe("set -s app.proto link.toml name=web", "").status.success());
    assert!(shell.path("link.toml").is_symlink());
    assert_eq!(shell.read("real/app.toml"), "name = \"web\"\n");
    assert_eq!(fs::metadata(shell.path("real/app.toml")).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(shell.path("real")).unwrap().count(), 1);
}

/// A limit on file size fails the write as a full disk does, or else kills the process in the middle of it.
#[test]
fn a_failed_or_killed_write_leaves_the_old_file_whole() {
    let shell = Shell::new();
    let old = format!("name = 'api'\n# {}\n", "padding ".repeat(1000));
    shell.write("app.toml", &old);
    for signal in ["trap '' XFSZ", "ulimit -c 0"] {
        let script = format!("{signal}; ulimit -f 2; exec \"$0\" set -s app.proto app.toml name=web");
        let output = Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_shark")])
            .current_dir(shell.path(""))
            .output()
            .unwrap();
        assert!(!output.status.success());
        assert_eq!(shell.read("app.toml"), old);
    }
}

#[test]
fn edits_at_the_same_time_are_all_kept() {
    let shell = Shell::new();
    shell.write("map.proto", "message M { map<string, int32> m = 1; }");
    shell.write("app.toml", "[m]\n");
    let children: Vec<_> =
        (0..8).map(|key| shell.command(&format!("set -s map.proto app.toml m.k{key}=1")).spawn().unwrap()).collect();
    assert!(children.into_iter().all(|child| child.wait_with_output().unwrap().status.success()));
    assert_eq!(shell.read("app.toml").lines().count(), 9);
}
