//! Holds a call, and the stream that it answers with, to its deadline, and contains its panics.

use std::panic::AssertUnwindSafe;
use std::task::Poll;
use std::time::Instant;

use futures_util::{FutureExt, StreamExt, stream};
use tokio::time::{sleep_until, timeout_at};

use super::{Body, Code, Response, Result, Status};

pub fn late() -> Status {
    Status::new(
        Code::DeadlineExceeded,
        "the deadline passed before the call was over",
    )
}

pub async fn within(
    deadline: Option<Instant>,
    call: impl Future<Output = Result<Response<Body>>>,
) -> Result<Response<Body>> {
    let Some(deadline) = deadline else {
        return call.await;
    };
    let is_late = move || Instant::now() >= deadline;
    if is_late() {
        return Err(late());
    }
    // A transport has its own words for the same timeout.
    let reworded = move |status| if is_late() { late() } else { status };
    let response = timeout_at(deadline.into(), call)
        .await
        .map_err(|_| late())?
        .map_err(reworded)?;
    Ok(response.map(|body| {
        body.wrap(|mut messages| {
            let mut alarm = Box::pin(sleep_until(deadline.into()));
            stream::poll_fn(move |context| match alarm.poll_unpin(context) {
                Poll::Ready(()) => Poll::Ready(Some(Err(late()))),
                Poll::Pending => messages.poll_next_unpin(context).map_err(reworded),
            })
        })
    }))
}

/// The panic's message stays in this process, since it may hold anything.
pub async fn catching_panics<F: Future<Output = Result<Response<Body>>>>(
    start: impl FnOnce() -> F,
) -> Result<Response<Body>> {
    fn flatten<T>(outcome: std::thread::Result<Result<T>>) -> Result<T> {
        outcome.unwrap_or_else(|_| Err(Status::new(Code::Internal, "the handler panicked")))
    }
    let response = flatten(
        AssertUnwindSafe(async { start().await })
            .catch_unwind()
            .await,
    )?;
    Ok(response
        .map(|body| body.wrap(|messages| AssertUnwindSafe(messages).catch_unwind().map(flatten))))
}
