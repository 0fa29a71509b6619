//! Statuses and metadata, to and from tonic's.

use std::time::Duration;

use percent_encoding::{CONTROLS, percent_encode};
use tonic::metadata::{BinaryMetadataValue, KeyAndValueRef, MetadataKey, MetadataMap};

use crate::model::types::Bytes;
use crate::rpc::service::{Code, Metadata, Result, Status};

/// gRPC has no codes of a service's own, so one travels in this trailer beside `UNKNOWN`.
const CUSTOM_CODE: &str = "shark-error-code";
const DATA: &str = "shark-error-data-bin";

pub fn metadata_to_tonic(metadata: &Metadata) -> Result<MetadataMap> {
    let mut map = MetadataMap::new();
    for (key, value) in metadata.iter() {
        if append(&mut map, key, value).is_none() {
            return Err(Metadata::unsendable(
                key,
                "gRPC takes only ASCII, unless the key ends in -bin",
            ));
        }
    }
    Ok(map)
}

/// `None` if gRPC cannot carry the pair.
fn append(map: &mut MetadataMap, key: &str, value: &[u8]) -> Option<()> {
    if Metadata::is_binary(key) {
        let key = MetadataKey::from_bytes(key.to_ascii_lowercase().as_bytes()).ok()?;
        map.append_bin(key, BinaryMetadataValue::from_bytes(value));
    } else if value.is_ascii() {
        let key = MetadataKey::from_bytes(key.as_bytes()).ok()?;
        map.append(key, value.try_into().ok()?);
    } else {
        return None;
    }
    Some(())
}

/// A peer may send what gRPC does not allow, and a handler must be able to send it back. So that is percent-encoded.
pub fn answer_to_tonic(metadata: &Metadata) -> Result<MetadataMap> {
    let mut encoded = Metadata::new();
    for (key, value) in metadata.iter() {
        if Metadata::is_binary(key) {
            encoded.append(key, value);
        } else {
            encoded.append(key, percent_encode(value, CONTROLS).to_string());
        }
    }
    metadata_to_tonic(&encoded)
}

pub fn metadata_from_tonic(map: &MetadataMap) -> Metadata {
    let mut metadata = Metadata::new();
    for entry in map.iter() {
        match entry {
            KeyAndValueRef::Ascii(key, value) if !Metadata::is_reserved(key.as_str()) => {
                match str::from_utf8(value.as_bytes()) {
                    Ok(text) if !text.contains(char::is_control) => {
                        metadata.append(key.as_str(), text)
                    }
                    _ => metadata.append(
                        key.as_str(),
                        percent_encode(value.as_bytes(), CONTROLS).to_string(),
                    ),
                }
            }
            KeyAndValueRef::Binary(key, value) if !Metadata::is_reserved(key.as_str()) => {
                // A proxy may have joined the values of one key with commas.
                let joined = String::from_utf8_lossy(value.as_encoded_bytes());
                for text in joined.split(',') {
                    if let Ok(bytes) = text.trim().parse::<Bytes>() {
                        metadata.append(key.as_str(), bytes);
                    }
                }
            }
            _ => {}
        }
    }
    metadata
}

pub fn status_to_tonic(status: Status) -> tonic::Status {
    let mut trailers = match answer_to_tonic(status.metadata()) {
        Ok(trailers) => trailers,
        Err(unsendable) => return status_to_tonic(unsendable),
    };
    if status.code_name() != status.code().as_str()
        && let Ok(name) = status.code_name().parse()
    {
        trailers.insert(CUSTOM_CODE, name);
    }
    if !status.data().is_empty() {
        trailers.insert_bin(DATA, BinaryMetadataValue::from_bytes(status.data()));
    }
    trailers.remove_bin(Metadata::STATUS_DETAILS);
    let details = status
        .metadata()
        .get_all(Metadata::STATUS_DETAILS)
        .next()
        .unwrap_or_default()
        .to_vec();
    tonic::Status::with_details_and_metadata(
        (status.code() as i32).into(),
        status.short_message(),
        details.into(),
        trailers,
    )
}

pub fn status_from_tonic(status: tonic::Status) -> Status {
    let code = Code::ALL
        .iter()
        .copied()
        .find(|&code| code as i32 == status.code() as i32)
        .unwrap_or(Code::Unknown);
    let ours = match status
        .metadata()
        .get(CUSTOM_CODE)
        .and_then(|name| name.to_str().ok())
    {
        Some(name) => Status::named(name, status.message()),
        // gRPC's specification gives a message that is too large another code than tonic does.
        None if code == Code::OutOfRange
            && status.message().contains("message length too large") =>
        {
            Status::new(Code::ResourceExhausted, status.message())
        }
        // Only a status that tonic has made up has a source.
        None if let Some(causes) = std::error::Error::source(&status).map(with_causes)
            && (code == Code::Unknown
                || ["connection", "broken pipe"]
                    .iter()
                    .any(|word| causes.to_lowercase().contains(word))) =>
        {
            Status::new(
                Code::Unavailable,
                format_args!("the connection was lost: {causes}"),
            )
        }
        None => Status::new(code, status.message()),
    };
    let mut metadata = metadata_from_tonic(status.metadata());
    if !status.details().is_empty() {
        metadata.insert(Metadata::STATUS_DETAILS, status.details());
    }
    let data = status
        .metadata()
        .get_bin(DATA)
        .and_then(|data| data.to_bytes().ok());
    ours.carrying(metadata).with_data(data.unwrap_or_default())
}

/// The `grpc-timeout` header: up to eight digits and a unit.
pub fn timeout(headers: &http::HeaderMap) -> Option<Duration> {
    let text = headers.get("grpc-timeout")?.to_str().ok()?;
    let (count, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_hours(1),
        "M" => Duration::from_mins(1),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(count.parse().ok()?)
}

/// An error with its causes, since a transport's outermost says only "transport error".
pub fn with_causes(error: &(dyn std::error::Error + 'static)) -> String {
    let mut causes: Vec<_> = std::iter::successors(Some(error), |error| error.source())
        .map(ToString::to_string)
        .collect();
    causes.dedup();
    causes.join(": ")
}
