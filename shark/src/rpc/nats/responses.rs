//! Keeps a method's responses in the stores that its schema names, and reads them.

use std::time::{Duration, Instant};

use async_nats::jetstream::{self, kv, object_store};
use bytes::Bytes;
use tokio::sync::Mutex;

use super::stores::read_object;
use super::{Endpoint, unavailable};
use crate::rpc::service::{Access, Body, Code, Method, Result, StoreKind, StoreOptions};

/// A bucket that cannot be opened must not slow every call down.
const BETWEEN_TRIES: Duration = Duration::from_secs(30);

#[derive(Clone)]
enum Bucket {
    KeyValue(Box<kv::Store>),
    Object(Box<object_store::ObjectStore>),
}

impl Bucket {
    /// A bucket that is there keeps its settings.
    async fn open(connection: &async_nats::Client, options: &StoreOptions, may_create: bool) -> Result<Self> {
        let context = jetstream::new(connection.clone());
        let (bucket, description, max_age) = (options.bucket.to_owned(), options.description.to_owned(), options.ttl);
        let failed =
            |error: &dyn std::fmt::Display| unavailable(format_args!("the bucket {}: {error}", options.bucket));
        Ok(match options.kind {
            StoreKind::KeyValue => Self::KeyValue(Box::new(match context.get_key_value(&bucket).await {
                Err(_) if may_create => {
                    let config = kv::Config {
                        bucket,
                        description,
                        max_age,
                        history: options.history.into(),
                        ..Default::default()
                    };
                    context.create_key_value(config).await.map_err(|error| failed(&error))?
                }
                store => store.map_err(|error| failed(&error))?,
            })),
            StoreKind::Object => Self::Object(Box::new(match context.get_object_store(&bucket).await {
                Err(_) if may_create => {
                    let config =
                        object_store::Config { bucket, description: Some(description), max_age, ..Default::default() };
                    context.create_object_store(config).await.map_err(|error| failed(&error))?
                }
                store => store.map_err(|error| failed(&error))?,
            })),
        })
    }

    async fn put(&self, key: &str, value: Bytes) -> Result<()> {
        match self {
            Self::KeyValue(store) => store.put(key, value).await.map(drop).map_err(unavailable),
            Self::Object(store) => store.put(key, &mut &*value).await.map(drop).map_err(unavailable),
        }
    }

    async fn get(&self, key: &str) -> Result<Option<Bytes>> {
        match self {
            Self::KeyValue(store) => store.get(key).await.map_err(unavailable),
            Self::Object(store) => Ok(read_object(store, key).await.map_err(unavailable)?.map(Bytes::from)),
        }
    }
}

/// A client's read or write. A value is stored as it travels.
pub async fn access(connection: &async_nats::Client, endpoint: &Endpoint, access: Access) -> Result<Option<Bytes>> {
    let (bucket, ty) = (Bucket::open(connection, access.store, access.value.is_some()).await?, endpoint.method.output);
    if let Some(value) = access.value {
        bucket.put(&access.key, endpoint.outgoing(ty, Body::one(value))?.into_one()?).await?;
        return Ok(None);
    }
    let Some(value) = bucket.get(&access.key).await? else { return Ok(None) };
    endpoint.incoming(ty, Body::one(value), Code::Internal)?.into_one().map(Some)
}

/// A server's side of one store. A response that cannot be kept is logged, and still sent.
pub struct Keeper {
    connection: async_nats::Client,
    method: &'static Method,
    options: &'static StoreOptions,
    /// Without one, when it may be opened again.
    bucket: Mutex<Result<Bucket, Instant>>,
}

impl Keeper {
    pub async fn all(connection: &async_nats::Client, method: &'static Method) -> Vec<Self> {
        let mut keepers = Vec::new();
        for options in &method.stores {
            let keeper =
                Self { connection: connection.clone(), method, options, bucket: Mutex::new(Err(Instant::now())) };
            keeper.bucket().await;
            keepers.extend(Some(keeper).filter(|_| !options.is_client_only));
        }
        keepers
    }

    async fn bucket(&self) -> Option<Bucket> {
        let mut bucket = self.bucket.lock().await;
        if bucket.as_ref().is_err_and(|next_try| Instant::now() >= *next_try) {
            *bucket = Bucket::open(&self.connection, self.options, true).await.map_err(|status| {
                log::warn!(target: "shark", "the responses of {} are not stored: {status}", self.method.name());
                Instant::now() + BETWEEN_TRIES
            });
        }
        bucket.clone().ok()
    }

    /// `request` is protobuf.
    pub async fn keep(&self, request: &[u8], response: Bytes) {
        let Some(bucket) = self.bucket().await else { return };
        let kept = async { bucket.put(&self.options.key(self.method, request)?, response).await };
        if let Err(status) = kept.await {
            log::warn!(target: "shark", "a response of {} is not stored: {status}", self.method.name());
            *self.bucket.lock().await = Err(Instant::now());
        }
    }
}
