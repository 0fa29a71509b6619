//! Sends a stream's messages to a peer's inbox.

use std::time::Duration;

use async_nats::{Client, HeaderMap, Subject, Subscriber};
use bytes::Bytes;
use futures_util::StreamExt;
use tokio::time::{sleep, timeout};

use super::{END, SEQUENCE};
use crate::rpc::nats::link::unpublished;
use crate::rpc::nats::{headers, unavailable};
use crate::rpc::service::{Code, Result, Status, Streaming};

/// Go's receiver may drop the messages that it has not read when the end comes.
const BEFORE_END: Duration = Duration::from_millis(50);
/// NATS says within this time that nobody listens.
const ECHO: Duration = Duration::from_millis(100);
const MOST_TRIES: u32 = 50;
/// It is neither protobuf nor JSON, so a peer that overlooks the error cannot take it for a message.
pub const NO_MESSAGE: Bytes = Bytes::from_static(&[0xff]);

pub struct Sender {
    connection: Client,
    peer: Subject,
    /// The reply subject of each message, where NATS says if the peer has gone.
    own: Subject,
    bounces: Subscriber,
    has_lost_peer: bool,
}

impl Sender {
    pub async fn new(connection: &Client, peer: Subject) -> Result<Self> {
        let own = Subject::from(connection.new_inbox());
        let bounces = connection
            .subscribe(own.clone())
            .await
            .map_err(unavailable)?;
        Ok(Self {
            connection: connection.clone(),
            peer,
            own,
            bounces,
            has_lost_peer: false,
        })
    }

    pub fn has_lost_peer(&self) -> bool {
        self.has_lost_peer
    }

    async fn publish(&self, headers: HeaderMap, payload: Bytes) -> Result<()> {
        let (peer, own) = (self.peer.clone(), self.own.clone());
        self.connection
            .publish_with_reply_and_headers(peer, own, headers, payload)
            .await
            .map_err(unpublished)
    }

    /// Sends `messages`, the first with `headers`, and the end. The peer has not been told of an error.
    pub async fn stream(
        &mut self,
        mut headers: HeaderMap,
        mut messages: Streaming<Bytes>,
    ) -> Result<()> {
        for number in 1_u64.. {
            let message = tokio::select! {
                biased;
                _ = self.bounces.next() => {
                    self.has_lost_peer = true;
                    return Err(gone());
                }
                message = messages.message() => message?,
            };
            let Some(bytes) = message else { break };
            headers::append(&mut headers, SEQUENCE, number);
            self.publish(std::mem::take(&mut headers), bytes).await?;
        }
        sleep(BEFORE_END).await;
        headers::append(&mut headers, END, true);
        self.publish(headers, Bytes::new()).await
    }

    /// Go sees an error only before the end, and Python only in it. Of a header that repeats Go reads
    /// the first value and Python the last, so one message serves both. The true end follows.
    pub async fn fail(&self, status: &Status) {
        let mut headers = headers::from_status(status);
        headers::append(&mut headers, headers::STATUS, status.code_name());
        headers::append(&mut headers, headers::DESCRIPTION, status.short_message());
        let mut both = headers.clone();
        headers::append(&mut both, END, false);
        headers::append(&mut both, END, true);
        let _ = self.publish(both, NO_MESSAGE).await;
        sleep(10 * BEFORE_END).await;
        headers::append(&mut headers, END, true);
        let _ = self.publish(headers, Bytes::new()).await;
    }

    /// The one answer to an upload. A Go caller listens for it only after its last message, so it may need several tries.
    pub async fn answer(&mut self, headers: HeaderMap, payload: Bytes) -> Result<()> {
        for _ in 0..MOST_TRIES {
            self.publish(headers.clone(), payload.clone()).await?;
            if timeout(ECHO, self.bounces.next()).await.is_err() {
                return Ok(());
            }
            sleep(ECHO).await;
        }
        Err(gone())
    }
}

fn gone() -> Status {
    Status::new(Code::Cancelled, "the peer has gone")
}
