//! `google.api.HttpBody`, a message that is the HTTP body itself.

use bytes::Bytes;
use http::HeaderValue;

use super::shape_of;
use crate::data::proto_json::parts::Part;
use crate::data::wire::form::Form;
use crate::data::wire::message::FieldInfo;
use crate::data::wire::output::put_bytes;
use crate::rpc::service::{Code, Result, Status};

const NAME: &str = "google.api.HttpBody";
const CONTENT_TYPE: u32 = 1;
const DATA: u32 = 2;

/// Where in a request or a response its `HttpBody` is.
#[derive(Clone, Copy)]
pub enum Raw {
    Whole,
    Field(u32),
}

pub struct Content {
    pub content_type: HeaderValue,
    pub data: Bytes,
}

impl Raw {
    /// `field` is the one that a rule names as the body, if it names one.
    pub fn of(message: Form, field: Option<&FieldInfo>) -> Option<Self> {
        let (form, raw) = match field {
            Some(field) => (field.form, Self::Field(field.number)),
            None => (message, Self::Whole),
        };
        if shape_of(form)?.name == NAME {
            Some(raw)
        } else {
            None
        }
    }

    /// The request as protobuf.
    pub fn encode(self, content_type: &str, data: &[u8]) -> Vec<u8> {
        let mut body = Vec::new();
        put_bytes(&mut body, CONTENT_TYPE, content_type.as_bytes());
        put_bytes(&mut body, DATA, data);
        let Self::Field(number) = self else {
            return body;
        };
        let mut request = Vec::new();
        put_bytes(&mut request, number, &body);
        request
    }

    pub fn decode(self, response: &Bytes) -> Result<Content> {
        let unwritable = || {
            Status::new(
                Code::Internal,
                "the response's content type cannot be sent as a header",
            )
        };
        let mut body: &[u8] = response;
        if let Self::Field(number) = self {
            let parts = Part::all(body).map_err(|_| unwritable())?;
            body = parts
                .iter()
                .rfind(|part| part.tag.number == number)
                .map_or(&[], |part| part.bytes);
        }
        let [content_type, data] = Part::pair(body).map_err(|_| unwritable())?;
        let content_type = match content_type.bytes {
            [] => Content::empty().content_type,
            given => HeaderValue::from_bytes(given).map_err(|_| unwritable())?,
        };
        Ok(Content {
            content_type,
            data: response.slice_ref(data.bytes),
        })
    }
}

impl Content {
    pub fn empty() -> Self {
        Self {
            content_type: HeaderValue::from_static("application/octet-stream"),
            data: Bytes::new(),
        }
    }
}
