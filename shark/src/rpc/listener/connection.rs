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

pub struct Connection {
    socket: TcpStream,
    activity: Activity,
    /// Ends when the handle is dropped. It is `None` from then on.
    cut: Option<oneshot::Receiver<()>>,
    is_blocked: bool,
}

/// Dropping it cuts the connection.
pub struct Handle(oneshot::Sender<()>);

impl Handle {
    /// Ends when the connection has been dropped.
    pub async fn dropped(&mut self) {
        self.0.closed().await;
    }
}

impl Connection {
    pub fn new(socket: TcpStream, activity: Activity) -> (Self, Handle) {
        let _ = socket.set_nodelay(true);
        let (handle, cut) = oneshot::channel();
        (
            Self {
                socket,
                activity,
                cut: Some(cut),
                is_blocked: false,
            },
            Handle(handle),
        )
    }

    pub fn activity(&self) -> Activity {
        self.activity.clone()
    }

    fn socket_unless_cut(&mut self, context: &mut Context<'_>) -> io::Result<Pin<&mut TcpStream>> {
        if self
            .cut
            .as_mut()
            .is_none_or(|cut| cut.poll_unpin(context).is_ready())
        {
            self.cut = None;
            return Err(io::ErrorKind::ConnectionAborted.into());
        }
        Ok(Pin::new(&mut self.socket))
    }

    fn note_write<T>(&mut self, write: Poll<T>) -> Poll<T> {
        if write.is_pending() != self.is_blocked {
            self.is_blocked = write.is_pending();
            self.activity.set_blocked_since(if self.is_blocked {
                Some(Instant::now())
            } else {
                None
            });
        }
        write
    }
}

impl Connected for Connection {
    type ConnectInfo = TcpConnectInfo;

    fn connect_info(&self) -> TcpConnectInfo {
        self.socket.connect_info()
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
        self.socket.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_shutdown(context)
    }
}
