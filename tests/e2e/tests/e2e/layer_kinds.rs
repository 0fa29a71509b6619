//! Values, tables of files, searches, sections and files that extend others.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use clap::Parser;
use serde::{Deserialize, Serialize};
use shark::types::ConfigPath;
use shark::{Format, Layer, Loadable, Loader, Secret, SharkConfig};

#[derive(Debug, Default, Serialize, Deserialize, SharkConfig)]
#[serde(default)]
struct App {
    #[shark(range(max = 9000))]
    port: u16,
    verbose: bool,
    #[shark(append)]
    seen: Vec<String>,
    limits: BTreeMap<String, u32>,
    #[shark(replace)]
    routes: BTreeMap<String, u32>,
    db: Option<Db>,
    data: Option<ConfigPath>,
}

#[derive(Debug, Serialize, Deserialize, SharkConfig)]
struct Db {
    #[shark(range(min = 1))]
    size: u32,
    password: Option<Secret<String>>,
}

fn write(folder: &Path, files: &[(&str, &str)]) {
    for (name, text) in files {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), text).unwrap();
    }
}

fn error<T: Loadable>(loader: Loader<T>) -> String {
    loader.load().err().expect("the load fails").to_string()
}

#[test]
fn a_value_goes_among_the_files_or_above_the_variables() {
    let defaults = App {
        port: 1,
        limits: [("a".into(), 1)].into(),
        ..App::default()
    };
    let loader = Loader::<App>::new()
        .top_layer(Layer::value("top", &BTreeMap::from([("port", 4)])))
        .layer(Layer::value("built in", &defaults))
        .text("app.toml", "port = 2\nlimits.b = 2")
        .env_from("APP", [("APP_PORT", "3")]);
    let loaded = loader.load_explained().unwrap();
    assert_eq!(loaded.value().limits.len(), 2);
    let port = loaded.origin("port").unwrap();
    let history: Vec<_> = [port]
        .into_iter()
        .chain(port.overridden())
        .map(ToString::to_string)
        .collect();
    assert_eq!(history, ["top", "APP_PORT", "app.toml:1:8", "built in"]);
    assert_eq!(loader.set("port", "5").load().unwrap().port, 5);
}

#[test]
fn arguments_that_are_not_given_set_nothing() {
    #[derive(Parser, Serialize)]
    struct Args {
        #[arg(long)]
        port: Option<u16>,
        #[arg(long)]
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        verbose: bool,
        #[command(flatten)]
        db: DbArgs,
    }

    #[derive(clap::Args, Serialize)]
    struct DbArgs {
        #[arg(long)]
        size: Option<u32>,
    }

    let load = |args: &[&str]| {
        let loader = Loader::<App>::new().text("app.toml", "port = 2\nverbose = true");
        loader
            .top_layer(Layer::value("command line", &Args::parse_from(args)))
            .load()
    };
    let app = load(&["app"]).unwrap();
    assert_eq!((app.port, app.verbose, app.db.is_none()), (2, true, true));
    assert_eq!(
        load(&["app", "--size", "0"]).unwrap_err().to_string(),
        "command line: Field 'db.size': value 0 must be >= 1"
    );
}

#[test]
fn a_function_is_a_layer_whose_strings_are_read_by_their_keys() {
    let given = |json: serde_json::Value| {
        Loader::<App>::new()
            .interpolate()
            .layer(Layer::from_fn("vault", move || {
                Ok::<_, String>(json.clone())
            }))
    };
    let loaded = given(
        serde_json::json!({"port": "80", "verbose": "yes", "db": {"size": 1, "password": "a${B}$$c"}}),
    );
    let loaded = loaded.load_explained().unwrap();
    assert_eq!((loaded.value().port, loaded.value().verbose), (80, true));
    assert_eq!(
        loaded
            .value()
            .db
            .as_ref()
            .unwrap()
            .password
            .as_ref()
            .unwrap()
            .expose(),
        "a${B}$$c"
    );
    assert_eq!(loaded.origin("db.password").unwrap().value(), "***");
    assert!(
        error(given(serde_json::json!({"port": "0644"})))
            .starts_with("vault: Field 'port': expected an integer")
    );
    assert!(error(given(serde_json::json!(1))).starts_with("vault: "));

    let failing = Layer::from_fn("vault", || Err::<(), _>("it is sealed"));
    assert_eq!(
        error(Loader::<App>::new().layer(failing)),
        "vault: it is sealed"
    );
}

