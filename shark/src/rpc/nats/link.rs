//! One streaming call: numbered frames between two inboxes, with credit and heartbeats.
//!
//! Both ends run the same loop. docs/nats.md gives the protocol.

use std::collections::VecDeque;
use std::time::Duration;

use async_nats::client::PublishErrorKind;
use async_nats::{Client, HeaderMap, Message, PublishError, StatusCode, Subject, Subscriber};
use bytes::Bytes;
use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt};
use tokio::sync::{mpsc, watch};
use tokio::time::{Instant, MissedTickBehavior, interval_at};

use super::{headers, unavailable};
use crate::rpc::service::{Code, Metadata, Result, Status, Streaming};

const FRAME: &str = "Shark-Frame";
const OPEN: &str = "open";
const SEQUENCE: &str = "Shark-Sequence";
const TAKEN: &str = "Shark-Taken";

/// How many frames may be sent that the other end's program has not yet taken.
const WINDOW: u64 = 32;
/// With it a receiver asks for a smaller one.
const WINDOW_HEADER: &str = "Shark-Window";
const WINDOW_BYTES_HEADER: &str = "Shark-Window-Bytes";
/// The same in bytes. One frame may start below this and end above it.
const WINDOW_BYTES: usize = 1 << 20;
/// For a peer that names no window, which acknowledges only every 16 frames and every second.
const LARGEST_WINDOW_BYTES: usize = 8 << 20;
const HEARTBEAT: Duration = Duration::from_secs(1);
/// A peer that is silent for this many heartbeats is dead.
const PATIENCE: u32 = 5;

pub enum Frame {
    Head(Metadata),
    Data(Bytes),
    End(Result<()>),
}

impl Frame {
    /// The messages, and then how they ended.
    pub fn all(messages: Streaming<Bytes>) -> impl Stream<Item = Self> + Send {
        let frames = messages.map(|message| match message {
            Ok(bytes) => Self::Data(bytes),
            Err(status) => Self::End(Err(status)),
        });
        frames.chain(stream::iter([Self::End(Ok(()))]))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Caller,
    Server,
}

fn window(max_in_flight: Option<u32>) -> u64 {
    max_in_flight.map_or(WINDOW, u64::from).clamp(1, WINDOW)
}

pub fn mark_open(headers: &mut HeaderMap, max_in_flight: Option<u32>) {
    headers::append(headers, FRAME, OPEN);
    headers::append(headers, WINDOW_HEADER, window(max_in_flight));
    headers::append(headers, WINDOW_BYTES_HEADER, WINDOW_BYTES);
}

pub fn is_open(message: &Message) -> bool {
    headers::get(message.headers.as_ref(), FRAME) == Some(OPEN)
}

pub struct Peer {
    pub inbox: Subject,
    window: u64,
    window_bytes: Option<usize>,
}

impl Peer {
    /// `open` has the headers of its first frame.
    pub fn new(inbox: Subject, open: Option<&HeaderMap>) -> Self {
        let window_bytes =
            headers::get(open, WINDOW_BYTES_HEADER).and_then(|text| text.parse::<usize>().ok());
        let window = window(headers::get(open, WINDOW_HEADER).and_then(|text| text.parse().ok()));
        Self {
            inbox,
            window,
            window_bytes: window_bytes.map(|bytes| bytes.clamp(1, LARGEST_WINDOW_BYTES)),
        }
    }
}

pub struct Link {
    side: Side,
    connection: Client,
    inbox: Subscriber,
    own: Subject,
    peer: Peer,
    /// The one that it has asked of the peer.
    window: u64,
    arrived: mpsc::Sender<Frame>,
    taken: watch::Receiver<u64>,
    sent: Count,
    received: Count,
}

#[derive(Default)]
struct Count {
    /// Of every kind, heartbeats included.
    frames: u64,
    /// Those that are for the program, and so use credit.
    for_program: u64,
    /// How many of those the receiver has said that its program took.
    acknowledged: u64,
    /// The size of each of the others.
    sizes: VecDeque<usize>,
}

impl Count {
    fn add(&mut self, size: usize) {
        self.for_program += 1;
        self.sizes.push_back(size);
    }

    fn acknowledge(&mut self, taken: u64) {
        while self.acknowledged < taken && self.sizes.pop_front().is_some() {
            self.acknowledged += 1;
        }
    }

