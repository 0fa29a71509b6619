//! A request's body that never ends cleanly when it was cut off. tonic would take a reset for the end.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http_body::{Body, Frame};

use super::convert::status_from_tonic;
use crate::rpc::service::{Code, Status};

const CUT_OFF: &str = "the caller cancelled the call, or its connection was cut";

pub struct Upload(pub tonic::body::Body);

impl Body for Upload {
    type Data = Bytes;
    type Error = tonic::Status;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, tonic::Status>>> {
        let frame = ready!(Pin::new(&mut self.0).poll_frame(context));
        Poll::Ready(frame.map(|frame| frame.map_err(|_| tonic::Status::aborted(CUT_OFF))))
    }

    fn is_end_stream(&self) -> bool {
        self.0.is_end_stream()
    }
}

/// What the handler is told of an error in reading its request.
pub fn status(status: tonic::Status) -> Status {
    if status.message() == CUT_OFF {
        Status::new(Code::Cancelled, CUT_OFF)
    } else {
        status_from_tonic(status)
    }
}
