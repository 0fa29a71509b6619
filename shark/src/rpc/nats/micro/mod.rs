//! protoc-gen-nats-micro's streams: numbered messages to an inbox, with no credit and no heartbeat.
//!
//! docs/other-tools.md gives the protocol.

mod caller;
mod receiver;
mod sender;
mod server;

use async_nats::{Message, Subject};
pub use caller::follow;
pub use server::{refuse, serve};

use super::headers;
use super::subjects::is_subject;
use crate::rpc::service::{Metadata, Status};

/// The caller's inbox, in its first message.
pub const REPLY_TO: &str = "Reply-To";
/// The server's inbox, in its answer to that.
const INBOX: &str = "Nats-Stream-Inbox";
const SEQUENCE: &str = "Nats-Stream-Seq";
const END: &str = "Nats-Stream-End";

fn inbox_in(message: &Message, header: &'static str) -> Option<Subject> {
    headers::get(message.headers.as_ref(), header)
        .filter(|text| is_subject(text))
        .map(Subject::from)
}

/// Where the caller listens, if `opening` says.
pub fn caller(opening: &Message) -> Option<Subject> {
    inbox_in(opening, REPLY_TO)
}

fn metadata(message: &Message) -> Metadata {
    let mut metadata = headers::to_metadata(message.headers.as_ref());
    for name in [REPLY_TO, INBOX, SEQUENCE, END] {
        metadata.remove(name);
    }
    metadata
}

/// The error that `frame` reports. The payload of an end is no data of the error's.
pub fn failure(frame: &Message) -> Option<Status> {
    let status = headers::to_status(frame)?;
    Some(if headers::get(frame.headers.as_ref(), END).is_some() {
        status.with_data([])
    } else {
        status
    })
}
