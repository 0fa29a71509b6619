//! Serves a stream to one of their callers.

use std::time::{Duration, Instant};

use async_nats::{Client, HeaderMap, Message, Subject};
use bytes::Bytes;

use super::receiver::receive;
use super::sender::{NO_MESSAGE, Sender};
use super::{INBOX, metadata};
use crate::rpc::nats::link::{unpublished, violation};
use crate::rpc::nats::worker::Worker;
use crate::rpc::nats::{headers, unavailable};
use crate::rpc::service::{Body, Request, Result, Status};

/// With no heartbeat, only silence tells that an uploader has died.
const PATIENCE: Duration = Duration::from_mins(10);

pub async fn serve(
    worker: &Worker,
    opening: Message,
    caller: Subject,
    deadline: Option<Instant>,
) -> Result<()> {
    let (connection, method) = (&worker.connection, worker.endpoint.method);
    let mut sender = Sender::new(connection, caller).await?;
    let request = Request::new(())
        .with_deadline(deadline)
        .carrying(metadata(&opening));
    let outcome = async {
        let body = if method.is_client_streaming() {
            accept(connection, opening).await?
        } else {
            Body::one(opening.payload)
        };
        let (body, envelope) = worker.call(request, body).await?.replace(());
        let headers = headers::from_metadata(envelope.metadata());
        if method.is_server_streaming() {
            sender.stream(headers, body.into_stream()).await
        } else {
            sender.answer(headers, body.into_one()?).await
        }
    };
    let Err(status) = outcome.await else {
        return Ok(());
    };
    if method.is_server_streaming() {
        sender.fail(&status).await;
    } else {
        let _ = sender
            .answer(headers::from_status(&status), NO_MESSAGE)
            .await;
    }
    Err(status)
}

/// Tells the caller where to send its messages.
async fn accept(connection: &Client, opening: Message) -> Result<Body> {
    let reply = opening
        .reply
        .ok_or_else(|| violation("its first message has no reply subject"))?;
    let (own, mut headers) = (connection.new_inbox(), HeaderMap::new());
    let inbox = connection
        .subscribe(own.clone())
        .await
        .map_err(unavailable)?;
    headers::append(&mut headers, INBOX, own);
    connection
        .publish_with_headers(reply, headers, Bytes::new())
        .await
        .map_err(unpublished)?;
    Ok(Body::many(receive(inbox, PATIENCE)))
}

/// Ends a server's stream that never began.
pub async fn refuse(connection: &Client, caller: Subject, status: &Status) {
    if let Ok(sender) = Sender::new(connection, caller).await {
        sender.fail(status).await;
    }
}
