//! Goes on with a call that one of their servers has taken.

use std::task::Poll;
use std::time::Duration;

use async_nats::{Client, HeaderMap, Message, Subscriber};
use bytes::Bytes;
use futures_util::{FutureExt, StreamExt, stream};
use tokio::sync::oneshot;

use super::receiver::receive;
use super::sender::Sender;
use super::{INBOX, inbox_in, metadata};
use crate::rpc::nats::link::violation;
use crate::rpc::service::{Body, Code, Method, Response, Result, Status, Streaming};

/// A server that has stopped reading may still be about to answer.
const GRACE: Duration = Duration::from_secs(5);

/// `first` has come on `inbox`, in answer to the opening message.
pub async fn follow(
    connection: &Client,
    method: &Method,
    (first, mut inbox): (Message, Subscriber),
    request: Body,
) -> Result<Response<Body>> {
    if !method.is_client_streaming() {
        let metadata = metadata(&first);
        let messages = receive(stream::iter([first]).chain(inbox), Duration::MAX);
        return Ok(Response::new(Body::many(messages)).carrying(metadata));
    }
    let server = inbox_in(&first, INBOX).ok_or_else(|| violation("it did not open the stream"))?;
    let (report, mut failure) = oneshot::channel();
    tokio::spawn(upload(
        Sender::new(connection, server).await?,
        request.into_stream(),
        report,
    ));
    if method.is_server_streaming() {
        let (mut messages, mut failure) = (receive(inbox, Duration::MAX), failure.fuse());
        return Ok(Response::new(Body::many(stream::poll_fn(
            move |context| match messages.poll_next_unpin(context) {
                Poll::Pending if let Poll::Ready(Ok(status)) = failure.poll_unpin(context) => {
                    Poll::Ready(Some(Err(status)))
                }
                message => message,
            },
        ))));
    }
    let answer = tokio::select! {
        answer = inbox.next() => answer.ok_or_else(|| violation("it sent no answer"))?,
        Ok(status) = &mut failure => return Err(status),
    };
    let metadata = metadata(&answer);
    let bytes = receive(stream::iter([answer]), Duration::MAX)
        .message()
        .await?;
    Ok(Response::new(Body::one(
        bytes.ok_or_else(|| violation("it sent no answer"))?,
    ))
    .carrying(metadata))
}

/// It runs for as long as the call has the other end of `report`.
async fn upload(
    mut sender: Sender,
    messages: Streaming<Bytes>,
    mut report: oneshot::Sender<Status>,
) {
    let outcome = tokio::select! {
        outcome = sender.stream(HeaderMap::new(), messages) => outcome,
        () = report.closed() => Err(Status::new(Code::Cancelled, "the caller dropped the call")),
    };
    match outcome {
        Ok(()) => {}
        Err(_) if sender.has_lost_peer() => {
            tokio::time::sleep(GRACE).await;
            let _ = report.send(Status::new(Code::Unavailable, "the peer has gone"));
        }
        Err(status) => {
            let _ = report.send(status.clone());
            sender.fail(&status).await;
        }
    }
}
