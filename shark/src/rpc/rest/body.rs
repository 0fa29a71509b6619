//! Reads a request's body as one message, or as one for each line.

use axum::body::BodyDataStream;
use bytes::Bytes;
use futures_util::{StreamExt, stream};

use super::invalid;
use super::parameters::string;
use super::routes::Route;
use crate::data::proto_json::reader::{Reader, Unknown};
use crate::data::wire::form::Form;
use crate::rpc::service::{Body, Code, Result, Status};

const TOO_LARGE: &str = "the message is larger than the limit";

/// `parameters` is protobuf, and is laid over each message.
pub async fn read(route: &Route, body: axum::body::Body, parameters: Vec<u8>, limit: usize) -> Result<Body> {
    let (input, field) = (route.method().input, route.rule.body);
    let mut texts = Texts { chunks: body.into_data_stream(), rest: Bytes::new(), limit };
    let message =
        move |text: &[u8], field| Ok([to_protobuf(input.form, field, text)?.as_slice(), &parameters].concat().into());
    if !input.is_stream {
        return message(&texts.next(|_| false).await?, field).map(Body::one);
    }
    let values = stream::try_unfold(texts, |mut texts| async {
        let mut nesting = Nesting::default();
        let text = texts.next(|byte| nesting.ends_value(byte)).await?;
        Ok((!text.trim_ascii().is_empty()).then_some((text, texts)))
    });
    Ok(Body::many(values.map(move |text: Result<Vec<u8>>| message(&text?, field.or(Some("*"))))))
}

fn to_protobuf(form: Form, field: Option<&str>, text: &[u8]) -> Result<Vec<u8>> {
    let text = str::from_utf8(text).map_err(|_| invalid("the body is not UTF-8"))?.trim_start_matches('\u{feff}');
    match field {
        _ if text.trim_ascii().is_empty() => Ok(Vec::new()),
        None => Err(invalid("this request takes no body")),
        Some("*") => from_json(form, text),
        Some(field) => {
            // Only one whole value may go between the braces.
            from_json(Form::Value, text)?;
            from_json(form, &format!("{{{}:{text}}}", string(field)))
        }
    }
}

/// A position would mislead, since the JSON is not always the caller's own.
pub fn from_json(form: Form, json: &str) -> Result<Vec<u8>> {
    Reader::read(form, json, Unknown::Refused).map_err(|error| {
        let problems = error.problems().map(|problem| match problem.path() {
            "" => problem.message().to_owned(),
            path => format!("Field '{path}': {}", problem.message()),
        });
        invalid(problems.collect::<Vec<_>>().join("; "))
    })
}

pub fn is_too_large(status: &Status) -> bool {
    status.code() == Code::ResourceExhausted && status.message().starts_with(TOO_LARGE)
}

struct Texts {
    chunks: BodyDataStream,
    rest: Bytes,
    limit: usize,
}

impl Texts {
    /// The bytes up to the one that `is_last`, or to the end.
    async fn next(&mut self, mut is_last: impl FnMut(u8) -> bool) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        loop {
            let last = self.rest.iter().position(|&byte| is_last(byte));
            let part = self.rest.split_to(last.map_or(self.rest.len(), |last| last + 1));
            if text.len() + part.len() > self.limit {
                return Err(Status::new(Code::ResourceExhausted, format_args!("{TOO_LARGE} of {} bytes", self.limit)));
            }
            text.extend_from_slice(&part);
            if last.is_some() {
                return Ok(text);
            }
            let Some(chunk) = self.chunks.next().await else { return Ok(text) };
            self.rest = chunk.map_err(|_| Status::new(Code::Cancelled, "the body was cut off"))?;
        }
    }
}

/// Finds the end of the line on which a value ends, so that a value may be indented over several.
#[derive(Default)]
struct Nesting {
    depth: usize,
    has_begun: bool,
    is_in_string: bool,
    is_escaped: bool,
}

impl Nesting {
    fn ends_value(&mut self, byte: u8) -> bool {
        self.has_begun |= !byte.is_ascii_whitespace();
        match byte {
            b'\n' => return self.has_begun && (self.depth == 0 || self.is_in_string),
            _ if std::mem::take(&mut self.is_escaped) => {}
            b'\\' => self.is_escaped = true,
            b'"' => self.is_in_string = !self.is_in_string,
            b'{' | b'[' if !self.is_in_string => self.depth += 1,
            b'}' | b']' if !self.is_in_string => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        false
    }
}