#[test]
fn two_tables_of_a_file_make_a_profile() {
    let text =
        "other = 'x'\n[default]\nport = 1\nverbose = true\n[live]\nport = 2\n[bad]\nport = 9999\n";
    let table = |name: &str| Layer::text("app.toml", text).at(name);
    let with = |layer: Layer| Loader::<App>::new().layer(table("default")).layer(layer);
    let app = with(table("live")).load().unwrap();
    assert_eq!((app.port, app.verbose), (2, true));
    assert_eq!(with(table("absent").optional()).load().unwrap().port, 1);
    assert_eq!(
        error(with(table("absent"))),
        "app.toml: there is no table 'absent'"
    );
    assert_eq!(
        error(with(table("bad"))),
        "app.toml:8:8: Field 'port': value 9999 must be <= 9000"
    );
    assert_eq!(
        error(with(table("other").optional())),
        "app.toml:1:9: expected a table at 'other', found a string"
    );
    assert!(error(with(table("a[0]"))).contains("expected keys"));
}

#[test]
fn a_secret_in_one_table_of_a_file_is_hidden() {
    for (text, format) in [
        (
            "tool = { other = 'hunter2', app = { db = { size = 0, password = 'hunter2' } } }",
            Format::Toml,
        ),
        ("[tool.app.db]\npassword = 'hunter2", Format::Toml),
        (
            "[tool.app]\ndb = { password = 'hunter2', size = }",
            Format::Toml,
        ),
        (
            "tool: { app: { db: { size: 0, password: hunter2 } } }",
            Format::Yaml,
        ),
    ] {
        let layer = Layer::text("project", text).format(format).at("tool.app");
        let report = Loader::<App>::new()
            .layer(layer)
            .load()
            .unwrap_err()
            .report();
        assert!(!report.contains("hunter2"), "{report}");
    }
}

fn search(folder: &Path, then: Option<&Path>) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_searches"))
        .current_dir(folder)
        .args(then)
        .output()
        .unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[test]
fn a_search_takes_the_nearest_file_that_has_the_table() {
    let dir = tempfile::tempdir().unwrap();
    let deep = dir.path().join("a/b");
    write(
        dir.path(),
        &[
            ("a/b/local.toml", "indent = 2"),
            ("a/project.toml", "[tool.other]"),
        ],
    );
    assert!(search(&deep, None).contains("no such file with the table 'tool.lint'"));
    write(
        dir.path(),
        &[("project.yaml", "tool: { lint: { width: 1 } }")],
    );
    assert_eq!(search(&deep, None), "Some(1) Some(2)\n");

    let elsewhere = tempfile::tempdir().unwrap();
    assert_eq!(
        search(&deep, Some(elsewhere.path())),
        "Some(1) Some(2)\n",
        "watching keeps its paths"
    );
    write(dir.path(), &[("project.json", "{}")]);
    assert!(search(&deep, None).contains("project.yaml is here too"));
}

#[cfg(unix)]
#[test]
fn a_search_refuses_a_file_of_another_user() {
    let dir = tempfile::tempdir().unwrap();
    write(dir.path(), &[("project.toml", "tool.lint.width = 1")]);
    assert_eq!(search(dir.path(), None), "Some(1) None\n");
    // Only root can give a file away.
    if std::os::unix::fs::chown(dir.path().join("project.toml"), Some(54321), None).is_ok() {
        assert!(search(dir.path(), None).contains("belongs to another user"));
    }
}

fn section<T: Loadable>(path: &str, variables: &[(&str, &str)]) -> Loader<T> {
    let text = "port = 80\nother = '${UNSET}'\n[plugins.db]\nsize = 1\n[plugins.more]\nx = 1";
    Loader::new()
        .text("app.toml", text)
        .interpolate()
        .env_from("APP", variables.to_vec())
        .section(path)
}

