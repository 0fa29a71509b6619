//! Counts the calls in flight, so that a drain need not wait for connections that have none.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::Bytes;
use http_body::{Body, Frame};
use tower::{ServiceExt, service_fn};

use super::{HttpService, erase};

const STEP: Duration = Duration::from_millis(50);
/// So many steps without a call let the last bytes leave, and a call that was on its way arrive.
const QUIET_STEPS: u32 = 10;

/// Each clone is a call, or data that a call has yet to send.
#[derive(Clone, Default)]
pub struct InFlight(Arc<()>);

struct Counted<T>(T, Option<InFlight>);

impl InFlight {
    pub fn count(&self, service: HttpService) -> HttpService {
        let calls = Arc::downgrade(&self.0);
        erase(service_fn(move |request: http::Request<tonic::body::Body>| {
            // A tool may keep a reflection stream open for as long as it runs.
            let call = calls.upgrade().map(Self).filter(|_| !request.uri().path().starts_with("/grpc.reflection."));
            service.clone().map_response(|response| response.map(|body| Counted(body, call))).oneshot(request)
        }))
    }

    pub async fn idle(self) {
        let mut quiet = 0;
        while quiet < QUIET_STEPS {
            tokio::time::sleep(STEP).await;
            quiet = if Arc::strong_count(&self.0) == 1 { quiet + 1 } else { 0 };
        }
    }
}

impl AsRef<[u8]> for Counted<Bytes> {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Body for Counted<tonic::body::Body> {
    type Data = Bytes;
    type Error = tonic::Status;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, tonic::Status>>> {
        // A slow reader keeps the data waiting after the body is gone.
        Pin::new(&mut self.0)
            .poll_frame(context)
            .map_ok(|frame| frame.map_data(|data| Bytes::from_owner(Counted(data, self.1.clone()))))
    }

    fn is_end_stream(&self) -> bool {
        self.0.is_end_stream()
    }
}
