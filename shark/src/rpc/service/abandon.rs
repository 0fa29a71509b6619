//! Tells whoever still reads a request's stream that its call is no more, so that a part is never taken for the whole.

use std::task::{Poll, ready};
use std::time::Instant;

use futures_util::{FutureExt, StreamExt, stream};
use tokio::sync::oneshot;

use super::{Body, Code, Response, Status, guard};

/// Dropping it abandons the call.
pub struct Attendance(oneshot::Sender<()>);

pub fn attend(request: Body, deadline: Option<Instant>) -> (Body, Attendance) {
    let (sender, receiver) = oneshot::channel();
    let mut receiver = receiver.fuse();
    let request = request.wrap(|mut messages| {
        stream::poll_fn(move |context| match receiver.poll_unpin(context) {
            Poll::Ready(Err(_)) if deadline.is_some_and(|deadline| Instant::now() >= deadline) => {
                Poll::Ready(Some(Err(guard::late())))
            }
            Poll::Ready(Err(_)) => Poll::Ready(Some(Err(Status::new(
                Code::Cancelled,
                "the call ended before its stream did",
            )))),
            _ => messages.poll_next_unpin(context),
        })
    });
    (request, Attendance(sender))
}

impl Attendance {
    /// The call goes on until `response` has been sent whole.
    pub fn until_sent(self, response: Response<Body>, is_stream: bool) -> Response<Body> {
        if !is_stream {
            let _ = self.0.send(());
            return response;
        }
        let mut sender = Some(self.0);
        response.map(|body| {
            body.wrap(|mut messages| {
                stream::poll_fn(move |context| {
                    let message = ready!(messages.poll_next_unpin(context));
                    if let Some(sender) = sender.take_if(|_| message.is_none()) {
                        let _ = sender.send(());
                    }
                    Poll::Ready(message)
                })
            })
        })
    }
}
