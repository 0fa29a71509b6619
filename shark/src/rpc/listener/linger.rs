//! Closes a socket without losing what the system has yet to send.
//!
//! A closed socket answers any byte with a reset, and drops what it still holds. An HTTP/2 client
//! sends bytes for as long as it reads, so the socket stays open until the peer closes or is silent.

use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::activity::until_crowded;
use super::{Handle, Patience};

pub async fn close(handle: Handle, patience: Patience) {
    let socket = tokio::select! {
        socket = handle.cut() => socket,
        () = patience.clone().run_out() => None,
    };
    let Some(mut socket) = socket else { return };
    let _ = socket.shutdown().await;
    let mut discarded = vec![0; 4096];
    loop {
        tokio::select! {
            read = socket.read(&mut discarded) => {
                if matches!(read, Ok(0) | Err(_)) {
                    return;
                }
            }
            () = patience.clone().run_out() => return,
            () = until_crowded() => return,
        }
    }
}