#[test]
fn a_section_is_read_from_every_layer_by_its_whole_path() {
    let variables = [
        ("APP_PLUGINS_DB_SIZE", "2"),
        ("APP_PLUGINS_MORE_X", "2"),
        ("APP_PORT", "81"),
        ("APP_PLUGINS_DB_SIZ", "2"),
    ];
    let loaded = section::<Db>("plugins.db", &variables)
        .set("port", "x")
        .load_explained()
        .unwrap();
    assert_eq!(loaded.value().size, 2);
    assert_eq!(
        loaded
            .origins()
            .map(|origin| origin.path())
            .collect::<Vec<_>>(),
        ["plugins.db.size"]
    );
    let warnings: Vec<_> = loaded.warnings().map(ToString::to_string).collect();
    assert_eq!(
        warnings,
        ["APP_PLUGINS_DB_SIZ: this variable sets nothing; did you mean APP_PLUGINS_DB_SIZE?"]
    );

    let told = error(
        section::<Db>("plugins.db", &[]).text("b.toml", "plugins.db = { size = 0, sise = 1 }"),
    );
    assert!(
        told.contains("b.toml:1:23: Field 'plugins.db.size': value 0")
            && told.contains("'plugins.db.sise'"),
        "{told}"
    );
    assert_eq!(
        section::<Db>("plugins.db", &[])
            .try_args_from(["app", "--size", "3"])
            .unwrap()
            .load()
            .unwrap()
            .size,
        3
    );
}

#[test]
fn a_section_may_be_one_value_or_absent() {
    assert_eq!(
        section::<u16>("port", &[("APP_PORT", "81")])
            .load()
            .unwrap(),
        81
    );
    assert_eq!(
        section::<Option<u16>>("plugins.none.port", &[])
            .load()
            .unwrap(),
        None
    );
    assert_eq!(section::<App>("plugins.none", &[]).load().unwrap().port, 0);
    assert!(error(section::<u16>("a.b", &[])).contains("Field 'a.b': required key is missing"));
    assert!(
        error(section::<Db>("plugins.none", &[]))
            .contains("Field 'plugins.none.size': required key is missing")
    );
    assert!(
        error(section::<Db>("port.db", &[]))
            .starts_with("app.toml:1:8: Field 'port': expected a table")
    );
}

#[test]
fn a_marked_map_is_replaced_by_a_whole_one_and_not_by_one_entry() {
    let base = Loader::<App>::new().text("a.toml", "routes = { a = 1 }");
    let keys = |loader: Loader<App>| {
        loader
            .load()
            .unwrap()
            .routes
            .into_keys()
            .collect::<String>()
    };
    assert_eq!(keys(base.clone().text("b.toml", "routes.b = 2")), "b");
    assert_eq!(keys(base.clone().text("b.toml", "routes = {}")), "");
    assert_eq!(keys(base.clone().text("b.toml", "port = 1")), "a");
    assert_eq!(
        keys(
            base.clone()
                .env_from("APP", [("APP_ROUTES", "b=2"), ("APP_ROUTES_C", "3")])
        ),
        "bc"
    );
    assert_eq!(keys(base.set("routes.b", "2")), "ab");
}

fn extending(folder: &Path) -> Loader<App> {
    Loader::new()
        .file(folder.join("app.toml"))
        .extends("extends")
}

#[test]
fn a_file_that_is_reached_twice_is_read_once() {
    let dir = tempfile::tempdir().unwrap();
    write(
        dir.path(),
        &[
            (
                "app.toml",
                "extends = ['in/a.toml', 'b.json']\nseen = ['app']",
            ),
            ("in/a.toml", "extends = 'base.yaml'\nseen = ['a']\nport = 2"),
            (
                "b.json",
                r#"{"extends": "in/../in/base.yaml", "seen": ["b"]}"#,
            ),
            ("in/base.yaml", "seen: [base]\nport: 1\ndata: d"),
        ],
    );
    let app = extending(dir.path()).load().unwrap();
    assert_eq!(
        (app.seen.join(" "), app.port),
        ("base a b app".to_owned(), 2)
    );
    assert_eq!(app.data.unwrap().as_path(), dir.path().join("in/d"));
    assert!(
        error(Loader::<App>::new().file(dir.path().join("app.toml")))
            .contains("'extends': unknown key")
    );
}