    /// Of the frames up to `last` that are not yet acknowledged.
    fn bytes(&self, last: u64) -> usize {
        self.sizes
            .iter()
            .take(last.saturating_sub(self.acknowledged) as usize)
            .sum()
    }
}

/// The frames that have arrived, for the program.
pub struct Arrivals {
    frames: mpsc::Receiver<Frame>,
    taken: watch::Sender<u64>,
}

impl Arrivals {
    pub async fn next(&mut self) -> Frame {
        let frame = self.frames.recv().await;
        self.taken.send_modify(|taken| *taken += 1);
        frame.unwrap_or_else(|| {
            Frame::End(Err(Status::new(
                Code::Unavailable,
                "the stream was cut off",
            )))
        })
    }

    pub fn messages(self) -> Streaming<Bytes> {
        Streaming::new(stream::unfold(self, |mut arrivals| async move {
            let message = match arrivals.next().await {
                Frame::Data(bytes) => Ok(bytes),
                Frame::End(outcome) => Err(outcome.err()?),
                Frame::Head(_) => Err(violation("it sent a head in the middle of a stream")),
            };
            Some((message, arrivals))
        }))
    }
}

pub fn violation(what: &str) -> Status {
    Status::new(
        Code::Internal,
        format_args!("the peer broke the streaming protocol: {what}"),
    )
}

pub fn unpublished(error: PublishError) -> Status {
    match error.kind() {
        PublishErrorKind::MaxPayloadExceeded => too_large(&error),
        _ => unavailable(error),
    }
}

pub fn too_large(error: &dyn std::fmt::Display) -> Status {
    Status::new(
        Code::ResourceExhausted,
        format_args!("the message is larger than the NATS server's limit: {error}"),
    )
}

impl Link {
    pub fn new(
        side: Side,
        connection: Client,
        (own, inbox): (Subject, Subscriber),
        peer: Peer,
        max_in_flight: Option<u32>,
    ) -> (Self, Arrivals) {
        // One more than the window, for the error that says why the link ended.
        let ((arrived, frames), (count, taken)) =
            (mpsc::channel(WINDOW as usize + 1), watch::channel(0));
        let (window, (sent, received)) = (window(max_in_flight), Default::default());
        (
            Self {
                side,
                connection,
                inbox,
                own,
                peer,
                window,
                arrived,
                taken,
                sent,
                received,
            },
            Arrivals {
                frames,
                taken: count,
            },
        )
    }

    /// Sends `outgoing` and delivers what arrives, until the call is over. The server's `End` is its outcome.
    pub async fn run(mut self, outgoing: BoxStream<'static, Frame>) -> Result<()> {
        let status = match self.exchange(outgoing).await {
            Ok(outcome) => return outcome,
            Err(status) => status,
        };
        // The peer may be gone, and the program may have stopped listening.
        let _ = self.send(Some(Frame::End(Err(status.clone())))).await;
        let _ = self.arrived.try_send(Frame::End(Err(status.clone())));
        Err(status)
    }

    /// The outer error is one that neither the peer nor the program knows of yet.
    async fn exchange(&mut self, mut outgoing: BoxStream<'static, Frame>) -> Result<Result<()>> {
        let mut heartbeat = interval_at(Instant::now() + HEARTBEAT, HEARTBEAT);
        heartbeat.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let (mut silent_beats, mut is_sending, mut is_listening) = (0, true, true);
        loop {
            let has_credit = self.sent.for_program - self.sent.acknowledged < self.peer.window
                && self.sent.bytes(u64::MAX)
                    < self.peer.window_bytes.unwrap_or(LARGEST_WINDOW_BYTES);
            tokio::select! {
                message = self.inbox.next() => {
                    silent_beats = 0;
                    if let Some(outcome) = self.receive(message.ok_or_else(|| unavailable("the connection is closed"))?)? {
                        return Ok(outcome);
                    }
                }
                frame = outgoing.next(), if is_sending && has_credit => match frame.unwrap_or(Frame::End(Ok(()))) {
                    Frame::End(Err(status)) => return Err(status),
                    Frame::End(Ok(())) => {
                        self.send(Some(Frame::End(Ok(())))).await?;
                        is_sending = false;
                        if self.side == Side::Server {
                            return Ok(Ok(()));
                        }
                    }
                    frame => self.send(Some(frame)).await?,
                },
                changed = self.taken.changed(), if is_listening => match changed {
                    Err(_) if self.side == Side::Caller => return Err(Status::new(Code::Cancelled, "the caller dropped the call")),
                    Err(_) => is_listening = false,
                    Ok(()) if self.owes_credit() => self.send(None).await?,
                    Ok(()) => {}
                },
                _ = heartbeat.tick() => {
                    silent_beats += 1;
                    if silent_beats > PATIENCE {
                        return Err(Status::new(Code::Unavailable, "the peer has stopped answering"));
                    }
                    self.send(None).await?;
                }
            }
        }
    }

