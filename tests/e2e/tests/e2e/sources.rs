//! Folders, `.env` files, secrets' files, interpolation, sizes and paths.

use std::collections::BTreeMap;
use std::fs;

use shark::types::{ByteSize, ConfigPath};
use shark::wire::SharkWire;
use shark::{Deserialize, Format, Loader, Serialize, SharkColumns, SharkConfig};
use shark_e2e::sized::Storage;
use tempfile::TempDir;

use crate::layers::App;

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// The table or the report, with paths relative to `folder`.
fn told(loader: &Loader<App>, folder: &TempDir) -> String {
    let told = loader.load_explained().map_or_else(
        |error| error.report(),
        |explained| {
            let set = explained
                .origins()
                .filter(|origin| origin.location().is_some());
            let set =
                set.map(|origin| format!("{} = {} from {origin}\n", origin.path(), origin.value()));
            set.chain(
                explained
                    .warnings()
                    .map(|warning| format!("warning: {warning}\n")),
            )
            .collect()
        },
    );
    crate::support::relative_to(folder.path(), &told)
}

#[test]
fn every_source_has_its_rank() {
    let root = folder(&[
        ("conf.d/20-b.yaml", "port: 2\ntitle: b\npin: b\nretries: 2"),
        ("conf.d/10-a.toml", "port = 1\ntags = ['a']"),
        ("conf.d/30-c.conf", "port = 3"),
        ("conf.d/40-d.toml~", "?"),
        ("conf.d/40-d.toml.bak", "?"),
        ("conf.d/.#40-d.toml", "?"),
        ("conf.d/..data/10-a.toml", "?"),
        ("secrets/db.password", "hunter2\n"),
        ("secrets/DB_MAX_CONNS", "7\r\n"),
        ("secrets/database_url", "url"),
        ("secrets/title", "secret"),
        ("secrets/pin", "secret"),
        ("secrets/db_hots", "?"),
        (
            ".env",
            "\u{feff}# comment\r\nexport APP_PIN='from file' # note\r\nAPP_RETRIES=3\r\nAPP_DB__HOST=\"a\r\nb\"\r\nOTHER=1\r\n",
        ),
        ("base", "{\"log-level\": \"warn\"}"),
    ]);
    let at = |name| root.path().join(name);
    let loader = Loader::new()
        .env_from("APP", [("APP__RETRIES", "4")])
        .env_file("APP", at(".env"))
        .env_file("APP", at("absent"));
    let loader = loader
        .secrets_dir(at("secrets"))
        .file_as(at("base"), Format::Json)
        .dir(at("conf.d"))
        .optional_dir(at("absent"));
    let loader = loader.env_separator("__");
    insta::assert_snapshot!(told(&loader, &root));
    assert_eq!(
        loader.load().unwrap().db.password.unwrap().expose(),
        "hunter2"
    );
    assert!(std::env::var_os("APP_PIN").is_none());
}

#[test]
fn each_source_says_what_is_wrong_with_it() {
    let root = folder(&[
        ("big/a.toml", "port = 12345"),
        ("big/title", "twelve bytes"),
        ("s/port", "hunter2"),
        (".env", "A=1\nhunter2 x\nB='hunter2' x\nC=\"hunter2"),
        ("typed.env", "\nAPP_PORT=x"),
    ]);
    let at = |name| root.path().join(name);
    let loaders = [
        Loader::new().dir(at("absent")),
        Loader::new().file(at("big/*.toml")),
        Loader::new()
            .optional_file(at("big/*.toml"))
            .secrets_dir(at("absent")),
        Loader::new().dir(at("big")).max_size(9),
        Loader::new().secrets_dir(at("big")).max_size(9),
        Loader::new().env_file("APP", at(".env")).max_size(9),
        Loader::new().secrets_dir(at("s")),
        Loader::new().env_file("APP", at(".env")),
        Loader::new().env_file("APP", at("typed.env")),
    ];
    insta::assert_snapshot!(loaders.map(|loader| told(&loader, &root)).join("\n\n"));
}

