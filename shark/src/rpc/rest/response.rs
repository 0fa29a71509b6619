//! Writes a call's outcome as an HTTP response.

use std::time::Duration;

use axum::body::Body as HttpBody;
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};
use http::header::CONTENT_TYPE;
use http::{HeaderValue, StatusCode};

use super::json::string;
use super::raw::{Content, Raw};
use super::routes::Route;
use super::system_parameters::SystemParameters;
use super::{chunks, details, headers, shape_of};
use crate::data::proto_json::printer::{Audience, Printer};
use crate::model::types;
use crate::rpc::service::{Body, Code, Metadata, Response, Result, Status, Streaming, log_failure};

pub type HttpResponse = http::Response<HttpBody>;

const JSON: HeaderValue = HeaderValue::from_static("application/json");
const LINES: HeaderValue = HeaderValue::from_static("application/x-ndjson");

/// How long a stream's headers wait for its first message, so that an early error keeps its status.
const FIRST_MESSAGE: Duration = Duration::from_secs(1);

pub async fn success(
    route: &Route,
    system: SystemParameters,
    response: Response<Body>,
) -> Result<HttpResponse> {
    let (body, envelope) = response.replace(());
    let (content_type, body) = match route.raw_response() {
        Some(raw) => raw_body(route, raw, body).await?,
        None => json_body(route, system, body).await?,
    };
    Ok(with(
        StatusCode::OK,
        content_type,
        envelope.metadata(),
        body,
    ))
}

async fn json_body(
    route: &Route,
    system: SystemParameters,
    body: Body,
) -> Result<(HeaderValue, HttpBody)> {
    let method = route.method();
    let audience = if system.has_enums_as_numbers {
        Audience::EnumsAsNumbers
    } else {
        Audience::Anyone
    };
    let field = route.response_field();
    let to_line = move |bytes: Result<Bytes>| {
        let json = match shape_of(method.output.form).zip(field) {
            Some((shape, field)) => Printer::print_field(shape, field, &bytes?, audience),
            None => Printer::print(method.output.form, &bytes?, audience),
        };
        let unwritable = |error| {
            Status::new(
                Code::Internal,
                format_args!("cannot write the response as JSON: {error}"),
            )
        };
        Ok(json.map_err(unwritable)? + "\n")
    };
    let mut lines = Streaming::new(body.into_stream().map(to_line));
    if !method.is_server_streaming() {
        return Ok((JSON, lines.message().await?.unwrap_or_default().into()));
    }
    let first = tokio::time::timeout(FIRST_MESSAGE, lines.message())
        .await
        .unwrap_or(Ok(None))?;
    let rest = lines.map(move |line| {
        line.unwrap_or_else(|status| {
            log_failure("REST", &method.path, &status);
            format!(
                "{{\"error\":{{{}}}}}\n",
                error_members(status.code() as u16, &status)
            )
        })
    });
    Ok((
        LINES,
        HttpBody::from_stream(stream::iter(first).chain(rest).map(Ok::<_, Status>)),
    ))
}

/// The first message has the content type, so the headers wait for it. A later error breaks the body off.
async fn raw_body(route: &Route, raw: Raw, body: Body) -> Result<(HeaderValue, HttpBody)> {
    let method = route.method();
    let mut contents = Streaming::new(body.into_stream().map(move |bytes| raw.decode(&bytes?)));
    let first = contents.message().await?.unwrap_or_else(Content::empty);
    if !method.is_server_streaming() {
        return Ok((first.content_type, first.data.into()));
    }
    let rest = contents
        .map_ok(|content| content.data)
        .inspect_err(|status| log_failure("REST", &method.path, status));
    Ok((
        first.content_type,
        HttpBody::from_stream(stream::iter([Ok(first.data)]).chain(rest)),
    ))
}

pub fn health(is_draining: bool) -> HttpResponse {
    let (code, body) = if is_draining {
        (
            StatusCode::SERVICE_UNAVAILABLE,
            "{\"status\":\"NOT_SERVING\"}\n",
        )
    } else {
        (StatusCode::OK, "{\"status\":\"SERVING\"}\n")
    };
    with(code, JSON, &Metadata::new(), body.into())
}

pub fn failure(status: &Status, system: SystemParameters) -> HttpResponse {
    let code = chunks::http_status(status).unwrap_or(http_status(status.code()));
    let mut members = error_members(status.code() as u16, status);
    if system.is_google_client {
        members += &format!(",\"error\":{{{}}}", error_members(code.as_u16(), status));
    }
    with(
        code,
        JSON,
        status.metadata(),
        format!("{{{members}}}\n").into(),
    )
}

/// For a refusal that HTTP has a more exact status for than gRPC has.
pub fn failure_as(code: StatusCode, status: &Status) -> HttpResponse {
    let mut response = failure(status, SystemParameters::default());
    *response.status_mut() = code;
    response
}

fn http_status(code: Code) -> StatusCode {
    let number = match code {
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
    StatusCode::from_u16(number).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}

/// What stands between the braces of an error.
fn error_members(code: u16, status: &Status) -> String {
    let name = string(status.code_name());
    let message = string(&status.short_message());
    let mut members = format!("\"code\":{code},\"status\":{name},\"message\":{message}");
    let details = details::of(status);
    if !details.is_empty() {
        members += &format!(",\"details\":[{}]", details.join(","));
    }
    if !status.data().is_empty() {
        members += &format!(",\"data\":\"{}\"", types::Bytes::from(status.data()));
    }
    members
}

fn with(
    code: StatusCode,
    content_type: HeaderValue,
    metadata: &Metadata,
    body: HttpBody,
) -> HttpResponse {
    let mut response = HttpResponse::new(body);
    *response.status_mut() = code;
    *response.headers_mut() = headers::from_metadata(metadata);
    let _ = response
        .headers_mut()
        .try_insert(CONTENT_TYPE, content_type);
    response
}
