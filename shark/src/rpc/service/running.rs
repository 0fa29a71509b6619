//! A server's life in the background.

use std::net::SocketAddr;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::Shared;
use tokio::sync::oneshot;
use tokio::task::JoinHandle;

use super::{Code, Result, Status};

/// Ends when it is time to drain.
pub(crate) type Stop = Shared<oneshot::Receiver<()>>;

/// A server that is taking calls. Dropping this has it stop, without waiting for it.
#[derive(Debug)]
#[must_use = "the server stops when this is dropped"]
pub struct Running {
    address: Option<SocketAddr>,
    stop: oneshot::Sender<()>,
    task: JoinHandle<Result<()>>,
}

impl Running {
    pub(crate) fn spawn<F>(address: Option<SocketAddr>, serve: impl FnOnce(Stop) -> F) -> Self
    where
        F: Future<Output = Result<()>> + Send + 'static,
    {
        let (stop, stopped) = oneshot::channel();
        Self {
            address,
            stop,
            task: tokio::spawn(serve(stopped.shared())),
        }
    }

    /// Where a gRPC or REST server listens.
    pub fn local_addr(&self) -> Option<SocketAddr> {
        self.address
    }

    /// Stops taking calls, and waits for those in flight. If they outlast `timeout`, the error is
    /// [`Code::DeadlineExceeded`].
    pub async fn shutdown(mut self, timeout: Duration) -> Result<()> {
        drop(self.stop);
        let Ok(ended) = tokio::time::timeout(timeout, &mut self.task).await else {
            self.task.abort();
            return Err(Status::new(
                Code::DeadlineExceeded,
                format_args!("calls were still in flight after {timeout:?}"),
            ));
        };
        ended.map_err(|error| Status::new(Code::Internal, error))?
    }

    /// Whether the server has ended on its own, which [`shutdown`](Self::shutdown) then explains.
    pub(crate) fn has_failed(&self) -> bool {
        self.task.is_finished()
    }
}
