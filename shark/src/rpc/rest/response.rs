//! Writes a call's outcome as JSON.

use std::convert::Infallible;

use axum::body::Body as HttpBody;
use futures_util::{StreamExt, stream};
use http::header::CONTENT_TYPE;
use http::{HeaderValue, StatusCode};

use super::body::is_too_large;
use super::headers;
use super::parameters::string;
use super::routes::Route;
use crate::data::proto_json::printer::{Audience, Printer};
use crate::data::wire::form::Form;
use crate::rpc::service::{Body, Code, Metadata, Response, Result, Status, Streaming};

pub type HttpResponse = http::Response<HttpBody>;

const JSON: &str = "application/json";
const LINES: &str = "application/x-ndjson";

/// A stream that fails before its first message still gets its error's status.
pub async fn success(route: &Route, response: Response<Body>) -> Result<HttpResponse> {
    let (output, field) = (route.method().output, route.rule.response_body);
    let (body, envelope) = response.replace(());
    let mut lines = Streaming::new(body.into_stream().map(move |bytes| to_json(output.form, field, &bytes?)));
    let first = lines.message().await?;
    if !output.is_stream {
        return Ok(with(StatusCode::OK, JSON, envelope.metadata(), first.unwrap_or_default().into()));
    }
    let lines = lines.map(|line| line.unwrap_or_else(|status| format!("{{\"error\":{}}}\n", error_json(&status))));
    let body = HttpBody::from_stream(stream::iter(first).chain(lines).map(Ok::<_, Infallible>));
    Ok(with(StatusCode::OK, LINES, envelope.metadata(), body))
}

fn to_json(form: Form, field: Option<&str>, bytes: &[u8]) -> Result<String> {
    let json = match form {
        Form::Message(shape) if let Some(field) = shape().all().find(|each| Some(each.name) == field) => {
            Printer::print_field(shape(), field, bytes)
        }
        _ => Printer::print(form, bytes, Audience::Anyone),
    };
    let unwritable = |error| Status::new(Code::Internal, format_args!("cannot write the response as JSON: {error}"));
    Ok(json.map_err(unwritable)? + "\n")
}

pub fn failure(status: &Status) -> HttpResponse {
    let code = match status.code() {
        _ if is_too_large(status) => 413,
        Code::InvalidArgument | Code::FailedPrecondition | Code::OutOfRange => 400,
        Code::Unauthenticated => 401,
        Code::PermissionDenied => 403,
        Code::NotFound => 404,
        Code::AlreadyExists | Code::Aborted => 409,
        Code::ResourceExhausted => 429,
        Code::Cancelled => 499,
        Code::Unknown | Code::Internal | Code::DataLoss => 500,
        Code::Unimplemented => 501,
        Code::Unavailable => 503,
        Code::DeadlineExceeded => 504,
    };
    failure_as(StatusCode::from_u16(code).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR), status)
}

pub fn failure_as(code: StatusCode, status: &Status) -> HttpResponse {
    with(code, JSON, status.metadata(), (error_json(status) + "\n").into())
}

fn error_json(status: &Status) -> String {
    let (name, message) = (string(status.code_name()), string(&status.short_message()));
    format!("{{\"code\":{},\"status\":{name},\"message\":{message}}}", status.code() as i32)
}

fn with(code: StatusCode, content_type: &'static str, metadata: &Metadata, body: HttpBody) -> HttpResponse {
    let mut response = HttpResponse::new(body);
    (*response.status_mut(), *response.headers_mut()) = (code, headers::from_metadata(metadata));
    let _ = response.headers_mut().try_insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}
