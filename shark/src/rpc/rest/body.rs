//! Reads a request's body as one message, or as a stream of them.

use bytes::Bytes;
use futures_util::stream;

use super::chunks::Chunks;
use super::invalid;
use super::json::{self, string};
use super::masks::{Implied, Written};
use super::raw::Raw;
use super::routes::Route;
use crate::data::wire::form::Form;
use crate::rpc::service::{Body, Result};

/// Makes messages of a body.
pub struct Reader {
    pub route: Route,
    /// The fields from the URL as protobuf, which are laid over each message.
    pub parameters: Vec<u8>,
    pub content_type: String,
    pub implied_mask: Option<Implied>,
}

impl Reader {
    pub async fn read(self, mut chunks: Chunks) -> Result<Body> {
        if !self.route.method().is_client_streaming() {
            return Ok(Body::one(self.message(&chunks.whole().await?)?));
        }
        Ok(Body::many(stream::try_unfold(
            (self, chunks),
            |(reader, mut chunks)| async move {
                let next = match reader.route.raw_request() {
                    Some(_) => chunks.next_chunk().await?,
                    None => chunks.next_value().await?,
                };
                let Some(next) = next else { return Ok(None) };
                Ok(Some((reader.message(&next)?, (reader, chunks))))
            },
        )))
    }

    fn message(&self, body: &[u8]) -> Result<Bytes> {
        let mut message = match self.route.raw_request() {
            Some(raw) => Raw::encode(raw, &self.content_type, body),
            None => self.read_json(body)?,
        };
        message.extend_from_slice(&self.parameters);
        Ok(message.into())
    }

    fn read_json(&self, body: &[u8]) -> Result<Vec<u8>> {
        let text = str::from_utf8(body).map_err(|_| invalid("the body is not UTF-8"))?;
        let text = text.trim_start_matches('\u{feff}').trim_ascii();
        if text.is_empty() {
            return Ok(Vec::new());
        }
        let input = self.route.method().input;
        let read = |form, text: &str| json::read(&self.route, form, text, Written::InJson);
        let field = match self.route.rule.body {
            Some("*") => return read(input.form, text),
            Some(field) => field,
            None if input.is_stream => return read(input.form, text),
            // Many clients cannot send a POST with no body.
            None if self.route.rule.verb != "GET" && is_empty_object(text) => return Ok(Vec::new()),
            None => return Err(invalid("this request takes no body")),
        };
        // Only one whole value may go between the braces.
        read(Form::Value, text)?;
        let mut message = read(input.form, &format!("{{{}:{text}}}", string(field)))?;
        if let Some(mask) = self.implied_mask {
            message.extend(mask.encode(text)?);
        }
        Ok(message)
    }
}

fn is_empty_object(text: &str) -> bool {
    let inside = text
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'));
    inside.is_some_and(|inside| inside.trim_ascii().is_empty())
}
