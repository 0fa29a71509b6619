//! Keeps a method's responses in the stores that its schema names, and reads them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use bytes::Bytes;
use futures_util::future::join_all;

use super::bucket::Bucket;
use super::{Endpoint, unavailable};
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

struct State {
    /// It is kept after a failed write, since a cluster soon has a new leader for it.
    bucket: Option<Bucket>,
    /// The bucket was never opened, or may have been deleted.
    needs_opening: bool,
    next_try: Instant,
}

impl Keepers {
    pub async fn of(connection: &async_nats::Client, method: &'static Method) -> Self {
        let mut keepers = Vec::new();
        for options in &method.stores {
            let state = Mutex::new(State {
                bucket: None,
                needs_opening: true,
                next_try: Instant::now(),
            });
            let keeper = Keeper {
                connection: connection.clone(),
                method,
                options,
                state,
            };
            if let Err(status) = keeper.open_if_due().await {
                log::warn!(target: "shark", "the responses of {} are not stored: {status}", method.name());
            }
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
        let mut writes = Vec::new();
        for keeper in self.0.iter() {
            let write = Arc::clone(keeper).keep(request.clone(), response.clone());
            writes.push(tokio::spawn(write));
        }
        let _ = tokio::time::timeout(LONGEST_DELAY, join_all(writes)).await;
    }
}

impl Keeper {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Only the one call that tries to open a bucket waits for that.
    async fn open_if_due(&self) -> Result<()> {
        {
            let mut state = self.state();
            if !state.needs_opening || Instant::now() < state.next_try {
                return Ok(());
            }
            state.next_try = Instant::now() + BETWEEN_TRIES;
        }
        let bucket = Bucket::open_or_create(&self.connection, self.options).await?;
        let mut state = self.state();
        state.bucket = Some(bucket);
        state.needs_opening = false;
        Ok(())
    }

    async fn keep(self: Arc<Self>, request: Bytes, response: Bytes) {
        if let Err(status) = self.write(&request, response).await {
            log::warn!(target: "shark", "a response of {} is not stored: {status}", self.method.name());
        }
    }

    /// A write that fails is not tried again, since it could then replace a newer response.
    async fn write(&self, request: &Bytes, response: Bytes) -> Result<()> {
        let key = self.options.key(self.method, request)?;
        self.open_if_due().await?;
        let Some(bucket) = self.state().bucket.clone() else {
            return Err(unavailable(format_args!(
                "the bucket {} is away",
                self.options.bucket
            )));
        };
        let written = bucket.write(&key, response).await;
        if written.is_err() {
            self.state().needs_opening = true;
        }
        written
    }
}
