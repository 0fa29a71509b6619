//! Metadata, statuses and deadlines as NATS headers.

use std::str::FromStr;
use std::time::{Duration, Instant};

use async_nats::service::{NATS_SERVICE_ERROR, NATS_SERVICE_ERROR_CODE};
use async_nats::{Client, HeaderMap, HeaderName, HeaderValue, Message};

use crate::model::types::Bytes;
use crate::model::wording::printable;
use crate::rpc::service::{Code, Metadata, Status};

const TIMEOUT: &str = "Shark-Timeout-Ms";
/// Where protoc-gen-nats-micro's Python and TypeScript servers put an error.
pub const STATUS: &str = "Status";
pub const DESCRIPTION: &str = "Description";
/// Says that a `Status` header is only metadata.
const STATUS_IS_METADATA: &str = "Shark-Status-Is-Metadata";

/// Whatever `value` is, it stays on its line.
pub fn append(headers: &mut HeaderMap, name: &str, value: impl ToString) {
    if let (Ok(name), Ok(value)) = (
        HeaderName::from_str(name),
        HeaderValue::from_str(&printable(&value.to_string())),
    ) {
        headers.append(name, value);
    }
}

pub fn get<'h>(headers: Option<&'h HeaderMap>, name: &'static str) -> Option<&'h str> {
    headers?
        .get(HeaderName::from_static(name))
        .map(HeaderValue::as_str)
}

/// `metadata` has been checked.
pub fn from_metadata(metadata: &Metadata) -> HeaderMap {
    let mut headers = HeaderMap::new();
    for (key, text) in metadata.texts() {
        if let (Ok(name), Ok(value)) = (HeaderName::from_str(key), HeaderValue::from_str(&text)) {
            headers.append(name, value);
        }
    }
    if get(Some(&headers), STATUS).is_some() {
        append(&mut headers, STATUS_IS_METADATA, true);
    }
    headers
}

pub fn to_metadata(headers: Option<&HeaderMap>) -> Metadata {
    let mut metadata = Metadata::new();
    for (name, values) in headers.into_iter().flat_map(HeaderMap::iter) {
        let key: &str = name.as_ref();
        if Metadata::is_reserved(key) {
            continue;
        }
        for value in values.iter().map(HeaderValue::as_str) {
            if Metadata::is_binary(key)
                && let Ok(bytes) = value.parse::<Bytes>()
            {
                metadata.append(key, bytes);
            } else {
                metadata.append(key, value);
            }
        }
    }
    metadata
}

pub fn from_status(status: &Status) -> HeaderMap {
    let mut headers = from_metadata(status.metadata());
    append(&mut headers, NATS_SERVICE_ERROR_CODE, status.code_name());
    // Some clients take an empty description for no error.
    append(
        &mut headers,
        NATS_SERVICE_ERROR,
        if status.message().trim().is_empty() {
            status.code_name().to_owned()
        } else {
            status.short_message()
        },
    );
    headers
}

/// The error that `message` reports, with its payload as the data.
pub fn to_status(message: &Message) -> Option<Status> {
    let headers = message.headers.as_ref()?;
    let get = |name| get(Some(headers), name);
    let metadata = || to_metadata(Some(headers));
    let status = match (get(NATS_SERVICE_ERROR_CODE), get(NATS_SERVICE_ERROR)) {
        (None, None) => {
            let is_success = |code: &str| {
                code.eq_ignore_ascii_case("ok") || code.parse().is_ok_and(|code: u16| code < 400)
            };
            let code = get(STATUS)
                .filter(|code| get(STATUS_IS_METADATA).is_none() && !is_success(code))?;
            let description = get(DESCRIPTION).or(message.payload.is_empty().then_some(""))?;
            let mut metadata = metadata();
            metadata.remove(STATUS);
            metadata.remove(DESCRIPTION);
            Status::named(code, description).carrying(metadata)
        }
        (code, text) => Status::named(
            code.unwrap_or(Code::Unknown.as_str()),
            text.unwrap_or_default(),
        )
        .carrying(metadata()),
    };
    Some(status.with_data(message.payload.clone()))
}

pub fn put_deadline(headers: &mut HeaderMap, deadline: Option<Instant>) {
    // Rounded up, so that the caller's own timer is the first.
    if let Some(deadline) = deadline {
        let left = deadline.saturating_duration_since(Instant::now());
        append(headers, TIMEOUT, left.as_millis() + 1);
    }
}

pub fn timeout(headers: Option<&HeaderMap>) -> Option<Duration> {
    get(headers, TIMEOUT)?
        .parse()
        .ok()
        .map(Duration::from_millis)
}

/// An error's data, unless it is so large that NATS would refuse the error with it.
pub fn data(status: &Status, connection: &Client) -> bytes::Bytes {
    const ROOM_FOR_HEADERS: usize = 16 << 10;
    let fits = || status.data().len() + ROOM_FOR_HEADERS <= connection.server_info().max_payload;
    if status.data().is_empty() || !fits() {
        bytes::Bytes::new()
    } else {
        status.data().to_vec().into()
    }
}
