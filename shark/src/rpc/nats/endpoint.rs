//! A method as NATS sees it, with the options of every level resolved.

use std::collections::BTreeMap;
use std::time::Duration;

use bytes::Bytes;
use heck::ToSnakeCase;

use crate::data::proto_json::printer::{Audience, Printer};
use crate::data::proto_json::reader::{Reader, Unknown};
use crate::model::wording::quoted;
use crate::read::Plan;
use crate::read::sources::{Format, Input};
use crate::rpc::service::{Body, Code, Descriptor, MessageType, Method, NatsOptions, Result, Status};

pub(super) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// Where one method is served.
#[derive(Clone, Debug)]
pub struct Endpoint {
    pub(super) method: &'static Method,
    pub(super) index: usize,
    pub(super) subject: String,
    json: bool,
    timeout: Option<Duration>,
}

impl Endpoint {
    /// `None` for a method that is skipped.
    pub(super) fn resolve(service: &'static Descriptor, index: usize, given: &NatsOptions) -> Option<Self> {
        let method = &service.methods()[index];
        let levels = [given, &method.nats, &service.nats];
        let prefix = levels
            .iter()
            .find_map(|level| level.subject_prefix.clone())
            .unwrap_or_else(|| service.short_name().to_snake_case());
        let subject = format!("{prefix}{}{}", if prefix.is_empty() { "" } else { "." }, method.name().to_snake_case());
        let timeout = levels.iter().find_map(|level| level.timeout).or(method.is_unary().then_some(DEFAULT_TIMEOUT));
        let (json, skip) = (levels.iter().find_map(|level| level.json), levels.iter().find_map(|level| level.skip));
        (skip != Some(true)).then_some(Self { method, index, subject, json: json == Some(true), timeout })
    }

    pub(super) fn all(service: &'static Descriptor, given: &NatsOptions) -> Vec<Self> {
        (0..service.methods().len()).filter_map(|index| Self::resolve(service, index, given)).collect()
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

    /// A wildcard would take other services' calls, and a space would end the protocol's line.
    pub(super) fn check_subject(&self) -> Result<()> {
        let is_token = |token: &str| {
            !token.is_empty() && !token.contains(|c: char| c.is_whitespace() || c.is_control() || "*>".contains(c))
        };
        let refusal =
            || Status::new(Code::FailedPrecondition, format_args!("{} is not a NATS subject", quoted(&self.subject)));
        self.subject.split('.').all(is_token).then_some(()).ok_or_else(refusal)
    }

    /// Turns protobuf into what travels.
    pub(super) fn outgoing(&self, ty: MessageType, body: Body) -> Result<Body> {
        let convert = move |bytes: Bytes| match Printer::print(ty.form, &bytes, Audience::NatsPeer) {
            Ok(json) => Ok(json.into()),
            Err(error) => Err(Status::new(Code::Internal, format_args!("cannot write the message as JSON: {error}"))),
        };
        if self.json { body.convert(convert) } else { Ok(body) }
    }

    /// Turns what travelled into protobuf. `blame` is the code for JSON that does not fit.
    pub(super) fn incoming(&self, ty: MessageType, body: Body, blame: Code) -> Result<Body> {
        let convert = move |bytes: Bytes| {
            from_json(ty, &bytes).map_err(|why| Status::new(blame, format_args!("cannot decode the message: {why}")))
        };
        if self.json { body.convert(convert) } else { Ok(body) }
    }
}

/// As with protobuf, the peer's schema may be newer. The peer may also be a Shark that spells JSON as a config file does.
fn from_json(ty: MessageType, bytes: &[u8]) -> Result<Bytes, String> {
    let text = str::from_utf8(bytes).map_err(|_| "it is not JSON")?;
    Reader::read(ty.form, text, Unknown::Skipped).map(Bytes::from).or_else(|error| {
        let input = Input::Text { name: "JSON".into(), text: text.into(), format: Format::Json };
        ty.load(&Plan { allow_unknown: true, ..input.into() }).map_err(|_| Status::invalid(&error).message().to_owned())
    })
}
