use std::sync::Arc;
use std::time::Instant;

use async_nats::{Client, Message, Subscriber};
use futures_util::stream::SelectAll;
use futures_util::{StreamExt, future};
use tokio::sync::Semaphore;
use tokio::task::JoinSet;

use super::discovery::Discovery;
use super::worker::Worker;
use super::{Endpoint, unavailable};
use crate::rpc::service::{Code, NatsOptions, Result, Running, Service, Status, Stop};

/// Serves one service over NATS. Instances that serve the same subjects share the calls.
#[derive(Debug)]
#[must_use]
pub struct Server {
    service: Service,
    options: NatsOptions,
    queue_group: String,
    concurrency: u32,
}

impl Server {
    /// A server with the schema's options.
    pub fn new(service: impl Into<Service>) -> Self {
        Self { service: service.into(), options: NatsOptions::new(), queue_group: "q".to_owned(), concurrency: 256 }
    }

    /// Overrides the schema's options.
    pub fn options(self, options: NatsOptions) -> Self {
        Self { options, ..self }
    }

    /// Sets the group that shares the calls. It is `q` unless set, as for every NATS service.
    pub fn queue_group(self, name: impl Into<String>) -> Self {
        Self { queue_group: name.into(), ..self }
    }

    /// Sets how many calls are handled at once; the others wait. It is 256 unless set.
    pub fn concurrency(self, limit: u32) -> Self {
        Self { concurrency: limit.max(1), ..self }
    }

    /// Where the methods are served.
    pub fn endpoints(&self) -> Vec<Endpoint> {
        Endpoint::all(self.service.descriptor(), &self.options)
    }

    /// Subscribes, and serves in the background. Calls reach it from when this returns.
    pub async fn start(self, connection: Client) -> Result<Running> {
        let (descriptor, endpoints) = (self.service.descriptor(), self.endpoints());
        let refusal =
            |why: &str| Err(Status::new(Code::FailedPrecondition, format_args!("{} {why}", descriptor.name())));
        if endpoints.is_empty() {
            return refusal("has no method to serve over NATS");
        }
        let discovery =
            Arc::new(Discovery::new(&connection, descriptor, &self.options, &endpoints, &self.queue_group)?);
        let (limit, mut intakes) = (Arc::new(Semaphore::new(self.concurrency as usize)), Vec::new());
        for (position, endpoint) in endpoints.iter().enumerate() {
            endpoint.check_subject()?;
            if endpoints[..position].iter().any(|other| other.subject == endpoint.subject) {
                return refusal(&format!("has two methods for the subject {}", endpoint.subject));
            }
            let requests = connection
                .queue_subscribe(endpoint.subject.clone(), self.queue_group.clone())
                .await
                .map_err(unavailable)?;
            let worker =
                Worker { connection: connection.clone(), service: self.service.clone(), endpoint: endpoint.clone() };
            intakes.push(Intake {
                worker,
                position,
                requests,
                limit: Arc::clone(&limit),
                discovery: Arc::clone(&discovery),
                calls: JoinSet::new(),
            });
        }
        let questions = discovery.subscribe(&connection).await?;
        round_trip(&connection).await;
        Ok(Running::spawn(None, |stop| {
            let serving = future::try_join_all(intakes.into_iter().map(|intake| intake.run(stop.clone())));
            let answering = answer(connection.clone(), discovery, questions, stop);
            async move {
                let (served, ()) = future::join(serving, answering).await;
                round_trip(&connection).await;
                served.map(drop)
            }
        }))
    }
}

async fn answer(connection: Client, discovery: Arc<Discovery>, questions: SelectAll<Subscriber>, stop: Stop) {
    let mut questions = questions.take_until(stop);
    while let Some(question) = questions.next().await {
        if let (Some(reply), Ok(answer)) = (question.reply, discovery.answer(&question.subject)) {
            let _ = connection.publish(reply, answer.into()).await;
        }
    }
}

/// Waits until NATS has seen all that was sent, and has delivered all that it sent before that.
/// async-nats's `flush` only writes to the socket. The answer here is that nobody is listening.
async fn round_trip(connection: &Client) {
    let request = async_nats::Request::new().timeout(Some(std::time::Duration::from_secs(2)));
    let _ = connection.send_request(connection.new_inbox(), request).await;
}

/// Takes the requests of one endpoint.
struct Intake {
    worker: Worker,
    position: usize,
    requests: Subscriber,
    limit: Arc<Semaphore>,
    discovery: Arc<Discovery>,
    calls: JoinSet<()>,
}

impl Intake {
    async fn run(mut self, mut stop: Stop) -> Result<()> {
        loop {
            tokio::select! {
                biased;
                _ = &mut stop => break,
                request = self.requests.next() => self.begin(request.ok_or_else(|| unavailable("the connection is closed"))?).await,
            }
        }
        // async-nats forgets a subscription as it unsubscribes, and so drops the requests that are on
        // their way. NATS takes a count that it cannot parse as "now", while async-nats keeps listening.
        self.requests.unsubscribe_after(u64::MAX).await.map_err(unavailable)?;
        round_trip(&self.worker.connection).await;
        self.requests.unsubscribe().await.map_err(unavailable)?;
        while let Some(request) = self.requests.next().await {
            self.begin(request).await;
        }
        while self.calls.join_next().await.is_some() {}
        Ok(())
    }

    async fn begin(&mut self, request: Message) {
        let permit = Arc::clone(&self.limit).acquire_owned().await;
        while self.calls.try_join_next().is_some() {}
        let (worker, discovery, position) = (self.worker.clone(), Arc::clone(&self.discovery), self.position);
        self.calls.spawn(async move {
            let start = Instant::now();
            let outcome = worker.answer(request).await;
            discovery.record(position, start.elapsed(), outcome);
            drop(permit);
        });
    }
}
