//! One call on its way through interceptors, with its types erased.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use bytes::Bytes;
use futures_util::future::BoxFuture;
use futures_util::{FutureExt, Stream, StreamExt};

use super::{Code, Descriptor, Method, Request, Response, Result, Status, Streaming};

/// The encoded message or messages of a request or a response.
pub struct Body(Content);

enum Content {
    One(Bytes),
    Many(Streaming<Bytes>),
}

impl Body {
    pub(crate) fn one(bytes: Bytes) -> Self {
        Self(Content::One(bytes))
    }

    pub(crate) fn many(stream: impl Stream<Item = Result<Bytes>> + Send + 'static) -> Self {
        Self(Content::Many(Streaming::new(stream)))
    }

    #[cfg(feature = "grpc")]
    pub(crate) fn streaming(stream: Streaming<Bytes>) -> Self {
        Self(Content::Many(stream))
    }

    pub(crate) fn into_one(self) -> Result<Bytes> {
        match self.0 {
            Content::One(bytes) => Ok(bytes),
            Content::Many(_) => Err(Status::new(
                Code::Internal,
                "expected one message, found a stream",
            )),
        }
    }

    /// The message, unless this is a stream.
    pub(crate) fn only(&self) -> Option<Bytes> {
        if let Content::One(bytes) = &self.0 {
            Some(bytes.clone())
        } else {
            None
        }
    }

    pub(crate) fn into_stream(self) -> Streaming<Bytes> {
        match self.0 {
            Content::One(bytes) => Streaming::new(futures_util::stream::iter([Ok(bytes)])),
            Content::Many(stream) => stream,
        }
    }

    /// For a transport that carries even one message as a stream.
    pub(crate) async fn gather(mut messages: Streaming<Bytes>, is_stream: bool) -> Result<Self> {
        if is_stream {
            return Ok(Self(Content::Many(messages)));
        }
        match (messages.message().await?, messages.message().await?) {
            (Some(message), None) => Ok(Self::one(message)),
            _ => Err(Status::new(Code::Internal, "expected exactly one message")),
        }
    }

    /// Changes each message.
    pub(crate) fn convert(
        self,
        convert: impl Fn(Bytes) -> Result<Bytes> + Send + 'static,
    ) -> Result<Self> {
        match self.0 {
            Content::One(bytes) => convert(bytes).map(Self::one),
            Content::Many(stream) => Ok(Self::many(stream.map(move |bytes| convert(bytes?)))),
        }
    }

    /// Wraps a stream, and leaves one message as it is.
    pub(crate) fn wrap<S: Stream<Item = Result<Bytes>> + Send + 'static>(
        self,
        wrap: impl FnOnce(Streaming<Bytes>) -> S,
    ) -> Self {
        if let Content::Many(stream) = self.0 {
            Self(Content::Many(stream.wrap(wrap)))
        } else {
            self
        }
    }
}

/// What an interceptor sees. It dereferences to the [`Request`].
#[derive(Debug)]
pub struct Call {
    pub(crate) descriptor: &'static Descriptor,
    pub(crate) index: usize,
    pub(crate) request: Request<Body>,
}

impl Call {
    /// The service that is called.
    pub fn service(&self) -> &'static Descriptor {
        self.descriptor
    }

    /// The method that is called.
    pub fn method(&self) -> &'static Method {
        &self.descriptor.methods()[self.index]
    }
}

impl Deref for Call {
    type Target = Request<Body>;

    fn deref(&self) -> &Request<Body> {
        &self.request
    }
}

impl DerefMut for Call {
    fn deref_mut(&mut self) -> &mut Request<Body> {
        &mut self.request
    }
}

pub(super) type Outcome = BoxFuture<'static, Result<Response<Body>>>;
type Interceptor = dyn Fn(Call, Next) -> Outcome + Send + Sync;

/// The rest of a call's way: later interceptors, and then the handler or the transport.
#[derive(Clone)]
pub struct Next {
    interceptors: Arc<[Arc<Interceptor>]>,
    passed: usize,
    end: Arc<dyn Fn(Call) -> Outcome + Send + Sync>,
}

impl Next {
    pub(super) fn new(end: impl Fn(Call) -> Outcome + Send + Sync + 'static) -> Self {
        Self {
            interceptors: Arc::new([]),
            passed: 0,
            end: Arc::new(end),
        }
    }

    pub(super) fn push<F>(&mut self, interceptor: impl Fn(Call, Self) -> F + Send + Sync + 'static)
    where
        F: Future<Output = Result<Response<Body>>> + Send + 'static,
    {
        let last: Arc<Interceptor> = Arc::new(move |call, next| interceptor(call, next).boxed());
        self.interceptors = self.interceptors.iter().cloned().chain([last]).collect();
    }

    /// Passes the call on.
    pub fn run(self, call: Call) -> impl Future<Output = Result<Response<Body>>> + Send {
        match self.interceptors.get(self.passed).cloned() {
            Some(interceptor) => interceptor(
                call,
                Self {
                    passed: self.passed + 1,
                    ..self
                },
            ),
            None => (self.end)(call),
        }
    }
}

impl fmt::Debug for Body {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Body").finish_non_exhaustive()
    }
}

impl fmt::Debug for Next {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Next").finish_non_exhaustive()
    }
}
