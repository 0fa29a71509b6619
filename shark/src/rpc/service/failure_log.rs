//! One line in the log for each call that a server fails.

use super::{Code, Status};
use crate::model::wording::printable;

/// The message is left out where the caller is at fault, since it may repeat what the caller has sent.
pub fn log_failure(transport: &str, method: &str, status: &Status) {
    let code = printable(status.code_name());
    // A caller may make up a path of any length.
    let method = printable(&method[..method.floor_char_boundary(200)]);
    let is_custom = status.code_name() != status.code().as_str();
    if !is_custom
        && matches!(
            status.code(),
            Code::Unknown | Code::Internal | Code::DataLoss
        )
    {
        let message = printable(&status.short_message()).into_owned();
        log::warn!(target: "shark", "{transport} call of {method} failed with {code}: {message}");
    } else {
        log::info!(target: "shark", "{transport} call of {method} failed with {code}");
    }
}

/// Scanners send many of these, with paths that may hold anything.
#[cfg(feature = "grpc")]
pub fn log_unknown_method(transport: &str) {
    log::debug!(target: "shark", "{transport} call of a method that the server does not have");
}
