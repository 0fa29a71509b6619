//! A socket that can be cut from outside the task that serves it.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Instant;

use futures_util::FutureExt;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::sync::oneshot;
use tonic::transport::server::{Connected, TcpConnectInfo};

use super::Activity;

/// So many bytes fit into any peer's buffer, and have arrived by the time that the socket closes.
const SURELY_DELIVERED: usize = 16 * 1024;

pub struct Connection {
    /// Only `drop` takes it out, to send it to the handle.
    socket: Option<(TcpStream, oneshot::Sender<TcpStream>)>,
    peer: TcpConnectInfo,
    activity: Activity,
    /// Ends when the handle cuts. It is `None` from then on.
    cut: Option<oneshot::Receiver<()>>,
    is_blocked: bool,
    bytes_written: usize,
}

/// Dropping it cuts the connection.
pub struct Handle {
    cut: oneshot::Sender<()>,
    socket: oneshot::Receiver<TcpStream>,
}

impl Handle {
    /// Ends when the connection has been dropped.
    pub async fn dropped(&mut self) {
        self.cut.closed().await;
    }

    /// Cuts the connection, and gives its socket if bytes may still be on their way to the peer.
    pub async fn cut(self) -> Option<TcpStream> {
        drop(self.cut);
        self.socket.await.ok()
    }
}

impl Connection {
    pub fn new(socket: TcpStream, activity: Activity) -> (Self, Handle) {
        let _ = socket.set_nodelay(true);
        let (cut, when_cut) = oneshot::channel();
        let (give_back, given_back) = oneshot::channel();
        let connection = Self {
            peer: socket.connect_info(),
            socket: Some((socket, give_back)),
            activity,
            cut: Some(when_cut),
            is_blocked: false,
            bytes_written: 0,
        };
        let handle = Handle {
            cut,
            socket: given_back,
        };
        (connection, handle)
    }

    pub fn activity(&self) -> Activity {
        self.activity.clone()
    }

    fn socket(&mut self) -> io::Result<Pin<&mut TcpStream>> {
        match &mut self.socket {
            Some((socket, _)) => Ok(Pin::new(socket)),
            None => Err(io::ErrorKind::NotConnected.into()),
        }
    }

    fn socket_unless_cut(&mut self, context: &mut Context<'_>) -> io::Result<Pin<&mut TcpStream>> {
        if let Some(cut) = &mut self.cut
            && cut.poll_unpin(context).is_pending()
        {
            return self.socket();
        }
        self.cut = None;
        Err(io::ErrorKind::ConnectionAborted.into())
    }

    fn note_write(&mut self, write: Poll<io::Result<usize>>) -> Poll<io::Result<usize>> {
        if let Poll::Ready(Ok(count)) = write {
            self.bytes_written = self.bytes_written.saturating_add(count);
        }
        if write.is_pending() != self.is_blocked {
            self.is_blocked = write.is_pending();
            let since = if self.is_blocked {
                Some(Instant::now())
            } else {
                None
            };
            self.activity.set_blocked_since(since);
        }
        write
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        if let Some((socket, give_back)) = self.socket.take()
            && self.bytes_written > SURELY_DELIVERED
        {
            let _ = give_back.send(socket);
        }
    }
}

impl Connected for Connection {
    type ConnectInfo = TcpConnectInfo;

    fn connect_info(&self) -> TcpConnectInfo {
        self.peer.clone()
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        self.socket_unless_cut(context)?.poll_read(context, buffer)
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let write = self.socket_unless_cut(context)?.poll_write(context, bytes);
        self.note_write(write)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[io::IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let write = self
            .socket_unless_cut(context)?
            .poll_write_vectored(context, slices);
        self.note_write(write)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.socket()?.poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.socket()?.poll_shutdown(context)
    }
}
