//! Why a call failed.

use std::fmt;

use super::Metadata;
use crate::model::error::Error;
use crate::model::wording::printable;

/// A status travels in headers, and gRPC peers refuse more than 8 KiB of those.
const LONGEST_MESSAGE: usize = 2000;

macro_rules! codes {
    ($($(#[$doc:meta])* $variant:ident = $number:literal, $name:literal;)+) => {
        /// gRPC's status codes, but for `OK`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[$doc])* $variant = $number,)+
        }

        impl Code {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name in gRPC's specification, such as `NOT_FOUND`.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }
    };
}

codes! {
    /// The caller gave up.
    Cancelled = 1, "CANCELLED";
    /// No other code fits. A custom error has this one.
    Unknown = 2, "UNKNOWN";
    /// The request is wrong, whatever the state of the system.
    InvalidArgument = 3, "INVALID_ARGUMENT";
    /// Time ran out. The work may still have been done.
    DeadlineExceeded = 4, "DEADLINE_EXCEEDED";
    /// What the request names does not exist.
    NotFound = 5, "NOT_FOUND";
    /// What the request would create exists.
    AlreadyExists = 6, "ALREADY_EXISTS";
    /// The caller is known, and may not do this.
    PermissionDenied = 7, "PERMISSION_DENIED";
    /// A quota or a size limit was reached.
    ResourceExhausted = 8, "RESOURCE_EXHAUSTED";
    /// The system is not in the state that the request needs.
    FailedPrecondition = 9, "FAILED_PRECONDITION";
    /// The call lost to a concurrent one.
    Aborted = 10, "ABORTED";
    /// The request goes past the end of something.
    OutOfRange = 11, "OUT_OF_RANGE";
    /// The server has no such method.
    Unimplemented = 12, "UNIMPLEMENTED";
    /// The server is at fault.
    Internal = 13, "INTERNAL";
    /// The server cannot be reached now. Trying again may work.
    Unavailable = 14, "UNAVAILABLE";
    /// Data was lost or damaged.
    DataLoss = 15, "DATA_LOSS";
    /// The caller did not prove who it is.
    Unauthenticated = 16, "UNAUTHENTICATED";
}

/// A service's own error codes. The generator writes an enum of the schema's `error_codes`.
pub trait ErrorCode: Sized {
    /// The name that travels, such as `ORDER_EXPIRED`.
    fn name(&self) -> &'static str;

    /// The code with this name.
    fn from_name(name: &str) -> Option<Self>;
}

/// The error of a call, on every transport.
///
/// ```
/// use shark::service::{Code, Status};
///
/// let status = Status::new(Code::NotFound, "no user has the id 7");
/// assert_eq!(status.to_string(), "NOT_FOUND: no user has the id 7");
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Status(Box<Detail>);

#[derive(Clone, PartialEq, Eq)]
struct Detail {
    code: Code,
    custom: Option<String>,
    message: String,
    metadata: Metadata,
    data: Vec<u8>,
}

impl Status {
    /// A status with one of the standard codes.
    pub fn new(code: Code, message: impl fmt::Display) -> Self {
        Self(Box::new(Detail {
            code,
            custom: None,
            message: message.to_string(),
            metadata: Metadata::new(),
            data: Vec::new(),
        }))
    }

    /// A status with one of the service's own codes.
    pub fn custom(code: impl ErrorCode, message: impl fmt::Display) -> Self {
        Self::named(code.name(), message)
    }

    pub(crate) fn named(name: &str, message: impl fmt::Display) -> Self {
        let standard = Code::ALL.iter().find(|code| code.as_str() == name);
        let mut status = Self::new(standard.copied().unwrap_or(Code::Unknown), message);
        if standard.is_none() {
            status.0.custom = Some(name.to_owned());
        }
        status
    }

    /// The standard code.
    pub fn code(&self) -> Code {
        self.0.code
    }

    /// The code, if it is one of `E`'s.
    pub fn custom_code<E: ErrorCode>(&self) -> Option<E> {
        E::from_name(self.code_name())
    }

    /// The name of the custom code, else of the standard one.
    pub fn code_name(&self) -> &str {
        self.0.custom.as_deref().unwrap_or(self.0.code.as_str())
    }

    /// What went wrong. Only its first 2,000 bytes cross a network.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What came with the error.
    pub fn metadata(&self) -> &Metadata {
        &self.0.metadata
    }

    /// Adds an entry to the metadata.
    #[must_use]
    pub fn with_metadata(mut self, key: impl Into<String>, value: impl Into<Vec<u8>>) -> Self {
        self.0.metadata.append(key, value);
        self
    }

    /// The bytes that came with the error, which mean what the service says they do.
    pub fn data(&self) -> &[u8] {
        &self.0.data
    }

    /// Attaches bytes. NATS carries them as the message, and gRPC in a trailer, where they should stay below 4 KiB.
    #[must_use]
    pub fn with_data(mut self, data: impl Into<Vec<u8>>) -> Self {
        self.0.data = data.into();
        self
    }

    pub(crate) fn carrying(mut self, metadata: Metadata) -> Self {
        self.0.metadata = metadata;
        self
    }

    pub(crate) fn short_message(&self) -> String {
        let (kept, cut) = self
            .0
            .message
            .split_at(self.0.message.floor_char_boundary(LONGEST_MESSAGE));
        [kept, if cut.is_empty() { "" } else { "…" }].concat()
    }

    /// Problems with a request, on one line.
    pub(crate) fn invalid(error: &Error) -> Self {
        Self::new(Code::InvalidArgument, error.to_string().replace('\n', "; "))
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// A peer wrote the text, so control characters are escaped.
impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {}",
            printable(self.code_name()),
            printable(self.message())
        )
    }
}

impl fmt::Debug for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Status {}
