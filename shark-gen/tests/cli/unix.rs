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
    fs::set_permissions(
        shell.path("real/app.toml"),
        fs::Permissions::from_mode(0o640),
    )
    .unwrap();
    symlink("real/app.toml", shell.path("link.toml")).unwrap();
    assert!(
        shell
            .pipe("set -s app.proto link.toml name=web", "")
            .status
            .success()
    );
    assert!(shell.path("link.toml").is_symlink());
    assert_eq!(shell.read("real/app.toml"), "name = \"web\"\n");
    assert_eq!(
        fs::metadata(shell.path("real/app.toml"))
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o640
    );
    assert_eq!(fs::read_dir(shell.path("real")).unwrap().count(), 1);
}

/// A limit on file size fails the write as a full disk does, or else kills the process in the middle of it.
#[test]
fn a_failed_or_killed_write_leaves_the_old_file_whole() {
    let shell = Shell::new();
    let old = format!("name = 'api'\n# {}\n", "padding ".repeat(1000));
    shell.write("app.toml", &old);
    for signal in ["trap '' XFSZ", "ulimit -c 0"] {
        let script =
            format!("{signal}; ulimit -f 2; exec \"$0\" set -s app.proto app.toml name=web");
        let output = Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_shark")])
            .current_dir(shell.path(""))
            .output()
            .unwrap();
        assert!(!output.status.success());
        assert_eq!(shell.read("app.toml"), old);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn set_keeps_an_acl_and_other_attributes() {
    let shell = Shell::new();
    shell.write("app.toml", "name = 'api'\n");
    // The owner and the user 65534 may read and write, and the group may not.
    let entries = [
        (1_u16, 6_u16, u32::MAX),
        (2, 6, 65534),
        (4, 0, u32::MAX),
        (16, 6, u32::MAX),
        (32, 0, u32::MAX),
    ];
    let entries = entries.map(|(tag, rights, id)| {
        [
            &tag.to_le_bytes()[..],
            &rights.to_le_bytes(),
            &id.to_le_bytes(),
        ]
        .concat()
    });
    let acl = [vec![2, 0, 0, 0], entries.concat()].concat();
    let mut attributes = vec![
        ("system.posix_acl_access", acl),
        ("user.note", b"kept".to_vec()),
    ];
    // Not every file system has both.
    attributes.retain(|(name, value)| xattr::set(shell.path("app.toml"), name, value).is_ok());
    assert!(
        shell
            .pipe("set -s app.proto app.toml name=web", "")
            .status
            .success()
    );
    for (name, value) in attributes {
        assert_eq!(
            xattr::get(shell.path("app.toml"), name).unwrap(),
            Some(value)
        );
    }
}

#[test]
fn set_writes_in_place_where_the_folder_is_not_writable() {
    use std::os::unix::fs::MetadataExt;
    use std::os::unix::process::CommandExt;

    let shell = Shell::new();
    shell.write("app.toml", "name = 'api'\n");
    let is_root = fs::metadata(shell.path("app.toml")).unwrap().uid() == 0;
    fs::copy(env!("CARGO_BIN_EXE_shark"), shell.path("shark")).unwrap();
    let chmod = |name, mode| {
        fs::set_permissions(shell.path(name), fs::Permissions::from_mode(mode)).unwrap()
    };
    chmod("app.toml", 0o666);
    chmod("app.proto", 0o644);
    chmod("", 0o555);
    for (edit, text) in [
        ("db.port=1", "name = 'api'\n\n#"),
        ("--remove=db", "name = 'api'\n"),
    ] {
        let mut command = Command::new(shell.path("shark"));
        if is_root {
            command.uid(65534).gid(65534);
        }
        command
            .args(["set", "-s", "app.proto", "app.toml", edit])
            .current_dir(shell.path(""));
        // A child of another test may still hold the fresh copy open.
        let status = std::iter::repeat_with(|| command.status()).find(|status| {
            !status
                .as_ref()
                .is_err_and(|error| error.kind() == std::io::ErrorKind::ExecutableFileBusy)
        });
        assert!(status.unwrap().unwrap().success());
        assert!(shell.read("app.toml").starts_with(text));
    }
    assert_eq!(shell.read("app.toml").trim_end(), "name = 'api'");
    chmod("", 0o755);
}

#[test]
fn set_says_when_it_waits_for_a_lock() {
    let shell = Shell::new();
    shell.write("app.toml", "name = 'api'\n");
    let holder = fs::File::open(shell.path("app.toml")).unwrap();
    holder.lock().unwrap();
    let mut child = shell
        .command("set -s app.proto app.toml name=web")
        .spawn()
        .unwrap();
    let mut notice = String::new();
    std::io::BufRead::read_line(
        &mut std::io::BufReader::new(child.stderr.take().unwrap()),
        &mut notice,
    )
    .unwrap();
    assert!(notice.contains("waiting"), "{notice}");
    holder.unlock().unwrap();
    assert!(child.wait().unwrap().success());
}
