//! Opens the store that a method's schema names, and makes it if it is missing.

use std::error::Error;

use async_nats::jetstream::context::{CreateStreamError, CreateStreamErrorKind};
use async_nats::jetstream::{self, Context, ErrorCode, kv, object_store};
use bytes::Bytes;

use super::stores::read_object;
use super::unavailable;
use crate::rpc::service::{Result, Status, StoreKind, StoreOptions};

/// With so many, a bucket outlasts the loss of one node.
const MOST_REPLICAS: usize = 3;

type Failure = Box<dyn Error + Send + Sync>;

#[derive(Clone)]
pub enum Bucket {
    KeyValue(Box<kv::Store>),
    Object(Box<object_store::ObjectStore>),
}

impl Bucket {
    pub async fn open(connection: &async_nats::Client, options: &StoreOptions) -> Result<Self> {
        let context = jetstream::new(connection.clone());
        Self::get(&context, options)
            .await
            .map_err(|error| failed(options, &*error))
    }

    /// A bucket that is there keeps its settings.
    pub async fn open_or_create(
        connection: &async_nats::Client,
        options: &StoreOptions,
    ) -> Result<Self> {
        let context = jetstream::new(connection.clone());
        if let Ok(bucket) = Self::get(&context, options).await {
            return Ok(bucket);
        }
        // A client is not told how large the cluster is, so it asks for the most and goes down.
        let mut replicas = MOST_REPLICAS;
        loop {
            match Self::create(&context, options, replicas).await {
                Ok(bucket) => return Ok(bucket),
                Err(error) if replicas > 1 && is_refusal(&*error) => replicas -= 1,
                Err(error) => return Err(failed(options, &*error)),
            }
        }
    }

    async fn get(context: &Context, options: &StoreOptions) -> Result<Self, Failure> {
        Ok(match options.kind {
            StoreKind::KeyValue => {
                Self::KeyValue(Box::new(context.get_key_value(options.bucket).await?))
            }
            StoreKind::Object => {
                Self::Object(Box::new(context.get_object_store(options.bucket).await?))
            }
        })
    }

    async fn create(
        context: &Context,
        options: &StoreOptions,
        num_replicas: usize,
    ) -> Result<Self, Failure> {
        let bucket = options.bucket.to_owned();
        let description = options.description.to_owned();
        let max_age = options.ttl;
        Ok(match options.kind {
            StoreKind::KeyValue => {
                let history = options.history.into();
                let config = kv::Config {
                    bucket,
                    description,
                    max_age,
                    history,
                    num_replicas,
                    ..Default::default()
                };
                Self::KeyValue(Box::new(context.create_key_value(config).await?))
            }
            StoreKind::Object => {
                let description = Some(description);
                let config = object_store::Config {
                    bucket,
                    description,
                    max_age,
                    num_replicas,
                    ..Default::default()
                };
                Self::Object(Box::new(context.create_object_store(config).await?))
            }
        })
    }

    pub async fn write(&self, key: &str, value: Bytes) -> Result<()> {
        match self {
            Self::KeyValue(store) => store.put(key, value).await.map(drop).map_err(unavailable),
            Self::Object(store) => store
                .put(key, &mut &*value)
                .await
                .map(drop)
                .map_err(unavailable),
        }
    }

    pub async fn read(&self, key: &str) -> Result<Option<Bytes>> {
        match self {
            Self::KeyValue(store) => store.get(key).await.map_err(unavailable),
            Self::Object(store) => Ok(read_object(store, key)
                .await
                .map_err(unavailable)?
                .map(Bytes::from)),
        }
    }
}

fn failed(options: &StoreOptions, error: &dyn Error) -> Status {
    unavailable(format_args!("the bucket {}: {error}", options.bucket))
}

/// Whether JetStream has said no. A cluster that is only slow, or has no leader yet, must not get fewer replicas.
fn is_refusal(error: &(dyn Error + 'static)) -> bool {
    let mut causes = std::iter::successors(Some(error), |&error| error.source());
    match causes
        .find_map(|cause| cause.downcast_ref::<CreateStreamError>())
        .map(CreateStreamError::kind)
    {
        Some(CreateStreamErrorKind::JetStream(refusal)) => {
            refusal.error_code() != ErrorCode::CLUSTER_NOT_AVAILABLE
        }
        _ => false,
    }
}
