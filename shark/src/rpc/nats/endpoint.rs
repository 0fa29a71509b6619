//! A method as NATS sees it, with the options of every level resolved.

use std::collections::BTreeMap;
use std::time::Duration;

use bytes::Bytes;

use super::subjects::{is_subject, subjects};
use crate::data::proto_json::printer::{Audience, Printer};
use crate::data::proto_json::reader::{Reader, Unknown};
use crate::model::wording::quoted;
use crate::read::Plan;
use crate::read::sources::{Format, Input};
use crate::rpc::service::{
    Body, Code, Descriptor, MessageType, Method, NatsOptions, Result, Status,
};

pub(super) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// Where one method is served.
#[derive(Clone, Debug)]
pub struct Endpoint {
    pub(super) method: &'static Method,
    pub(super) index: usize,
    pub(super) subject: String,
    /// The subject as plain snake case spells it, if that differs. Some peers know only this one.
    pub(super) plain_subject: Option<String>,
    pub(super) max_in_flight: Option<u32>,
    pub(super) has_micro_peers: bool,
    json: bool,
    timeout: Option<Duration>,
}

impl Endpoint {
    /// `None` for a method that is skipped.
    pub(super) fn resolve(
        service: &'static Descriptor,
        index: usize,
        given: &NatsOptions,
    ) -> Option<Self> {
        let method = &service.methods()[index];
        let levels = [given, &method.nats, &service.nats];
        if levels.iter().find_map(|level| level.skip) == Some(true) {
            return None;
        }
        let (subject, plain_subject) = subjects(
            service,
            index,
            levels
                .iter()
                .find_map(|level| level.subject_prefix.as_deref()),
        );
        Some(Self {
            method,
            index,
            subject,
            plain_subject,
            max_in_flight: levels.iter().find_map(|level| level.max_in_flight),
            has_micro_peers: levels.iter().find_map(|level| level.micro_peers) == Some(true),
            json: levels.iter().find_map(|level| level.json) == Some(true),
            timeout: levels
                .iter()
                .find_map(|level| level.timeout)
                .or(method.is_unary().then_some(DEFAULT_TIMEOUT)),
        })
    }

    /// In the order that a caller tries them.
    pub(super) fn subjects(&self) -> impl Iterator<Item = &String> {
        [&self.subject].into_iter().chain(&self.plain_subject)
    }

    pub(super) fn all(service: &'static Descriptor, given: &NatsOptions) -> Vec<Self> {
        (0..service.methods().len())
            .filter_map(|index| Self::resolve(service, index, given))
            .collect()
    }

    /// The method's name in the schema.
    pub fn name(&self) -> &'static str {
        self.method.name()
    }

    /// The subject that requests are sent to.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// How long a call may take.
    pub fn timeout(&self) -> Option<Duration> {
        self.timeout
    }

    /// What discovery reports of it.
    pub fn metadata(&self) -> &BTreeMap<String, String> {
        &self.method.nats.metadata
    }

    pub(super) fn check_subject(&self) -> Result<()> {
        if is_subject(&self.subject) {
            return Ok(());
        }
        Err(Status::new(
            Code::FailedPrecondition,
            format_args!("{} is not a NATS subject", quoted(&self.subject)),
        ))
    }

    /// Turns protobuf into what travels.
    pub(super) fn outgoing(&self, ty: MessageType, body: Body) -> Result<Body> {
        let convert = move |bytes: Bytes| match Printer::print(ty.form, &bytes, Audience::NatsPeer)
        {
            Ok(json) => Ok(json.into()),
            Err(error) => Err(Status::new(
                Code::Internal,
                format_args!("cannot write the message as JSON: {error}"),
            )),
        };
        if self.json {
            body.convert(convert)
        } else {
            Ok(body)
        }
    }

    /// Turns what travelled into protobuf. `blame` is the code for JSON that does not fit.
    pub(super) fn incoming(&self, ty: MessageType, body: Body, blame: Code) -> Result<Body> {
        let convert = move |bytes: Bytes| {
            from_json(ty, &bytes)
                .map_err(|why| Status::new(blame, format_args!("cannot decode the message: {why}")))
        };
        if self.json {
            body.convert(convert)
        } else {
            Ok(body)
        }
    }
}

/// As with protobuf, the peer's schema may be newer. The peer may also be a Shark that spells JSON as a config file does.
fn from_json(ty: MessageType, bytes: &[u8]) -> Result<Bytes, String> {
    let text = str::from_utf8(bytes).map_err(|_| "it is not JSON")?;
    Reader::read(ty.form, text, Unknown::Skipped)
        .map(Bytes::from)
        .or_else(|error| {
            let input = Input::text("JSON", text, Some(Format::Json));
            ty.load(&Plan {
                allow_unknown: true,
                ..input.into()
            })
            .map_err(|_| Status::invalid(&error).message().to_owned())
        })
}