#[test]
fn only_a_file_extends() {
    let dir = tempfile::tempdir().unwrap();
    write(dir.path(), &[("base.toml", "port = 1")]);
    let base = dir.path().join("base.toml");
    let loader = Loader::<App>::new().extends("extends");
    for layer in [
        Layer::text("text", format!("extends = {base:?}")),
        Layer::value("value", &BTreeMap::from([("extends", &base)])),
    ] {
        assert!(error(loader.clone().layer(layer)).contains("'extends': unknown key"));
    }
}

#[test]
fn a_base_that_cannot_be_is_a_problem_on_its_line() {
    let dir = tempfile::tempdir().unwrap();
    let told = |text: &str| {
        write(
            dir.path(),
            &[
                ("app.toml", text),
                ("back.toml", "\n\nextends = './app.toml'"),
            ],
        );
        crate::support::relative_to(dir.path(), &error(extending(dir.path())))
    };
    assert_eq!(
        told("\nextends = 'gone.toml'"),
        "app.toml:2:11: cannot extend \"gone.toml\": file not found"
    );
    assert_eq!(
        told("extends = 'back.toml'"),
        "back.toml:3:11: cannot extend \"./app.toml\": it leads back to this file"
    );
    assert_eq!(
        told("extends = [1]"),
        "app.toml:1:12: expected the name of a file to extend, found an integer"
    );
    for level in 1..40 {
        write(
            dir.path(),
            &[(
                &format!("{level}.toml"),
                &format!("extends = '{}.toml'", level + 1),
            )],
        );
    }
    assert!(told("extends = '1.toml'").starts_with(
        "32.toml:1:11: cannot extend \"33.toml\": files extend one another more than 32"
    ));
}

#[test]
fn a_base_is_read_at_the_same_table_if_it_has_that() {
    let dir = tempfile::tempdir().unwrap();
    write(
        dir.path(),
        &[
            (
                "project.toml",
                "[tool.app]\nextends = ['own.toml', 'shared.toml']",
            ),
            ("own.toml", "port = 1"),
            ("shared.toml", "name = 'x'\ntool.app.verbose = true"),
        ],
    );
    let layer = Layer::file(dir.path().join("project.toml")).at("tool.app");
    let app = Loader::<App>::new()
        .layer(layer)
        .extends("extends")
        .load()
        .unwrap();
    assert_eq!((app.port, app.verbose), (1, true));
}

#[test]
fn a_layer_that_the_program_names_is_read_though_it_is_a_base_too() {
    let dir = tempfile::tempdir().unwrap();
    write(
        dir.path(),
        &[
            ("app.toml", "extends = 'base.toml'\nport = 2"),
            ("base.toml", "port = 1"),
        ],
    );
    assert_eq!(
        extending(dir.path())
            .top_layer(Layer::file(dir.path().join("base.toml")))
            .load()
            .unwrap()
            .port,
        1
    );
}

#[test]
fn a_fix_names_the_header_as_the_file_needs_it() {
    let told =
        |text: &str| error(Loader::<App>::new().layer(Layer::text("a.toml", text).at("tool.app")));
    assert!(told("[tool.app]\nsize = 1").ends_with("it belongs in [tool.app.db]"));
    assert!(told("[tool.app]\ndb = 1").contains("write it as [tool.app.db]"));
}

#[test]
fn a_neighbours_password_is_hidden() {
    let loader = Loader::<u16>::new()
        .text("app.toml", "port = 1\n[db]\npassword = 'hunter2")
        .section("port");
    let report = loader.load().unwrap_err().report();
    assert!(
        report.contains("password = ") && !report.contains("hunter2"),
        "{report}"
    );
}
