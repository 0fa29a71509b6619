//! Counts the calls of one connection, to tell when it is idle and when a drain may cut it.

use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use bytes::Bytes;
use http_body::{Body, Frame, SizeHint};
use tokio::sync::Notify;
use tokio::time::sleep;

use super::Timeouts;

const STEP: Duration = Duration::from_millis(50);
/// This long with no call lets the last bytes leave, and a call that was on its way arrive.
const QUIET: Duration = Duration::from_millis(500);
/// What the idle limit shrinks to while the process has no descriptor to spare.
const IDLE_WHEN_CROWDED: Duration = Duration::from_secs(1);

/// All servers of a process share its descriptors.
static CROWDED: Notify = Notify::const_new();

pub fn close_idle_connections() {
    CROWDED.notify_waiters();
}

pub async fn until_crowded() {
    CROWDED.notified().await;
}

#[derive(Clone)]
pub struct Activity(Arc<Mutex<State>>);

struct State {
    timeouts: Timeouts,
    open_calls: usize,
    /// Those of the open calls that a drain waits for.
    awaited_calls: usize,
    opened: Instant,
    last_call_ended: Option<Instant>,
    /// Since when the peer has taken none of the bytes that wait for it.
    blocked_since: Option<Instant>,
}

/// Whether a drain waits for a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Drain {
    Waits,
    Cuts,
}

/// The call is over when this is dropped.
pub struct OpenCall {
    activity: Activity,
    drain: Drain,
}

/// A body, or a piece of its data, that keeps its call open.
pub struct Counted<T> {
    inner: T,
    call: Arc<OpenCall>,
}

impl Activity {
    pub fn new(timeouts: Timeouts) -> Self {
        Self(Arc::new(Mutex::new(State {
            timeouts,
            open_calls: 0,
            awaited_calls: 0,
            opened: Instant::now(),
            last_call_ended: None,
            blocked_since: None,
        })))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn begin_call(&self, drain: Drain) -> OpenCall {
        let mut state = self.state();
        state.open_calls += 1;
        state.awaited_calls += usize::from(drain == Drain::Waits);
        OpenCall {
            activity: self.clone(),
            drain,
        }
    }

    /// For a stream whose end cannot be seen from here. The connection is then never taken for idle.
    #[cfg(feature = "http")]
    pub fn begin_tunnel(&self) {
        self.state().open_calls += 1;
    }

    pub fn set_blocked_since(&self, since: Option<Instant>) {
        self.state().blocked_since = since;
    }

    pub async fn until_idle(&self) {
        loop {
            let wait = self.state().time_until_idle();
            if wait.is_zero() {
                return;
            }
            tokio::select! {
                () = sleep(wait) => {}
                () = until_crowded() => {
                    if self.state().idle_for().is_some_and(|idle| idle >= IDLE_WHEN_CROWDED) {
                        return;
                    }
                }
            }
        }
    }

    /// Ends when nothing that a drain waits for has happened for a moment.
    pub async fn until_quiet(&self) {
        let mut last_busy = Instant::now();
        while last_busy.elapsed() < QUIET {
            sleep(STEP).await;
            if self.state().is_busy() {
                last_busy = Instant::now();
            }
        }
    }
}

impl State {
    fn idle_for(&self) -> Option<Duration> {
        if self.open_calls > 0 {
            return None;
        }
        Some(self.last_call_ended.unwrap_or(self.opened).elapsed())
    }

    /// The least time that must still pass.
    fn time_until_idle(&self) -> Duration {
        let Timeouts { head, idle, .. } = self.timeouts;
        let Some(idle_for) = self.idle_for() else {
            return idle.max(STEP);
        };
        match self.last_call_ended {
            Some(_) => idle.saturating_sub(idle_for),
            // A first call may come and go meanwhile, and then the other limit counts.
            None => head.saturating_sub(idle_for).min(idle.max(STEP)),
        }
    }

    fn is_busy(&self) -> bool {
        let is_sending = self
            .blocked_since
            .is_some_and(|since| since.elapsed() < self.timeouts.body);
        self.awaited_calls > 0 || is_sending
    }
}

impl OpenCall {
    pub fn until_sent<B>(self, body: B) -> Counted<B> {
        Counted {
            inner: body,
            call: Arc::new(self),
        }
    }
}

impl Drop for OpenCall {
    fn drop(&mut self) {
        let mut state = self.activity.state();
        state.open_calls -= 1;
        state.awaited_calls -= usize::from(self.drain == Drain::Waits);
        state.last_call_ended = Some(Instant::now());
    }
}

impl AsRef<[u8]> for Counted<Bytes> {
    fn as_ref(&self) -> &[u8] {
        &self.inner
    }
}

impl<B: Body<Data = Bytes> + Unpin> Body for Counted<B> {
    type Data = Bytes;
    type Error = B::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, B::Error>>> {
        let frame = Pin::new(&mut self.inner).poll_frame(context);
        // A slow reader keeps the data waiting after the body is gone.
        let count = |data| {
            Bytes::from_owner(Counted {
                inner: data,
                call: Arc::clone(&self.call),
            })
        };
        frame.map_ok(|frame| frame.map_data(count))
    }

    fn is_end_stream(&self) -> bool {
        self.inner.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.inner.size_hint()
    }
}
