//! A message with what travels beside it.

use std::ops::{Deref, DerefMut};
use std::time::{Duration, Instant};

use http::Extensions;

use super::{Metadata, Result};

/// A request: a message or a [`Streaming`](super::Streaming), which it dereferences to.
///
/// A client takes a bare message too. Make one of these to add metadata or a deadline.
#[derive(Clone, Debug)]
pub struct Request<T> {
    message: T,
    pub(crate) metadata: Metadata,
    pub(crate) deadline: Option<Instant>,
    pub(crate) extensions: Extensions,
}

/// A response: a message or a [`Streaming`](super::Streaming), which it dereferences to.
#[derive(Clone, Debug)]
pub struct Response<T> {
    message: T,
    pub(crate) metadata: Metadata,
}

impl<T> Request<T> {
    /// A request with no metadata and no deadline.
    pub fn new(message: T) -> Self {
        Self {
            message,
            metadata: Metadata::new(),
            deadline: None,
            extensions: Extensions::new(),
        }
    }

    /// Fails the call, streams included, unless it is over within `timeout` from now.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        self.with_deadline(Instant::now().checked_add(timeout))
    }

    /// Sets the deadline. Pass on that of the request being served, so that both end together.
    #[must_use]
    pub fn with_deadline(self, deadline: impl Into<Option<Instant>>) -> Self {
        Self {
            deadline: deadline.into(),
            ..self
        }
    }

    /// When the call fails and its handler is dropped.
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Values that an interceptor or a transport has attached, by type. They do not travel.
    pub fn extensions(&self) -> &Extensions {
        &self.extensions
    }

    /// The same, to attach one.
    pub fn extensions_mut(&mut self) -> &mut Extensions {
        &mut self.extensions
    }

    pub(crate) fn replace<U>(self, message: U) -> (T, Request<U>) {
        (
            self.message,
            Request {
                message,
                metadata: self.metadata,
                deadline: self.deadline,
                extensions: self.extensions,
            },
        )
    }
}

impl<T> Response<T> {
    /// A response with no metadata.
    pub fn new(message: T) -> Self {
        Self {
            message,
            metadata: Metadata::new(),
        }
    }

    pub(crate) fn replace<U>(self, message: U) -> (T, Response<U>) {
        (
            self.message,
            Response {
                message,
                metadata: self.metadata,
            },
        )
    }
}

macro_rules! envelopes {
    ($($name:ident)+) => {$(
        impl<T> $name<T> {
            /// The message or the stream.
            pub fn into_inner(self) -> T {
                self.message
            }

            /// The headers.
            pub fn metadata(&self) -> &Metadata {
                &self.metadata
            }

            /// The headers, to change them.
            pub fn metadata_mut(&mut self) -> &mut Metadata {
                &mut self.metadata
            }

            /// Adds an entry to the metadata.
            #[must_use]
            pub fn with_metadata(mut self, key: impl Into<String>, value: impl Into<Vec<u8>>) -> Self {
                self.metadata.append(key, value);
                self
            }

            pub(crate) fn map<U>(self, change: impl FnOnce(T) -> U) -> $name<U> {
                let (message, envelope) = self.replace(());
                envelope.replace(change(message)).1
            }

            pub(crate) fn try_map<U>(self, change: impl FnOnce(T) -> Result<U>) -> Result<$name<U>> {
                let (message, envelope) = self.replace(());
                Ok(envelope.replace(change(message)?).1)
            }

            pub(crate) fn carrying(self, metadata: Metadata) -> Self {
                Self { metadata, ..self }
            }
        }

        impl<T> From<T> for $name<T> {
            fn from(message: T) -> Self {
                Self::new(message)
            }
        }

        impl<T> Deref for $name<T> {
            type Target = T;

            fn deref(&self) -> &T {
                &self.message
            }
        }

        impl<T> DerefMut for $name<T> {
            fn deref_mut(&mut self) -> &mut T {
                &mut self.message
            }
        }
    )+};
}

envelopes!(Request Response);
