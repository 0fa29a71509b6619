//! Ends a request whose body stalls. A stream may rest between two messages for as long as it likes.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use bytes::Bytes;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use http_body::{Body, Frame, SizeHint};
use tokio::time::sleep;
use tower::BoxError;

use crate::rpc::service::Stop;

/// A stalled body must not hold up a drain for the whole limit.
const LIMIT_IN_A_DRAIN: Duration = Duration::from_secs(2);

/// A gRPC message starts with a flag and four bytes of length.
const PREFIX_LENGTH: usize = 5;

/// How long to wait for the next bytes of a body.
#[derive(Clone)]
pub struct Patience {
    pub limit: Duration,
    pub draining: Stop,
}

impl Patience {
    pub const STALLED: &str = "the rest of the request's body did not come in time";

    pub async fn run_out(self) {
        let in_a_drain = self.draining.then(|_| sleep(LIMIT_IN_A_DRAIN));
        tokio::select! {
            () = sleep(self.limit) => {}
            () = in_a_drain => {}
        }
    }
}

/// Where a body may rest.
pub enum Pace {
    Nowhere,
    BetweenMessages(Framing),
}

/// Follows gRPC's messages through the bytes of a body.
#[derive(Default)]
pub struct Framing {
    prefix: Vec<u8>,
    /// Of the message whose prefix has passed.
    bytes_left: usize,
}

impl Pace {
    pub fn between_messages() -> Self {
        Self::BetweenMessages(Framing::default())
    }

    fn may_rest(&self) -> bool {
        match self {
            Self::Nowhere => false,
            Self::BetweenMessages(framing) => framing.prefix.is_empty() && framing.bytes_left == 0,
        }
    }
}

impl Framing {
    fn pass(&mut self, mut data: &[u8]) {
        loop {
            let of_message = self.bytes_left.min(data.len());
            self.bytes_left -= of_message;
            let Some((&byte, rest)) = data[of_message..].split_first() else {
                return;
            };
            data = rest;
            self.prefix.push(byte);
            if let Ok([_, length @ ..]) = <[u8; PREFIX_LENGTH]>::try_from(self.prefix.as_slice()) {
                self.bytes_left = u32::from_be_bytes(length) as usize;
                self.prefix.clear();
            }
        }
    }
}

/// A body that fails with `DEADLINE_EXCEEDED` when it stalls.
pub struct Paced<B> {
    body: B,
    pace: Pace,
    patience: Patience,
    alarm: Option<BoxFuture<'static, ()>>,
}

impl<B> Paced<B> {
    pub fn new(body: B, pace: Pace, patience: Patience) -> Self {
        Self {
            body,
            pace,
            patience,
            alarm: None,
        }
    }
}

impl<B: Body<Data = Bytes, Error: Into<BoxError>> + Unpin> Body for Paced<B> {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        let Self {
            body,
            pace,
            patience,
            alarm,
        } = &mut *self;
        if let Poll::Ready(frame) = Pin::new(body).poll_frame(context) {
            *alarm = None;
            if let (Pace::BetweenMessages(framing), Some(Ok(frame))) = (pace, &frame)
                && let Some(data) = frame.data_ref()
            {
                framing.pass(data);
            }
            return Poll::Ready(frame).map_err(Into::into);
        }
        if pace.may_rest() {
            return Poll::Pending;
        }
        ready!(
            alarm
                .get_or_insert_with(|| patience.clone().run_out().boxed())
                .poll_unpin(context)
        );
        *alarm = None;
        Poll::Ready(Some(Err(tonic::Status::deadline_exceeded(
            Patience::STALLED,
        )
        .into())))
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

#[cfg(test)]
mod tests {
    use super::Pace;

    #[test]
    fn a_stream_rests_only_after_whole_messages_however_it_is_cut() {
        let body = [
            &[0, 0, 0, 0, 2, 7, 7][..],
            &[0, 0, 0, 0, 0],
            &[1, 0, 0, 0, 1, 0],
        ]
        .concat();
        for end in 0..=body.len() {
            for cut in 0..=end {
                let mut pace = Pace::between_messages();
                if let Pace::BetweenMessages(framing) = &mut pace {
                    framing.pass(&body[..cut]);
                    framing.pass(&body[cut..end]);
                }
                assert_eq!(
                    pace.may_rest(),
                    [0, 7, 12, 18].contains(&end),
                    "{cut} {end}"
                );
            }
        }
    }
}
