//! A stream whose messages each carry a chunk of bytes, as a reader or a writer.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use futures_util::StreamExt;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_util::io::{ReaderStream, StreamReader};
use tokio_util::sync::PollSender;

use super::{Code, Sender, Status, Streaming};

/// Far below the limits of gRPC and NATS on one message, even as base64.
const LARGEST_CHUNK: usize = 64 << 10;

impl<T: Send + 'static> Streaming<T> {
    /// Reads the bytes that `bytes_of` takes out of each message.
    ///
    /// A stream that fails gives an I/O error with its [`Status`] inside, so a part is not taken for the whole.
    ///
    /// ```
    /// use shark::service::{Streaming, tokio};
    ///
    /// struct Chunk {
    ///     data: Vec<u8>,
    /// }
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let chunks = Streaming::from_reader(&b"a whole file"[..], |data| Chunk { data });
    /// let mut file = Vec::new();
    /// tokio::io::copy(&mut chunks.into_reader(|chunk| chunk.data), &mut file).await?;
    /// assert_eq!(file, b"a whole file");
    /// # Ok(())
    /// # }
    /// ```
    pub fn into_reader<B: Into<Vec<u8>>>(
        self,
        mut bytes_of: impl FnMut(T) -> B + Send + Unpin,
    ) -> impl AsyncRead + Send + Unpin {
        StreamReader::new(self.map(move |message| match message {
            Ok(message) => Ok(Bytes::from(bytes_of(message).into())),
            Err(status) => Err(io::Error::other(status)),
        }))
    }

    /// A message for each chunk of `reader`, of up to 64 KiB. An error in reading fails the stream with `INTERNAL`.
    pub fn from_reader(
        reader: impl AsyncRead + Send + 'static,
        mut message_of: impl FnMut(Vec<u8>) -> T + Send + 'static,
    ) -> Self {
        Self::new(ReaderStream::with_capacity(reader, LARGEST_CHUNK).map(
            move |chunk| match chunk {
                Ok(chunk) => Ok(message_of(chunk.into())),
                Err(error) => Err(Status::new(
                    Code::Internal,
                    format_args!("cannot read the stream's bytes: {error}"),
                )),
            },
        ))
    }
}

impl<T: Send + 'static> Sender<T> {
    /// Sends what is written, in messages that `message_of` makes of up to 64 KiB each.
    ///
    /// Each write is sent as it is, so put a `BufWriter` around it for many small ones.
    pub fn into_writer(
        self,
        message_of: impl FnMut(Vec<u8>) -> T + Send + Unpin,
    ) -> impl AsyncWrite + Send + Unpin {
        Writer {
            sender: PollSender::new(self.0),
            message_of,
        }
    }
}

struct Writer<T, F> {
    sender: PollSender<T>,
    message_of: F,
}

impl<T: Send, F: FnMut(Vec<u8>) -> T + Unpin> AsyncWrite for Writer<T, F> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let ended = |_| io::Error::new(io::ErrorKind::BrokenPipe, "the stream has ended");
        ready!(self.sender.poll_reserve(context)).map_err(ended)?;
        let chunk = &bytes[..bytes.len().min(LARGEST_CHUNK)];
        let message = (self.message_of)(chunk.to_vec());
        self.sender.send_item(message).map_err(ended)?;
        Poll::Ready(Ok(chunk.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
