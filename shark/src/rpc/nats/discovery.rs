//! The NATS service protocol: `$SRV.PING`, `$SRV.INFO` and `$SRV.STATS`.
//!
//! The answers are async-nats's own types. Its `Service` does not send them, because it counts only
//! errors with numeric codes, and its endpoints drop the requests that are on their way when they stop.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use async_nats::service::{Info, PingResponse, Stats, endpoint, error};
use async_nats::{Client, Subscriber};
use futures_util::stream::SelectAll;
use heck::ToSnakeCase;

use super::{Endpoint, unavailable};
use crate::model::rules::Pattern;
use crate::model::wording::quoted;
use crate::rpc::service::{Code, Descriptor, NatsOptions, Result, Status};

static NAME: Pattern = Pattern::new(std::borrow::Cow::Borrowed(r"^[A-Za-z0-9_-]+$"));
static VERSION: Pattern = Pattern::new(std::borrow::Cow::Borrowed(
    r"^(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$",
));

pub struct Discovery {
    info: Info,
    /// The default name in snake case, which it answers to as well.
    plain_name: Option<String>,
    started: SystemTime,
    stats: Mutex<Vec<endpoint::Stats>>,
}

impl Discovery {
    pub fn new(
        connection: &Client,
        service: &Descriptor,
        given: &NatsOptions,
        endpoints: &[Endpoint],
        queue_group: &str,
    ) -> Result<Self> {
        let pick = |option: fn(&NatsOptions) -> &Option<String>| {
            option(given)
                .clone()
                .or_else(|| option(&service.nats).clone())
        };
        let describe = |each: &Endpoint| endpoint::Info {
            name: each
                .subject
                .rsplit('.')
                .next()
                .unwrap_or_default()
                .to_owned(),
            subject: each.subject.clone(),
            queue_group: queue_group.to_owned(),
            metadata: each.metadata().clone().into_iter().collect(),
        };
        let name = pick(|options| &options.name);
        let mut metadata = if given.replaces_metadata {
            BTreeMap::new()
        } else {
            service.nats.metadata.clone()
        };
        metadata.extend(given.metadata.clone());
        let info = Info {
            kind: "io.nats.micro.v1.info_response".to_owned(),
            name: name
                .clone()
                .unwrap_or_else(|| service.short_name().to_owned()),
            // An inbox ends in a token that is unique.
            id: connection
                .new_inbox()
                .rsplit('.')
                .next()
                .unwrap_or_default()
                .to_owned(),
            version: pick(|options| &options.version).unwrap_or_else(|| "1.0.0".to_owned()),
            description: pick(|options| &options.description)
                .unwrap_or_else(|| service.doc.to_owned()),
            metadata: metadata.into_iter().collect(),
            endpoints: endpoints.iter().map(describe).collect(),
        };
        for (text, pattern, what) in [
            (&info.name, &NAME, "name of letters, digits, '-' and '_'"),
            (&info.version, &VERSION, "semantic version"),
        ] {
            if pattern.is_match(text) != Ok(true) {
                return Err(Status::new(
                    Code::FailedPrecondition,
                    format_args!("{}: {} is not a {what}", service.name(), quoted(text)),
                ));
            }
        }
        // nats-py requires this key.
        let data = Some(serde_json::Value::Null);
        let blank = |endpoint::Info {
                         name,
                         subject,
                         queue_group,
                         ..
                     }| endpoint::Stats {
            name,
            subject,
            queue_group,
            data: data.clone(),
            ..Default::default()
        };
        let plain_name =
            Some(info.name.to_snake_case()).filter(|plain| name.is_none() && *plain != info.name);
        let stats = Mutex::new(info.endpoints.iter().cloned().map(blank).collect());
        Ok(Self {
            stats,
            info,
            plain_name,
            started: start_time(),
        })
    }

    /// Each verb is asked of every service, of one by name, and of one instance.
    pub async fn subscribe(&self, connection: &Client) -> Result<SelectAll<Subscriber>> {
        let (Info { name, id, .. }, mut questions) = (&self.info, SelectAll::new());
        for verb in ["PING", "INFO", "STATS"] {
            let names = [name].into_iter().chain(&self.plain_name);
            let named = names.flat_map(|name| {
                [
                    format!("$SRV.{verb}.{name}"),
                    format!("$SRV.{verb}.{name}.{id}"),
                ]
            });
            for subject in named.chain([format!("$SRV.{verb}")]) {
                questions.push(connection.subscribe(subject).await.map_err(unavailable)?);
            }
        }
        Ok(questions)
    }

    pub fn answer(&self, subject: &str) -> serde_json::Result<Vec<u8>> {
        let mut info = self.info.clone();
        if let Some(asked) = subject.split('.').nth(2) {
            asked.clone_into(&mut info.name);
        }
        let Info {
            name,
            id,
            version,
            metadata,
            ..
        } = info.clone();
        match subject.split('.').nth(1) {
            Some("INFO") => serde_json::to_vec(&info),
            Some("STATS") => {
                let (kind, started) = (
                    "io.nats.micro.v1.stats_response".to_owned(),
                    self.started.into(),
                );
                let endpoints = self
                    .stats
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .clone();
                let mut stats = serde_json::to_value(Stats {
                    kind,
                    name,
                    id,
                    version,
                    started,
                    endpoints,
                })?;
                // The protocol has this key here too, and async-nats's type lacks it.
                stats["metadata"] = serde_json::to_value(metadata)?;
                serde_json::to_vec(&stats)
            }
            _ => serde_json::to_vec(&PingResponse {
                kind: "io.nats.micro.v1.ping_response".to_owned(),
                name,
                id,
                version,
                metadata,
            }),
        }
    }

    /// Counts a call to the endpoint at `position`.
    pub fn record(&self, position: usize, took: Duration, outcome: Result<()>) {
        let stats = &mut self.stats.lock().unwrap_or_else(PoisonError::into_inner)[position];
        stats.requests += 1;
        stats.processing_time += took;
        stats.average_processing_time = stats.processing_time.div_f64(stats.requests as f64);
        if let Err(status) = outcome {
            // Anyone may ask for these, so the message, which was for one caller, stays out.
            stats.last_error = Some(error::Error {
                code: status.code() as usize,
                status: status.code_name().to_owned(),
            });
            stats.errors += 1;
        }
    }
}

/// nats-py reads only a time that has a fraction, of at most six digits.
fn start_time() -> SystemTime {
    let now = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default();
    UNIX_EPOCH + Duration::new(now.as_secs(), now.subsec_micros().max(1) * 1000)
}
