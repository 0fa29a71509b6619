use std::sync::Arc;

use async_nats::{Client, Subscriber};
use futures_util::stream::SelectAll;
use futures_util::{StreamExt, future};
use tokio::sync::Semaphore;
use tokio::task::JoinSet;

use super::connection::round_trip;
use super::discovery::Discovery;
use super::intake::Intake;
use super::responses::Keepers;
use super::worker::Worker;
use super::{Endpoint, permissions, unavailable};
use crate::rpc::service::{Code, NatsOptions, Result, Running, Service, Status, Stop};

/// Serves one service over NATS. Instances that serve the same subjects share the calls.
#[derive(Debug)]
#[must_use]
pub struct Server {
    service: Service,
    options: NatsOptions,
    queue_group: String,
    concurrency: u32,
    backlog: usize,
}

impl Server {
    /// A server with the schema's options.
    pub fn new(service: impl Into<Service>) -> Self {
        Self {
            service: service.into(),
            options: NatsOptions::new(),
            queue_group: "q".to_owned(),
            concurrency: 256,
            backlog: 64 << 20,
        }
    }

    /// Overrides the schema's options.
    pub fn options(self, options: NatsOptions) -> Self {
        Self { options, ..self }
    }

    /// Sets the group that shares the calls. It is `q` unless set, as for every NATS service.
    pub fn queue_group(self, name: impl Into<String>) -> Self {
        Self {
            queue_group: name.into(),
            ..self
        }
    }

    /// Sets how many calls are handled at once; the others wait. It is 256 unless set.
    pub fn concurrency(self, limit: u32) -> Self {
        Self {
            concurrency: limit.max(1),
            ..self
        }
    }

    /// Sets how many bytes of requests may wait. Past that a call is refused with `RESOURCE_EXHAUSTED`. It is 64 MiB unless set.
    pub fn backlog(self, bytes: usize) -> Self {
        Self {
            backlog: bytes.min(Semaphore::MAX_PERMITS),
            ..self
        }
    }

    /// Where the methods are served.
    pub fn endpoints(&self) -> Vec<Endpoint> {
        Endpoint::all(self.service.descriptor(), &self.options)
    }

    /// Subscribes, and serves in the background. Calls reach it from when this returns.
    pub async fn start(self, connection: Client) -> Result<Running> {
        let (descriptor, endpoints) = (self.service.descriptor(), self.endpoints());
        let refusal = |why: &str| {
            Err(Status::new(
                Code::FailedPrecondition,
                format_args!("{} {why}", descriptor.name()),
            ))
        };
        if endpoints.is_empty() {
            return refusal("has no method to serve over NATS");
        }
        let discovery = Arc::new(Discovery::new(
            &connection,
            descriptor,
            &self.options,
            &endpoints,
            &self.queue_group,
        )?);
        let [turns, backlog] = [self.concurrency as usize, self.backlog]
            .map(|permits| Arc::new(Semaphore::new(permits)));
        let mut intakes = Vec::new();
        for (position, endpoint) in endpoints.iter().enumerate() {
            endpoint.check_subject()?;
            if endpoints[..position]
                .iter()
                .any(|other| other.subject == endpoint.subject)
            {
                return refusal(&format!(
                    "has two methods for the subject {}",
                    endpoint.subject
                ));
            }
            let worker = Worker {
                connection: connection.clone(),
                service: self.service.clone(),
                endpoint: endpoint.clone(),
                keepers: Keepers::of(&connection, endpoint.method).await,
            };
            for subject in endpoint.subjects() {
                let requests =
                    connection.queue_subscribe(subject.clone(), self.queue_group.clone());
                intakes.push(Intake {
                    worker: worker.clone(),
                    position,
                    requests: requests.await.map_err(unavailable)?,
                    turns: Arc::clone(&turns),
                    backlog: Arc::clone(&backlog),
                    discovery: Arc::clone(&discovery),
                    calls: JoinSet::new(),
                });
            }
        }
        let questions = discovery.subscribe(&connection).await?;
        round_trip(&connection).await;
        if let Some(subject) = permissions::refused(&connection, &endpoints).await {
            return Err(Status::new(
                Code::PermissionDenied,
                format_args!("NATS does not let this user subscribe to {subject}"),
            ));
        }
        Ok(Running::spawn(None, |stop| {
            let serving =
                future::try_join_all(intakes.into_iter().map(|intake| intake.run(stop.clone())));
            let answering = answer(connection.clone(), discovery, questions, stop);
            async move {
                let (served, ()) = future::join(serving, answering).await;
                round_trip(&connection).await;
                served.map(drop)
            }
        }))
    }
}

async fn answer(
    connection: Client,
    discovery: Arc<Discovery>,
    questions: SelectAll<Subscriber>,
    stop: Stop,
) {
    let mut questions = questions.take_until(stop);
    while let Some(question) = questions.next().await {
        if let (Some(reply), Ok(answer)) = (question.reply, discovery.answer(&question.subject)) {
            let _ = connection.publish(reply, answer.into()).await;
        }
    }
}