    fn owes_credit(&self) -> bool {
        let taken = *self.taken.borrow();
        taken - self.received.acknowledged >= self.window.div_ceil(2)
            || self.received.bytes(taken) >= WINDOW_BYTES / 2
    }

    /// `None` is a heartbeat.
    async fn send(&mut self, frame: Option<Frame>) -> Result<()> {
        let uses_credit = frame.is_some();
        let (kind, mut headers, payload) = match frame {
            Some(Frame::Head(metadata)) => {
                ("head", headers::from_metadata(&metadata), Bytes::new())
            }
            Some(Frame::Data(bytes)) => ("data", HeaderMap::new(), bytes),
            Some(Frame::End(Ok(()))) => ("end", HeaderMap::new(), Bytes::new()),
            Some(Frame::End(Err(status))) => (
                "end",
                headers::from_status(&status),
                headers::data(&status, &self.connection),
            ),
            None => ("beat", HeaderMap::new(), Bytes::new()),
        };
        let size = payload.len();
        self.received.acknowledge(*self.taken.borrow());
        headers::append(&mut headers, FRAME, kind);
        headers::append(&mut headers, SEQUENCE, self.sent.frames + 1);
        headers::append(&mut headers, TAKEN, self.received.acknowledged);
        // With a reply subject, NATS says so if nobody is listening. Publishing waits while NATS is away.
        let published = self.connection.publish_with_reply_and_headers(
            self.peer.inbox.clone(),
            self.own.clone(),
            headers,
            payload,
        );
        tokio::time::timeout(HEARTBEAT * PATIENCE, published)
            .await
            .map_err(|_| unavailable("the server is away"))?
            .map_err(unpublished)?;
        self.sent.frames += 1;
        if uses_credit {
            self.sent.add(size);
        }
        Ok(())
    }

    /// Gives the call's outcome, if `message` ends it.
    fn receive(&mut self, message: Message) -> Result<Option<Result<()>>> {
        if message.status == Some(StatusCode::NO_RESPONDERS) {
            return Err(Status::new(Code::Unavailable, "the peer has gone"));
        }
        let headers = message.headers.as_ref();
        let number = |name| {
            headers::get(headers, name)
                .and_then(|text| text.parse::<u64>().ok())
                .ok_or_else(|| violation("a frame has no number"))
        };
        self.received.frames += 1;
        if number(SEQUENCE)? != self.received.frames {
            return Err(Status::new(
                Code::DataLoss,
                format_args!("frame {} of the stream was lost", self.received.frames),
            ));
        }
        self.sent.acknowledge(number(TAKEN)?);
        let (size, is_full) = (
            message.payload.len(),
            self.peer.window_bytes.is_some() && self.received.bytes(u64::MAX) >= WINDOW_BYTES,
        );
        let frame = match headers::get(headers, FRAME) {
            Some("head") => Frame::Head(headers::to_metadata(headers)),
            Some("data") => Frame::Data(message.payload),
            Some("end") => Frame::End(headers::to_status(&message).map_or(Ok(()), Err)),
            // A later version may add kinds.
            _ => return Ok(None),
        };
        self.received.add(size);
        let outcome = match &frame {
            Frame::End(outcome) => Some(outcome.clone())
                .filter(|outcome| outcome.is_err() || self.side == Side::Caller),
            _ if self.received.for_program > self.received.acknowledged + WINDOW => {
                return Err(violation("it sent more than its credit"));
            }
            _ if is_full => {
                return Err(Status::new(
                    Code::ResourceExhausted,
                    "the peer sent more bytes than its credit",
                ));
            }
            _ => None,
        };
        // This fails only if the program has stopped listening.
        let _ = self.arrived.try_send(frame);
        Ok(outcome)
    }
}
