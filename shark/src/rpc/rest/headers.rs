//! Metadata as HTTP's headers.

use http::{HeaderMap, HeaderName, HeaderValue};
use percent_encoding::{CONTROLS, percent_encode};

use crate::model::types::Bytes;
use crate::rpc::service::Metadata;

/// grpc-gateway passes on only the headers that have this before their names.
const GATEWAY_PREFIX: &str = "grpc-metadata-";
/// These are about one connection, or one body.
const OF_THE_TRANSPORT: [&str; 8] = [
    "connection",
    "content-encoding",
    "expect",
    "host",
    "keep-alive",
    "trailer",
    "transfer-encoding",
    "upgrade",
];

fn is_metadata(key: &str) -> bool {
    Metadata::is_key(key)
        && !Metadata::is_reserved(key)
        && !OF_THE_TRANSPORT
            .iter()
            .any(|name| key.eq_ignore_ascii_case(name))
}

/// A proxy vouches for a header by its plain name, so the prefixed spelling counts only where that is absent.
pub fn to_metadata(headers: &HeaderMap) -> Metadata {
    let mut metadata = Metadata::new();
    for (name, value) in headers {
        let key = match name.as_str().strip_prefix(GATEWAY_PREFIX) {
            Some(plain) if headers.contains_key(plain) => continue,
            Some(plain) => plain,
            None => name.as_str(),
        };
        if !is_metadata(key) {
            continue;
        }
        let text = percent_encode(value.as_bytes(), CONTROLS).to_string();
        match text.parse::<Bytes>() {
            Ok(bytes) if Metadata::is_binary(key) => metadata.append(key, bytes),
            _ => metadata.append(key, text),
        }
    }
    metadata
}

pub fn from_metadata(metadata: &Metadata) -> HeaderMap {
    let mut headers = HeaderMap::new();
    for (key, text) in metadata.texts().filter(|(key, _)| is_metadata(key)) {
        if let (Ok(name), Ok(value)) = (HeaderName::try_from(key), HeaderValue::try_from(&*text)) {
            // The map refuses more than some thousand entries.
            let _ = headers.try_append(name, value);
        }
    }
    headers
}
