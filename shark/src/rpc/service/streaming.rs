//! Messages that come one after another.

use std::fmt;
use std::pin::Pin;
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll, ready};

use futures_util::stream::{self, BoxStream};
use futures_util::{FutureExt, Stream, StreamExt};
use tokio::sync::mpsc;

use super::{Code, Metadata, Result, Status};

/// A stream of messages. It ends after its first error, and one that ends without an error is whole.
///
/// ```
/// use shark::service::Streaming;
///
/// # shark::service::futures_util::FutureExt::now_or_never(async {
/// let mut squares = Streaming::produce(|out| async move {
///     for number in 1..=2 {
///         out.send(number * number).await?;
///     }
///     Ok(())
/// });
/// assert_eq!((squares.message().await, squares.message().await), (Ok(Some(1)), Ok(Some(4))));
/// assert_eq!(squares.message().await, Ok(None));
/// # }).unwrap();
/// ```
#[must_use]
pub struct Streaming<T> {
    stream: Option<Unshared<T>>,
    pub(crate) trailers: Option<Arc<OnceLock<Metadata>>>,
}

/// The lock is never taken. It makes the stream `Sync`, so that a `&Request` can be held across an await.
type Unshared<T> = std::sync::Mutex<BoxStream<'static, Result<T>>>;

/// The sending end of [`Streaming::produce`].
pub struct Sender<T>(pub(super) mpsc::Sender<T>);

impl<T: Send + 'static> Streaming<T> {
    /// Wraps any stream.
    pub fn new(stream: impl Stream<Item = Result<T>> + Send + 'static) -> Self {
        Self {
            stream: Some(stream.boxed().into()),
            trailers: None,
        }
    }

    /// The messages that `producer` sends, and then its error if it has one.
    ///
    /// It runs only as fast as the messages are taken, and is dropped with the stream.
    pub fn produce<F: Future<Output = Result<()>> + Send + 'static>(
        producer: impl FnOnce(Sender<T>) -> F,
    ) -> Self {
        let (sender, mut receiver) = mpsc::channel(1);
        let (mut running, mut failure) = (producer(Sender(sender)).boxed().fuse(), None);
        Self::new(stream::poll_fn(move |context| {
            if let Poll::Ready(outcome) = running.poll_unpin(context) {
                failure = Some(outcome.err());
                receiver.close();
            }
            match ready!(receiver.poll_recv(context)) {
                Some(message) => Poll::Ready(Some(Ok(message))),
                None => match failure.take() {
                    Some(failure) => Poll::Ready(failure.map(Err)),
                    None => Poll::Pending,
                },
            }
        }))
    }

    /// Another stream that is made of this one, and has its trailers.
    pub(crate) fn wrap<U: Send + 'static, S: Stream<Item = Result<U>> + Send + 'static>(
        self,
        wrap: impl FnOnce(Self) -> S,
    ) -> Streaming<U> {
        Streaming {
            trailers: self.trailers.clone(),
            ..Streaming::new(wrap(self))
        }
    }

    /// The metadata that a gRPC server sent after the last message, once the stream has ended well.
    pub fn trailers(&self) -> Option<&Metadata> {
        self.trailers.as_ref()?.get()
    }

    /// The next message, or `None` at the end.
    pub async fn message(&mut self) -> Result<Option<T>> {
        self.next().await.transpose()
    }
}

impl<T> Sender<T> {
    /// Waits until the stream has room, and adds `message`.
    pub async fn send(&self, message: T) -> Result<()> {
        self.0
            .send(message)
            .await
            .map_err(|_| Status::new(Code::Cancelled, "the stream has ended"))
    }
}

impl<T> Stream for Streaming<T> {
    type Item = Result<T>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Result<T>>> {
        let Some(Ok(stream)) = self.stream.as_mut().map(Unshared::get_mut) else {
            return Poll::Ready(None);
        };
        let item = ready!(stream.poll_next_unpin(context));
        if !matches!(item, Some(Ok(_))) {
            self.stream = None;
        }
        Poll::Ready(item)
    }
}

impl<T: Send + 'static> FromIterator<T> for Streaming<T> {
    fn from_iter<I: IntoIterator<Item = T>>(messages: I) -> Self {
        Self::new(stream::iter(Vec::from_iter(messages)).map(Ok))
    }
}

impl<T> fmt::Debug for Streaming<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Streaming").finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for Sender<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sender").finish_non_exhaustive()
    }
}
