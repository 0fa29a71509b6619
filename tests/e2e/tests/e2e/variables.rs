//! `${NAME}`, `.env` files, prefixes and folders of secrets.

use std::collections::BTreeMap;
use std::fs;

use serde::Deserialize;
use shark::{Loader, SharkConfig};

#[derive(Debug, Default, Deserialize, SharkConfig)]
#[serde(default)]
struct App {
    url: Option<String>,
    port: Option<u16>,
    user: Option<User>,
    paths: BTreeMap<String, String>,
}

#[derive(Debug, Deserialize, SharkConfig)]
struct User {
    name: Option<String>,
    api_key: Option<String>,
}

fn interpolated(toml: &str) -> Loader<App> {
    Loader::new()
        .text("app.toml", toml)
        .interpolate()
        .env_from("APP", [("SET", "s"), ("EMPTY", "")])
}

#[test]
#[cfg(unix)]
fn each_operator_does_what_it_does_in_a_shell() {
    for operator in ["-", ":-", "+", ":+", "?", ":?"] {
        for name in ["SET", "EMPTY", "NOT_SET"] {
            let text = format!("<${{{name}{operator}x}}>");
            let mut shell = std::process::Command::new("sh");
            let shell = shell
                .args(["-c", &format!("printf %s \"{text}\"")])
                .envs([("SET", "s"), ("EMPTY", "")])
                .output()
                .unwrap();
            let theirs = shell
                .status
                .success()
                .then(|| String::from_utf8(shell.stdout).unwrap());
            assert_eq!(
                interpolated(&format!("url = '{text}'"))
                    .load()
                    .ok()
                    .and_then(|app| app.url),
                theirs,
                "{text}"
            );
        }
    }
    let told = interpolated("url = '${EMPTY:?ask the team}'")
        .load()
        .unwrap_err()
        .to_string();
    assert_eq!(
        told,
        "app.toml:1:7: Field 'url': the variable EMPTY is empty; ask the team"
    );
}

#[test]
fn an_empty_result_unsets_an_option_that_is_no_string() {
    let app = interpolated("port = 1")
        .text("b.toml", "port = '${NOT_SET-}'\nurl = '${EMPTY}'")
        .load()
        .unwrap();
    assert_eq!((app.port, app.url), (None, Some(String::new())));
}

#[test]
fn only_what_survives_the_merge_needs_its_variable() {
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join(".env");
    fs::write(&file, "UNUSED=${NOT_SET}\nAPP_PORT=${UNUSED}").unwrap();
    let loader = interpolated("url = '${NOT_SET}'").env_file("APP", &file);
    assert_eq!(
        loader
            .load()
            .unwrap_err()
            .problems()
            .map(|problem| problem.path())
            .collect::<Vec<_>>(),
        ["url", "port"]
    );
    assert_eq!(
        loader.set("url", "a").set("port", "1").load().unwrap().port,
        Some(1)
    );
}

#[test]
fn without_interpolate_a_variable_inside_a_line_is_told_of() {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join(".env"), "APP_URL=http://${HOST}/a").unwrap();
    let told = Loader::<App>::new()
        .env_file("APP", dir.path().join(".env"))
        .deny_warnings()
        .load()
        .unwrap_err();
    assert!(
        told.to_string().contains("this looks like a variable"),
        "{told}"
    );
}

#[test]
fn a_prefix_is_read_in_upper_case_too() {
    for (prefix, name) in [
        ("shop", "SHOP_PORT"),
        ("shop", "shop_PORT"),
        ("my-shop", "MY_SHOP_PORT"),
    ] {
        assert_eq!(
            Loader::<App>::new()
                .env_from(prefix, [(name, "1")])
                .load()
                .unwrap()
                .port,
            Some(1)
        );
    }
}

#[test]
fn the_shells_own_variable_does_not_break_a_table() {
    let variables = [
        ("USER", "root"),
        ("USER_NAME", "a"),
        ("PATHS", "/bin:/usr/bin"),
    ];
    let app = Loader::<App>::new()
        .env_from("", variables)
        .deny_warnings()
        .load()
        .unwrap();
    assert_eq!(app.user.unwrap().name.unwrap(), "a");
    assert!(
        Loader::<App>::new()
            .env_from("APP", [("APP_USER", "root")])
            .load()
            .is_err()
    );
}

#[test]
fn a_secret_may_be_in_an_inner_folder_or_named_as_its_variable() {
    for name in [
        "user/api_key",
        "APP_USER_API_KEY",
        "app_user_api_key",
        "USER_API_KEY",
    ] {
        let dir = tempfile::tempdir().unwrap();
        for file in [name, "kubernetes.io/serviceaccount/token", "..data/url"]
            .map(|name| dir.path().join(name))
        {
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, "hunter2\n").unwrap();
        }
        #[cfg(unix)]
        std::os::unix::fs::symlink(".", dir.path().join("circle")).unwrap();
        let loader = Loader::<App>::new()
            .secrets_dir(dir.path())
            .env_from("APP", [("A", "")])
            .deny_warnings();
        let loaded = loader.load_explained().unwrap();
        assert!(!loaded.to_string().contains("hunter2") && loaded.value().url.is_none());
        assert_eq!(
            loaded.into_value().user.unwrap().api_key.unwrap(),
            "hunter2",
            "{name}"
        );
    }
}

#[test]
fn a_new_entry_that_ends_in_file_has_both_its_readings_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let loader = Loader::<App>::new().env_from("APP", [("APP_PATHS_LOG_FILE", file.path())]);
    let loaded = loader.load_explained().unwrap();
    assert!(loaded.value().paths.contains_key("log"));
    assert!(loaded.warnings().any(|warning| {
        warning
            .message()
            .contains("'paths.log' from the file that it names, and not 'paths.log_file'")
    }));
    for toml in ["paths.log = ''", "paths.log_file = ''"] {
        assert_eq!(
            loader
                .clone()
                .text("a.toml", toml)
                .deny_warnings()
                .load()
                .unwrap()
                .paths
                .len(),
            1
        );
    }
}
