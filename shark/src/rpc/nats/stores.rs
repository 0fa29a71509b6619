//! Typed values in JetStream's key-value and object stores.

use std::fmt::Display;

use async_nats::jetstream::kv::Store;
use async_nats::jetstream::object_store::{GetErrorKind, ObjectStore};
use tokio::io::AsyncReadExt;

use crate::config::SharkConfig;
use crate::data::wire::SharkWire;
use crate::model::error::{Error, Location, Problem, ProblemKind, Result};

pub(super) fn failure(name: &str, doing: &str, error: impl Display) -> Problem {
    Problem::new(ProblemKind::Io, format!("cannot {doing} it in NATS: {error}"))
        .with_location(Location::new(name, None))
}

fn decode<T: SharkWire>(name: &str, bytes: &[u8]) -> Result<T> {
    let place = |problem: &Problem| problem.clone().with_location(Location::new(name, None));
    T::decode(bytes).map_err(|error| Error::from_problems(error.problems().map(place), 0))
}

/// Stores `message` under `key` as protobuf, and gives its revision.
pub async fn put(store: &Store, key: &str, message: &impl SharkWire) -> Result<u64> {
    Ok(store.put(key, message.encode_to_vec().into()).await.map_err(|error| failure(key, "store", error))?)
}

/// The message under `key`, or `None` if there is none or it was deleted.
pub async fn get<T: SharkWire>(store: &Store, key: &str) -> Result<Option<T>> {
    let bytes = store.get(key).await.map_err(|error| failure(key, "read", error))?;
    bytes.map(|bytes| decode(key, &bytes)).transpose()
}

/// Checks `config` and stores it under `key` as TOML, which is what a [`ConfigEntry`](super::ConfigEntry) reads.
pub async fn put_config(store: &Store, key: &str, config: &impl SharkConfig) -> Result<u64> {
    let text = config.check().and_then(|()| config.serialize_to_string())?;
    Ok(store.put(key, text.into()).await.map_err(|error| failure(key, "store", error))?)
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
pub async fn get_object<T: SharkWire>(store: &ObjectStore, name: &str) -> Result<Option<T>> {
    let mut object = match store.get(name).await {
        Err(error) if error.kind() == GetErrorKind::NotFound => return Ok(None),
        object => object.map_err(|error| failure(name, "read", error))?,
    };
    let mut bytes = Vec::new();
    // An empty object has no chunk, and async-nats would wait for one.
    if object.info.size > 0 {
        object.read_to_end(&mut bytes).await.map_err(|error| failure(name, "read", error))?;
    }
    decode(name, &bytes).map(Some)
}