#[test]
fn interpolation_fills_strings_and_adds_no_key() {
    let variables = [
        ("PORT", "80"),
        ("EMPTY", ""),
        ("SLY", "x\"\nport = 1"),
        ("PAIRS", "a=1"),
    ];
    let loader = |toml: &str| {
        Loader::<App>::new()
            .text("app.toml", toml)
            .env_from("APP", variables)
    };
    let app = loader("port = '${PORT}'\ntitle = '${SLY}'\npin = '$$${EMPTY:-${PORT}}$ $${PORT}'\ntags = ['${PORT}']")
        .interpolate()
        .load()
        .unwrap();
    assert_eq!(
        (app.port, app.title.unwrap(), app.pin.unwrap(), app.tags),
        (
            Some(80),
            variables[2].1.into(),
            "$80$ ${PORT}".into(),
            vec!["80".into()]
        )
    );

    let inputs = [
        "port = '${SHARK_UNSET}'\nretries = 'x'",
        "limits = '${PAIRS}'",
        "db.password = 'hunter${two}'",
        "title = '${'",
    ];
    let refused = crate::support::transcript(&inputs, |toml| {
        loader(toml).interpolate().load().unwrap_err().to_string()
    });
    let warned = loader("title = '${PORT}'")
        .load_explained()
        .unwrap()
        .warnings()
        .next()
        .unwrap()
        .to_string();
    insta::assert_snapshot!(format!(
        "{refused}\n{warned}\n{}",
        loader("port = '${PORT}'").load().unwrap_err()
    ));
    assert!(
        loader(&format!("title = '{}'", "${SLY}".repeat(20)))
            .interpolate()
            .max_size(200)
            .load()
            .is_err()
    );
}

#[test]
fn a_size_is_exact() {
    let sizes = [
        ("0", 0),
        ("10 MB", 10_000_000),
        ("10mb", 10_000_000),
        ("1.5 MiB", 3 << 19),
        ("2Gi", 2 << 30),
        ("18446744073709551615 B", u64::MAX),
    ];
    for (text, bytes) in sizes {
        assert_eq!(text.parse().map(ByteSize::as_u64), Ok(bytes));
        assert_eq!(
            ByteSize::new(bytes).to_string().parse(),
            Ok(ByteSize::new(bytes))
        );
    }
    for text in [
        "", "MB", "-1 MB", "10 M", "1.5", "1.2.3 MB", "1. MB", "16 EiB", "1,5 MB", "1 é",
    ] {
        assert!(text.parse::<ByteSize>().is_err(), "{text}");
    }
}

#[test]
fn a_schema_has_sizes_and_paths() {
    let root = folder(&[(
        "etc/app.toml",
        "limit = '1.5 MiB'\nroot = 'data'\nquotas.a = 7\nspares = ['~/x', '/abs']",
    )]);
    let storage = Loader::<Storage>::new()
        .file(root.path().join("etc/app.toml"))
        .load()
        .unwrap();
    assert_eq!(
        (u64::from(storage.limit), storage.quotas["a"].as_u64()),
        (3 << 19, 7)
    );
    assert_eq!(*storage.root, root.path().join("etc/data"));
    assert_eq!(*storage.spares[0], std::env::home_dir().unwrap().join("x"));
    // On Windows, a path from the root is on the drive of its file.
    let drive = root.path().ancestors().last().unwrap();
    assert_eq!(*storage.spares[1], drive.join("abs"));

    let written = storage.serialize_to_string().unwrap();
    assert!(
        written.contains("root = \"data\"") && written.contains("limit = \"1536 KiB\""),
        "{written}"
    );
    assert_eq!(shark::toml::from_str::<Storage>(&written).unwrap(), storage);
    assert_eq!(Storage::decode(&storage.encode_to_vec()).unwrap(), storage);
    let rows = [storage];
    assert_eq!(
        Storage::from_record_batch(&Storage::to_record_batch(&rows).unwrap()).unwrap(),
        rows
    );
    insta::assert_snapshot!(
        crate::support::transcript(
            &["limit = '2 GiB'", "limit = '10M'", "limit = true"],
            crate::support::problems::<Storage>
        ) + &Storage::template()
    );
}

#[test]
fn a_path_follows_its_own_layer_through_serdes_buffers() {
    #[derive(Deserialize, SharkConfig)]
    struct Paths {
        #[serde(flatten)]
        all: BTreeMap<String, Either>,
    }
    #[derive(Deserialize, Serialize, SharkConfig)]
    #[serde(untagged)]
    enum Either {
        Number(u8),
        Path(ConfigPath),
    }
    let root = folder(&[
        ("a/a.toml", "a = 'x'\nb = 'x'"),
        ("b/b.json", r#"{"b": "\u0078"}"#),
    ]);
    let loader = Loader::<Paths>::new()
        .file(root.path().join("a/a.toml"))
        .file(root.path().join("b/b.json"))
        .set("c", "x");
    let paths = loader
        .load()
        .unwrap()
        .all
        .into_values()
        .filter_map(|value| {
            if let Either::Path(path) = value {
                Some(path.to_path_buf())
            } else {
                None
            }
        });
    assert_eq!(
        paths.collect::<Vec<_>>(),
        [root.path().join("a/x"), root.path().join("b/x"), "x".into()]
    );
}
