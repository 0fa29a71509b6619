//! Keeps a method's responses in the stores that its schema names, and reads them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use bytes::Bytes;
use futures_util::future::join_all;

use super::Endpoint;
use super::bucket::Bucket;
use crate::rpc::service::{Access, Body, Code, Method, Result, StoreOptions};

/// How long a reply waits for its stores. A write that takes longer goes on behind it.
const LONGEST_DELAY: Duration = Duration::from_millis(500);
/// How long after an attempt to open a bucket the next may start.
const BETWEEN_TRIES: Duration = Duration::from_secs(5);

/// A client's read or write. A value is stored as it travels.
pub async fn access(
    connection: &async_nats::Client,
    endpoint: &Endpoint,
    access: Access,
) -> Result<Option<Bytes>> {
    let ty = endpoint.method.output;
    if let Some(value) = access.value {
        let bucket = Bucket::open_or_create(connection, access.store).await?;
        bucket
            .write(
                &access.key,
                endpoint.outgoing(ty, Body::one(value))?.into_one()?,
            )
            .await?;
        return Ok(None);
    }
    let Some(value) = Bucket::open(connection, access.store)
        .await?
        .read(&access.key)
        .await?
    else {
        return Ok(None);
    };
    endpoint
        .incoming(ty, Body::one(value), Code::Internal)?
        .into_one()
        .map(Some)
}

/// A server's side of a method's stores. A response that cannot be kept is logged, and still sent.
#[derive(Clone)]
pub struct Keepers(Arc<[Arc<Keeper>]>);

struct Keeper {
    connection: async_nats::Client,
    method: &'static Method,
    options: &'static StoreOptions,
    state: Mutex<State>,
}

enum State {
    Open(Bucket),
    Away { next_try: Instant },
}

impl Keepers {
    pub async fn of(connection: &async_nats::Client, method: &'static Method) -> Self {
        let mut keepers = Vec::new();
        for options in &method.stores {
            let state = Mutex::new(State::Away {
                next_try: Instant::now(),
            });
            let keeper = Keeper {
                connection: connection.clone(),
                method,
                options,
                state,
            };
            keeper.bucket().await;
            if !options.is_client_only {
                keepers.push(Arc::new(keeper));
            }
        }
        Self(keepers.into())
    }

    /// `request` is protobuf.
    pub async fn keep(&self, request: Bytes, response: Bytes) {
        if self.0.is_empty() {
            return;
        }
        let write = |keeper: &Arc<Keeper>| {
            tokio::spawn(Arc::clone(keeper).keep(request.clone(), response.clone()))
        };
        let _ = tokio::time::timeout(LONGEST_DELAY, join_all(self.0.iter().map(write))).await;
    }
}

impl Keeper {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Only the one call that tries to open a bucket waits for that.
    async fn bucket(&self) -> Option<Bucket> {
        match &mut *self.state() {
            State::Open(bucket) => return Some(bucket.clone()),
            State::Away { next_try } if Instant::now() < *next_try => return None,
            State::Away { next_try } => *next_try = Instant::now() + BETWEEN_TRIES,
        }
        match Bucket::open_or_create(&self.connection, self.options).await {
            Ok(bucket) => {
                *self.state() = State::Open(bucket.clone());
                Some(bucket)
            }
            Err(status) => {
                log::warn!(target: "shark", "the responses of {} are not stored: {status}", self.method.name());
                None
            }
        }
    }

    async fn keep(self: Arc<Self>, request: Bytes, response: Bytes) {
        let warn = |status| log::warn!(target: "shark", "a response of {} is not stored: {status}", self.method.name());
        let key = match self.options.key(self.method, &request) {
            Ok(key) => key,
            Err(status) => return warn(status),
        };
        let Some(bucket) = self.bucket().await else {
            return;
        };
        if let Err(status) = bucket.write(&key, response).await {
            warn(status);
            let mut state = self.state();
            if matches!(*state, State::Open(_)) {
                *state = State::Away {
                    next_try: Instant::now(),
                };
            }
        }
    }
}
