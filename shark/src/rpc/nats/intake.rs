//! Takes the requests of one endpoint as they arrive, and has them wait their turn.

use std::sync::Arc;
use std::time::Instant;

use async_nats::{Message, Subscriber};
use futures_util::StreamExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::task::JoinSet;

use super::connection::round_trip;
use super::discovery::Discovery;
use super::endpoint::DEFAULT_TIMEOUT;
use super::unavailable;
use super::worker::Worker;
use crate::rpc::service::{Code, Result, Status, Stop, log_failure};

/// About what a waiting call costs beside its message.
const OVERHEAD: usize = 4096;

pub struct Intake {
    pub worker: Worker,
    pub position: usize,
    pub requests: Subscriber,
    /// A permit for each call that may run.
    pub turns: Arc<Semaphore>,
    /// A permit for each byte that may wait.
    pub backlog: Arc<Semaphore>,
    pub discovery: Arc<Discovery>,
    pub calls: JoinSet<()>,
}

impl Intake {
    /// It never waits for a turn itself, so it sees each arrival and the signal to stop at once.
    pub async fn run(mut self, mut stop: Stop) -> Result<()> {
        loop {
            tokio::select! {
                biased;
                _ = &mut stop => break,
                request = self.requests.next() => self.begin(request.ok_or_else(|| unavailable("the connection is closed"))?),
            }
        }
        // async-nats forgets a subscription as it unsubscribes, and so drops the requests that are on
        // their way. NATS takes a count that it cannot parse as "now", while async-nats keeps listening.
        self.requests
            .unsubscribe_after(u64::MAX)
            .await
            .map_err(unavailable)?;
        round_trip(&self.worker.connection).await;
        self.requests.unsubscribe().await.map_err(unavailable)?;
        while let Some(request) = self.requests.next().await {
            self.begin(request);
        }
        while self.calls.join_next().await.is_some() {}
        Ok(())
    }

    fn begin(&mut self, mut request: Message) {
        while self.calls.try_join_next().is_some() {}
        let (worker, discovery, position) = (
            self.worker.clone(),
            Arc::clone(&self.discovery),
            self.position,
        );
        let (arrival, deadline) = (Instant::now(), worker.deadline(&request));
        let turn = self.turn(&mut request, deadline.unwrap_or(arrival + DEFAULT_TIMEOUT));
        self.calls.spawn(async move {
            let method = worker.endpoint.method;
            let (start, outcome) = match turn.await {
                Ok(_turn) => (
                    Instant::now(),
                    Box::pin(worker.answer(request, deadline)).await,
                ),
                Err(status) => (Instant::now(), worker.refuse(request, status).await),
            };
            if let Err(status) = &outcome {
                log_failure("NATS", &method.path, status);
            }
            discovery.record(position, start.elapsed(), outcome);
        });
    }

    fn turn(
        &self,
        request: &mut Message,
        deadline: Instant,
    ) -> impl Future<Output = Result<OwnedSemaphorePermit>> + use<> {
        let (turns, size) = (
            Arc::clone(&self.turns),
            u32::try_from(request.length + OVERHEAD).unwrap_or(u32::MAX),
        );
        let at_once = Arc::clone(&turns).try_acquire_owned();
        let room = match at_once {
            Ok(_) => None,
            Err(_) => Arc::clone(&self.backlog).try_acquire_many_owned(size).ok(),
        };
        if at_once.is_err() && room.is_none() {
            request.payload = bytes::Bytes::new();
        }
        async move {
            let Err(_) = at_once else {
                return at_once.map_err(unavailable);
            };
            let _room = room.ok_or_else(|| {
                Status::new(
                    Code::ResourceExhausted,
                    "the server has too many calls waiting",
                )
            })?;
            let turn = tokio::time::timeout_at(deadline.into(), turns.acquire_owned()).await;
            turn.map_err(|_| {
                Status::new(
                    Code::DeadlineExceeded,
                    "the deadline passed while the call waited its turn",
                )
            })?
            .map_err(unavailable)
        }
    }
}
