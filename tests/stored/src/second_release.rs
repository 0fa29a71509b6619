use std::path::Path;

use shark::columns::ParquetReader;
use shark::nats::{self, ConfigEntry};
use shark::types::Duration;
use shark::{Loader, SharkConfig, SharkWire, proto_json};

use crate::v0_2::stored::Site;

/// `retries` is set to its default, and `workers` is not set.
fn expected() -> Site {
    Site {
        name: "second".into(),
        max_body: Some((10 << 20).into()),
        certificate: Some("certs/site.pem".into()),
        retries: Some(3),
        workers: None,
        idle_time: Some(Duration::new(90, 0)),
        serial: Some((1 << 53) + 1),
        limits: [("upload".into(), 5)].into(),
    }
}

#[test]
fn what_0_2_wrote_loads_whole() {
    let site = Site::parse_toml_file("v0_2/site.toml").unwrap();
    assert_eq!(site, expected());
    assert!(
        site.certificate
            .unwrap()
            .ends_with(Path::new("v0_2/certs/site.pem"))
    );
    assert_eq!(
        Site::decode_strict(include_bytes!("../v0_2/site.binpb")),
        Ok(expected())
    );
    assert_eq!(
        proto_json::from_str(include_str!("../v0_2/site.json")),
        Ok(expected())
    );
    assert_eq!(
        ParquetReader::open("v0_2/site.parquet")
            .unwrap()
            .rows()
            .collect::<Vec<_>>(),
        [Ok(expected())]
    );
}

#[test]
fn its_project_file_still_names_the_schema() {
    let (mut input, mut out, mut err) = (std::io::empty(), Vec::new(), Vec::new());
    let console = shark_gen::cli::Console::new(&mut input, &mut out, &mut err);
    let status = shark_gen::cli::run(["shark", "check", "--strict", "v0_2/site.toml"], console);
    assert_eq!((status, String::from_utf8_lossy(&err)), (0, "".into()));
}

#[tokio::test]
async fn an_instance_starts_from_its_copy_of_an_entry() {
    // A load may write the copy again, and a stored file must stay as it is.
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("copy");
    std::fs::copy("v0_2/nats-copy", &copy).unwrap();
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let client = nats::connect_lazily(&silent.local_addr().unwrap().to_string())
        .await
        .unwrap();
    let context = nats::async_nats::jetstream::new(client);
    let entry = ConfigEntry::follow_with_copy(context, "fleet", "site.json", &copy)
        .await
        .unwrap();
    assert_eq!(Loader::<Site>::new().entry(entry).load(), Ok(expected()));
}
