//! The headers of a call.

use std::borrow::Cow;
use std::fmt;

use super::{Code, Result, Status};
use crate::model::types::Bytes;
use crate::model::wording::quoted;

/// Keys with values, in order. A key may repeat, and is found whatever its case.
///
/// A key is letters, digits, `-`, `_` and `.`. A value is text on one line, or any bytes if its key
/// ends in `-bin`. A call that breaks these rules fails, and names the key.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Metadata(Vec<(String, Vec<u8>)>);

impl Metadata {
    /// The key under which gRPC keeps an error's `google.rpc.Status`.
    pub(crate) const STATUS_DETAILS: &str = "grpc-status-details-bin";

    /// No entries.
    pub fn new() -> Self {
        Self::default()
    }

    /// The first value of `key`, if it is text.
    pub fn get(&self, key: &str) -> Option<&str> {
        str::from_utf8(self.get_all(key).next()?).ok()
    }

    /// Every value of `key`.
    pub fn get_all<'a>(&'a self, key: &str) -> impl Iterator<Item = &'a [u8]> {
        self.iter()
            .filter(move |(name, _)| name.eq_ignore_ascii_case(key))
            .map(|(_, value)| value)
    }

    /// Gives `key` this one value.
    pub fn insert(&mut self, key: impl Into<String>, value: impl Into<Vec<u8>>) {
        let key = key.into();
        self.remove(&key);
        self.append(key, value);
    }

    /// Gives `key` another value.
    pub fn append(&mut self, key: impl Into<String>, value: impl Into<Vec<u8>>) {
        self.0.push((key.into(), value.into()));
    }

    /// Removes every value of `key`.
    pub fn remove(&mut self, key: &str) {
        self.0.retain(|(name, _)| !name.eq_ignore_ascii_case(key));
    }

    /// The entries.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &[u8])> {
        self.0
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_slice()))
    }

    /// The entries as text, with base64 for the value of a `-bin` key.
    pub(crate) fn texts(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        self.iter().map(|(key, value)| {
            if Self::is_binary(key) {
                (key, Bytes::from(value).to_string().into())
            } else {
                (key, String::from_utf8_lossy(value))
            }
        })
    }

    pub(crate) fn is_key(key: &str) -> bool {
        !key.is_empty()
            && key
                .bytes()
                .all(|b| b.is_ascii_alphanumeric() || b"-_.".contains(&b))
    }

    pub(crate) fn is_binary(key: &str) -> bool {
        key.as_bytes()
            .last_chunk::<4>()
            .is_some_and(|end| end.eq_ignore_ascii_case(b"-bin"))
    }

    /// Whether a transport uses `key` itself.
    pub(crate) fn is_reserved(key: &str) -> bool {
        let starts = |prefix: &&str| {
            key.get(..prefix.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(prefix))
        };
        (["grpc-", "nats-service-error", "shark-"].iter().any(starts)
            && !key.eq_ignore_ascii_case(Self::STATUS_DETAILS))
            || ["content-type", "content-length", "te"]
                .iter()
                .any(|name| key.eq_ignore_ascii_case(name))
    }

    /// Refuses what could break out of its header, or pass for one of the transport's.
    pub(crate) fn check(&self) -> Result<()> {
        let is_line =
            |value| str::from_utf8(value).is_ok_and(|text| !text.contains(char::is_control));
        for (key, value) in self.iter() {
            let why = if !Self::is_key(key) {
                "a key has only letters, digits, '-', '_' and '.'"
            } else if Self::is_reserved(key) {
                "the transport uses this key"
            } else if !Self::is_binary(key) && !is_line(value) {
                "the value is not one line of text, so its key must end in -bin"
            } else {
                continue;
            };
            return Err(Self::unsendable(key, why));
        }
        Ok(())
    }

    pub(crate) fn unsendable(key: &str, why: &str) -> Status {
        Status::new(
            Code::Internal,
            format_args!("cannot send the metadata {}: {why}", quoted(key)),
        )
    }
}

/// Shows only the keys: the values are often credentials.
impl fmt::Debug for Metadata {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.iter().map(|(key, _)| key))
            .finish()
    }
}
