//! Takes a stream's messages as they arrive.

use std::sync::Arc;
use std::time::Duration;

use async_nats::Message;
use bytes::Bytes;
use futures_util::{Stream, StreamExt, stream};
use tokio::sync::{Semaphore, mpsc};
use tokio::time::timeout;

use super::{END, INBOX, SEQUENCE, failure};
use crate::rpc::nats::{headers, unavailable};
use crate::rpc::service::{Code, Result, Status, Streaming};

/// Nothing can slow the sender down, so what the program has not taken waits here, up to this many bytes.
const BACKLOG: usize = 64 << 20;
/// About what a waiting message costs beside its bytes.
const OVERHEAD: usize = 256;

/// The messages in `frames`. A peer that is silent for `patience` fails the call.
pub fn receive(
    frames: impl Stream<Item = Message> + Send + 'static,
    patience: Duration,
) -> Streaming<Bytes> {
    let ((sender, mut receiver), room) =
        (mpsc::unbounded_channel(), Arc::new(Semaphore::new(BACKLOG)));
    // A subscription that is not read drops messages, and the end of a stream would not show it.
    tokio::spawn(async move {
        let mut numbered = Numbered {
            frames: frames.boxed(),
            count: 0,
            patience,
        };
        let status = loop {
            let next = tokio::select! {
                next = numbered.next() => next,
                () = sender.closed() => return,
            };
            let bytes = match next {
                Ok(Some(bytes)) => bytes,
                Ok(None) => return,
                Err(status) => break status,
            };
            let size = u32::try_from(bytes.len() + OVERHEAD).unwrap_or(u32::MAX);
            match Arc::clone(&room).try_acquire_many_owned(size) {
                Ok(permit) => drop(sender.send(Ok((bytes, permit)))),
                Err(_) => {
                    break Status::new(
                        Code::ResourceExhausted,
                        "the peer sends faster than the stream is read",
                    );
                }
            }
        };
        let _ = sender.send(Err(status));
    });
    Streaming::new(stream::poll_fn(move |context| {
        receiver.poll_recv(context).map_ok(|(bytes, _permit)| bytes)
    }))
}

struct Numbered {
    frames: stream::BoxStream<'static, Message>,
    count: u64,
    patience: Duration,
}

impl Numbered {
    async fn next(&mut self) -> Result<Option<Bytes>> {
        loop {
            let silent = |_| Status::new(Code::Unavailable, "the peer has stopped sending");
            let frame = timeout(self.patience, self.frames.next())
                .await
                .map_err(silent)?;
            let frame = frame.ok_or_else(|| unavailable("the connection is closed"))?;
            let header = |name| headers::get(frame.headers.as_ref(), name);
            if let Some(status) = failure(&frame) {
                return Err(status);
            }
            if header(END) == Some("true") {
                return Ok(None);
            }
            if header(INBOX).is_some() {
                continue;
            }
            self.count += 1;
            if header(SEQUENCE).is_some_and(|number| number.parse() != Ok(self.count)) {
                return Err(Status::new(
                    Code::DataLoss,
                    format_args!("message {} of the stream was lost", self.count),
                ));
            }
            return Ok(Some(frame.payload));
        }
    }
}
