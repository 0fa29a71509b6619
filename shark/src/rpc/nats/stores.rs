//! Typed values in JetStream's key-value and object stores.

use std::fmt::Display;
use std::path::Path;
use std::time::Duration;

use async_nats::jetstream::kv::Store;
use async_nats::jetstream::object_store::{GetErrorKind, ObjectStore};
use tokio::io::AsyncReadExt;
use tokio::time::{Instant, timeout, timeout_at};

use crate::config::SharkConfig;
use crate::data::wire::SharkWire;
use crate::model::error::{Error, Location, Problem, ProblemKind, Result};
use crate::read::sources::{Format, Source};
use crate::write::{to_json, to_yaml};

const PATIENCE: Duration = Duration::from_secs(8);
/// After this long with no data, the object is looked at again.
const STALL: Duration = Duration::from_millis(100);

pub(super) fn failure(name: &str, doing: &str, error: impl Display) -> Problem {
    Problem::new(
        ProblemKind::Io,
        format!("cannot {doing} it in NATS: {error}"),
    )
    .with_location(Location::new(name, None))
}

fn decode<T: SharkWire>(name: &str, bytes: &[u8]) -> Result<T> {
    let place = |problem: &Problem| problem.clone().with_location(Location::new(name, None));
    T::decode(bytes).map_err(|error| Error::from_problems(error.problems().map(place), 0))
}

/// Stores `message` under `key` as protobuf, and gives its revision.
pub async fn put(store: &Store, key: &str, message: &impl SharkWire) -> Result<u64> {
    Ok(store
        .put(key, message.encode_to_vec().into())
        .await
        .map_err(|error| failure(key, "store", error))?)
}

/// The message under `key`, or `None` if there is none or it was deleted.
pub async fn get<T: SharkWire>(store: &Store, key: &str) -> Result<Option<T>> {
    let bytes = store
        .get(key)
        .await
        .map_err(|error| failure(key, "read", error))?;
    bytes.map(|bytes| decode(key, &bytes)).transpose()
}

/// What a config under `key` is written in: TOML, JSON or YAML.
pub(super) fn format_of(key: &str) -> Format {
    Format::by_extension_in_folder(Path::new(key)).unwrap_or(Format::Toml)
}

/// Checks `config` and stores it under `key`, in the format that a [`ConfigEntry`](super::ConfigEntry) reads from that key.
pub async fn put_config(store: &Store, key: &str, config: &impl SharkConfig) -> Result<u64> {
    let toml = config.check().and_then(|()| config.serialize_to_string())?;
    let source = Source::new(key, &*toml, Some(Format::Toml));
    let text = match format_of(key) {
        Format::Toml | Format::Textproto => toml.clone(),
        Format::Json | Format::Jsonc => to_json(&source.parse(0).root, true),
        Format::Yaml => to_yaml(&source.parse(0).root),
    };
    Ok(store
        .put(key, text.into())
        .await
        .map_err(|error| failure(key, "store", error))?)
}

/// Stores `message` as the object `name`. Unlike an entry, it may be larger than one NATS message.
pub async fn put_object(store: &ObjectStore, name: &str, message: &impl SharkWire) -> Result<()> {
    Ok(store
        .put(name, &mut message.encode_to_vec().as_slice())
        .await
        .map(drop)
        .map_err(|error| failure(name, "store", error))?)
}

/// The message in the object `name`, or `None` if there is none.
///
/// If the object is replaced meanwhile, the new one is read. It gives up after 8 seconds without progress.
pub async fn get_object<T: SharkWire>(store: &ObjectStore, name: &str) -> Result<Option<T>> {
    read_object(store, name)
        .await?
        .map(|bytes| decode(name, &bytes))
        .transpose()
}

pub(super) async fn read_object(store: &ObjectStore, name: &str) -> Result<Option<Vec<u8>>> {
    let mut deadline = Instant::now() + PATIENCE;
    let gave_up = |_| {
        failure(
            name,
            "read",
            "its data does not come, or it keeps being replaced",
        )
    };
    'start: loop {
        let mut object = match timeout_at(deadline, store.get(name))
            .await
            .map_err(gave_up)?
        {
            Err(error) if error.kind() == GetErrorKind::NotFound => return Ok(None),
            object => object.map_err(|error| failure(name, "read", error))?,
        };
        let (mut bytes, patience) = (Vec::new(), deadline);
        // An empty object has no chunk, and async-nats would wait for one. So it does for those of a replaced object.
        while object.info.size > 0 {
            let failed = match timeout(STALL, object.read_buf(&mut bytes)).await {
                Ok(Ok(0)) => break,
                Ok(Ok(_)) => {
                    deadline = Instant::now() + PATIENCE;
                    continue;
                }
                Ok(Err(error)) => Some(error),
                Err(_) => None,
            };
            let now = timeout_at(deadline, store.info(name))
                .await
                .map_err(gave_up)?;
            if !now.is_ok_and(|now| now.nuid == object.info.nuid && !now.deleted) {
                deadline = patience;
                continue 'start;
            }
            if let Some(error) = failed {
                return Err(failure(name, "read", error).into());
            }
        }
        return Ok(Some(bytes));
    }
}
