//! Live reload, on a real file system.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use shark::Loader;
use shark::watch::Watched;

use crate::layers::App;

/// Only a failing test waits this long.
const DEADLINE: Duration = Duration::from_secs(30);

struct Fixture {
    dir: tempfile::TempDir,
}

struct Running {
    config: Watched<App>,
    reloads: Receiver<Result<String, String>>,
}

impl Fixture {
    fn new() -> Self {
        Self {
            dir: tempfile::tempdir().unwrap(),
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    fn write(&self, name: &str, text: &str) -> PathBuf {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
        self.path(name)
    }
}

impl Running {
    fn start(loader: Loader<App>) -> Self {
        let (sender, reloads) = channel();
        let config = loader.watch(move |reload| {
            let paths = reload.map(|change| change.paths().collect::<Vec<_>>().join(" "));
            let _ = sender.send(paths.map_err(|error| error.to_string()));
        });
        Self {
            config: config.unwrap(),
            reloads,
        }
    }

    #[track_caller]
    fn expect_change(&self, paths: &str, port: u16) {
        assert_eq!(
            self.reloads.recv_timeout(DEADLINE),
            Ok(Ok(paths.to_owned()))
        );
        assert_eq!(self.config.current().port, Some(port));
    }

    #[track_caller]
    fn expect_error(&self, part: &str, port: u16) {
        let error = self.reloads.recv_timeout(DEADLINE).unwrap().unwrap_err();
        assert!(error.contains(part), "{error}");
        assert_eq!(self.config.current().port, Some(port));
    }
}

#[test]
fn a_good_edit_is_swapped_in_and_a_bad_one_is_not() {
    let fixture = Fixture::new();
    let running =
        Running::start(Loader::new().file(fixture.write("app.toml", "port = 1\ntitle = 't'")));
    let before = running.config.current();
    fixture.write("app.toml", "port = 2\ndb.password = 'p'");
    running.expect_change("db.password port title", 2);
    fixture.write("app.toml", "port = 'three'");
    running.expect_error("app.toml:1:8", 2);
    fixture.write("app.toml", "");
    running.expect_error("has become empty", 2);
    fixture.write("app.toml", "port = 2\ndb.password = 'p'");
    running.expect_change("", 2);
    assert_eq!(before.port, Some(1));
}

#[cfg(any(target_os = "linux", windows))]
#[test]
fn a_half_written_file_is_not_read_even_if_it_is_valid() {
    let fixture = Fixture::new();
    let running = Running::start(Loader::new().file(fixture.write("app.toml", "port = 1")));
    let mut file = fs::File::create(fixture.path("app.toml")).unwrap();
    file.write_all(b"port = 80").unwrap();
    assert_eq!(
        running.reloads.recv_timeout(Duration::from_millis(400)),
        Err(RecvTimeoutError::Timeout)
    );
    file.write_all(b"80").unwrap();
    drop(file);
    running.expect_change("port", 8080);
}

#[test]
fn it_survives_renames_deletion_and_a_new_folder() {
    let fixture = Fixture::new();
    let running = Running::start(Loader::new().file(fixture.write("conf/app.toml", "port = 1")));
    for port in [2, 3] {
        fs::rename(
            fixture.write("conf/.app.toml.swp", &format!("port = {port}")),
            fixture.path("conf/app.toml"),
        )
        .unwrap();
        running.expect_change("port", port);
    }
    fs::remove_dir_all(fixture.path("conf")).unwrap();
    running.expect_error("file not found", 3);
    fixture.write("conf/app.toml", "port = 4");
    running.expect_change("port", 4);
    fixture.write("conf/app.toml", "port = 5");
    running.expect_change("port", 5);
}

#[test]
fn a_swapped_folder_is_noticed_though_its_file_has_the_same_size_and_time() {
    let fixture = Fixture::new();
    let old = fixture.write("deploy/current/app.toml", "port = 1");
    let new = fs::File::options()
        .write(true)
        .open(fixture.write("next/current/app.toml", "port = 2"))
        .unwrap();
    new.set_modified(old.metadata().unwrap().modified().unwrap())
        .unwrap();
    drop(new);
    let running = Running::start(Loader::new().file(old));
    fs::rename(fixture.path("deploy/current"), fixture.path("previous")).unwrap();
    fs::rename(fixture.path("next/current"), fixture.path("deploy/current")).unwrap();
    running.expect_change("port", 2);
}

#[cfg(unix)]
#[test]
fn it_follows_a_config_maps_symlink_swap() {
    use std::os::unix::fs::symlink;
    let fixture = Fixture::new();
    let publish = |version: u16| {
        fixture.write(
            &format!("..v{version}/app.toml"),
            &format!("port = {version}"),
        );
        symlink(format!("..v{version}"), fixture.path("..data_tmp")).unwrap();
        fs::rename(fixture.path("..data_tmp"), fixture.path("..data")).unwrap();
        let _ = fs::remove_dir_all(fixture.path(&format!("..v{}", version - 1)));
    };
    publish(1);
    symlink("..data/app.toml", fixture.path("app.toml")).unwrap();
    let running = Running::start(Loader::new().file(fixture.path("app.toml")));
    for version in [2, 3] {
        publish(version);
        running.expect_change("port", version);
    }
}

#[test]
fn optional_files_and_value_files_are_watched_too() {
    let fixture = Fixture::new();
    let loader = Loader::new()
        .text("base", "port = 1")
        .optional_file(fixture.path("later/local.toml"));
    let running = Running::start(loader.env_from(
        "APP",
        [("APP_DB_PASSWORD_FILE", fixture.write("password", "a"))],
    ));
    fixture.write("later/local.toml", "port = 2");
    running.expect_change("port", 2);
    fixture.write("password", "b");
    running.expect_change("db.password", 2);
}

#[test]
fn watching_ends_with_the_last_handle() {
    let fixture = Fixture::new();
    let Running { config, reloads } =
        Running::start(Loader::new().file(fixture.write("app.toml", "port = 1")));
    let running = Running {
        config: config.clone(),
        reloads,
    };
    drop(config);
    fixture.write("app.toml", "port = 2");
    running.expect_change("port", 2);
    drop(running.config);
    assert_eq!(
        running.reloads.recv_timeout(DEADLINE),
        Err(RecvTimeoutError::Disconnected)
    );
    assert!(
        Loader::<App>::new()
            .file(fixture.path("typo.toml"))
            .watch(|_| {})
            .is_err()
    );
}

#[test]
fn folders_and_env_files_are_watched() {
    let fixture = Fixture::new();
    fixture.write("conf.d/a.toml", "port = 1");
    fixture.write("secrets/title", "a");
    let loader = Loader::new()
        .dir(fixture.path("conf.d"))
        .secrets_dir(fixture.path("secrets"));
    let running = Running::start(loader.env_file("APP", fixture.path(".env")));
    fixture.write("conf.d/b.toml", "port = 2");
    running.expect_change("port", 2);
    fixture.write("secrets/port", "3");
    running.expect_change("port", 3);
    fixture.write(".env", "APP_PORT=4");
    running.expect_change("port", 4);
}

#[test]
fn a_swapped_folder_is_noticed_though_size_and_time_match() {
    let fixture = Fixture::new();
    let (old, new) = (
        fixture.write("live/etc/app.toml", "port = 1"),
        fixture.write("next/etc/app.toml", "port = 2"),
    );
    fs::File::options()
        .write(true)
        .open(new)
        .unwrap()
        .set_modified(old.metadata().unwrap().modified().unwrap())
        .unwrap();
    let running = Running::start(Loader::new().file(old));
    fs::rename(fixture.path("live"), fixture.path("past")).unwrap();
    fs::rename(fixture.path("next"), fixture.path("live")).unwrap();
    while running.config.current().port != Some(2) {
        let _between_the_renames = running.reloads.recv_timeout(DEADLINE).unwrap();
    }
}

#[test]
fn a_secret_that_has_become_empty_is_not_published() {
    let fixture = Fixture::new();
    fixture.write("secrets/db/password", "p");
    let running = Running::start(
        Loader::new()
            .set("port", "1")
            .secrets_dir(fixture.path("secrets")),
    );
    fixture.write("secrets/db/password", "\n");
    running.expect_error("has become empty", 1);
    fixture.write("secrets/db/password", "q");
    running.expect_change("db.password", 1);
}

#[test]
fn a_removal_counts_only_once_it_has_lasted() {
    let fixture = Fixture::new();
    let file = fixture.write("local.toml", "port = 2");
    let running = Running::start(Loader::new().text("base", "port = 1").optional_file(&file));
    fs::remove_file(&file).unwrap();
    assert!(
        running
            .config
            .reload()
            .unwrap_err()
            .to_string()
            .contains("only just gone")
    );
    assert_eq!(running.config.current().port, Some(2));
    running.expect_change("port", 1);
}

#[test]
fn a_base_and_a_function_are_followed() {
    let fixture = Fixture::new();
    fixture.write("base.toml", "port = 1");
    let title = std::sync::Arc::new(std::sync::Mutex::new(Ok("a")));
    let source = title.clone();
    let function = shark::Layer::from_fn("title", move || {
        source
            .lock()
            .unwrap()
            .map(|title| std::collections::BTreeMap::from([("title", title)]))
    });
    let loader = Loader::new()
        .file(fixture.write("app.toml", "extends = 'base.toml'"))
        .extends("extends");
    let running = Running::start(loader.layer(function));
    fixture.write("base.toml", "port = 2");
    running.expect_change("port", 2);
    *title.lock().unwrap() = Ok("b");
    running.config.reload().unwrap();
    assert_eq!(running.reloads.try_recv(), Ok(Ok("title".to_owned())));
    fixture.write("app.toml", "port = 2");
    running.config.reload().unwrap();
    *title.lock().unwrap() = Err("it is down");
    assert_eq!(
        running.config.reload().unwrap_err().to_string(),
        "title: it is down"
    );
}

#[test]
fn a_path_that_moves_to_a_file_in_another_folder_has_changed() {
    #[derive(serde::Deserialize, shark::SharkConfig)]
    struct Config {
        data: shark::types::ConfigPath,
    }

    let fixture = Fixture::new();
    let loader = Loader::<Config>::new().file(fixture.write("a/app.toml", "data = 'd'"));
    let config = loader
        .optional_file(fixture.path("b/app.toml"))
        .watch(|_| {})
        .unwrap();
    fixture.write("b/app.toml", "data = 'd'");
    config.reload().unwrap();
    assert_eq!(config.current().data.as_path(), fixture.path("b/d"));
}
