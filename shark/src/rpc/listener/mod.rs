//! What the gRPC and REST servers share: their settings, and the life of a connection.
//!
//! [`spawn`] accepts connections, and gives each to a [`Protocol`] in a task of its own. That task asks the
//! protocol to close when the connection has been idle for too long or the server drains, and cuts the
//! connection once its last call is over. The socket then lingers until the peer has its last bytes.

mod activity;
mod connection;
mod linger;
mod patience;
mod peer;
#[cfg(feature = "http")]
pub mod tls;

use std::io;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::oneshot;
use tokio::task::JoinSet;

pub use activity::{Activity, Drain};
pub use connection::Connection;
use connection::Handle;
pub use patience::{Pace, Paced, Patience};
pub use peer::Peer;

use crate::rpc::service::{Running, Stop};

const BACK_OFF: Duration = Duration::from_millis(100);

#[derive(Clone, Default)]
pub struct Settings {
    pub identity: Option<Identity>,
    /// In PEM.
    pub client_roots: Option<Vec<u8>>,
    pub timeouts: Timeouts,
}

/// In PEM.
#[derive(Clone)]
pub struct Identity {
    pub chain: Vec<u8>,
    pub key: Vec<u8>,
}

#[derive(Clone, Copy)]
pub struct Timeouts {
    pub head: Duration,
    pub body: Duration,
    pub idle: Duration,
}

impl Default for Timeouts {
    fn default() -> Self {
        Self {
            head: Duration::from_secs(30),
            body: Duration::from_secs(30),
            // Many load balancers keep a connection for a minute, and must be the side that closes it.
            idle: Duration::from_secs(65),
        }
    }
}

pub trait Protocol: Send + Sync + 'static {
    /// Serves one connection, and counts its calls in its activity. After `close` it takes no new call.
    fn speak(&self, connection: Connection, close: Stop) -> impl Future<Output = ()> + Send;
}

/// Serves in the background. `begin_drain` is dropped when the server is told to stop.
pub fn spawn(
    listener: TcpListener,
    timeouts: Timeouts,
    protocol: impl Protocol,
    begin_drain: oneshot::Sender<()>,
) -> io::Result<Running> {
    let protocol = Arc::new(protocol);
    Ok(Running::spawn(
        Some(listener.local_addr()?),
        |stop| async move {
            // However this task ends, its connections end with it, and they drop their handlers.
            let mut connections = JoinSet::new();
            let mut has_warned = false;
            loop {
                tokio::select! {
                    _ = stop.clone() => break,
                    Some(_) = connections.join_next() => {}
                    socket = accept(&listener, &mut has_warned) => {
                        connections.spawn(attend(socket, timeouts, Arc::clone(&protocol), stop.clone()));
                    }
                }
            }
            drop(listener);
            drop(begin_drain);
            while connections.join_next().await.is_some() {}
            Ok(())
        },
    ))
}

async fn accept(listener: &TcpListener, has_warned: &mut bool) -> TcpStream {
    loop {
        let error = match listener.accept().await {
            Ok((socket, _)) => return socket,
            Err(error) => error,
        };
        if matches!(
            error.kind(),
            io::ErrorKind::ConnectionAborted | io::ErrorKind::ConnectionReset
        ) {
            continue;
        }
        if !*has_warned {
            tracing::warn!(target: "shark", "cannot accept a connection, and will keep trying: {error}");
            *has_warned = true;
        }
        // The process is most likely out of descriptors, so the same error would come again at once.
        activity::close_idle_connections();
        tokio::time::sleep(BACK_OFF).await;
    }
}

async fn attend(socket: TcpStream, timeouts: Timeouts, protocol: Arc<impl Protocol>, stop: Stop) {
    let (connection, mut handle) = Connection::new(socket, Activity::new(timeouts));
    serve(connection, &mut handle, &*protocol, stop.clone()).await;
    let patience = Patience {
        limit: timeouts.body,
        draining: stop,
    };
    linger::close(handle, patience).await;
}

/// Ends when the connection has ended, or is to be cut.
async fn serve(connection: Connection, handle: &mut Handle, protocol: &impl Protocol, stop: Stop) {
    let activity = connection.activity();
    let (ask_to_close, close) = oneshot::channel::<()>();
    let watch = async {
        tokio::select! {
            () = activity.until_idle() => {}
            _ = stop.clone() => {}
        }
        drop(ask_to_close);
        activity.until_quiet().await;
    };
    tokio::select! {
        () = handle.dropped() => return,
        () = watch => return,
        () = protocol.speak(connection, close.shared()) => {}
    }
    // A route of the program's own has taken the connection over, as for a WebSocket.
    tokio::select! {
        () = handle.dropped() => {}
        _ = stop => {}
    }
}
