//! The serving side.

use std::fmt;
use std::sync::Arc;

use futures_util::TryStreamExt;
use futures_util::future::{self, FutureExt};

use super::call::Outcome;
use super::message::read_request;
use super::{
    Body, Call, Code, Descriptor, Next, Payload, Request, Response, Result, Status, abandon, guard,
};

/// An implementation of a service, ready for any transport. Clones share it.
#[derive(Clone)]
pub struct Service {
    descriptor: &'static Descriptor,
    chain: Next,
}

/// What a generated `…Server` implements.
pub trait Serve {
    /// The service's methods and options.
    fn descriptor() -> &'static Descriptor;

    /// Erases the implementation's type.
    fn into_service(self) -> Service;
}

impl<S: Serve> From<S> for Service {
    fn from(server: S) -> Self {
        server.into_service()
    }
}

impl Service {
    /// Runs `interceptor` around each call, inside any that were added before.
    ///
    /// ```
    /// use shark::service::{Code, Service, Status};
    ///
    /// fn guarded(service: Service) -> Service {
    ///     service.intercept(|call, next| async move {
    ///         match call.metadata().get("authorization") {
    ///             Some(_) => next.run(call).await,
    ///             None => Err(Status::new(Code::Unauthenticated, "who is this?")),
    ///         }
    ///     })
    /// }
    /// ```
    #[must_use]
    pub fn intercept<F>(
        mut self,
        interceptor: impl Fn(Call, Next) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<Response<Body>>> + Send + 'static,
    {
        self.chain.push(interceptor);
        self
    }

    /// The service's methods and options.
    pub fn descriptor(&self) -> &'static Descriptor {
        self.descriptor
    }

    pub(crate) async fn call(self, index: usize, request: Request<Body>) -> Result<Response<Body>> {
        let (deadline, method, mut attendance) =
            (request.deadline, &self.descriptor.methods()[index], None);
        let request = request.map(|body| {
            if !method.is_client_streaming() {
                return body;
            }
            let (body, attending) = abandon::attend(body, deadline);
            attendance = Some(attending);
            body
        });
        let call = Call {
            descriptor: self.descriptor,
            index,
            request,
        };
        let sendable = |status: Status| status.metadata().check().err().unwrap_or(status);
        let response = guard::within(deadline, guard::catching_panics(|| self.chain.run(call)))
            .await
            .map_err(sendable)?;
        response.metadata.check()?;
        let response = response.map(|body| body.wrap(|messages| messages.map_err(sendable)));
        Ok(match attendance {
            Some(attendance) => attendance.until_sent(response, method.is_server_streaming()),
            None => response,
        })
    }
}

/// Builds a [`Service`] from a handler for each method, in the order of its [`Descriptor`].
#[must_use]
pub struct Handlers<T> {
    descriptor: &'static Descriptor,
    implementation: Arc<T>,
    handlers: Vec<Box<dyn Fn(Request<Body>) -> Outcome + Send + Sync>>,
}

impl<T: Send + Sync + 'static> Handlers<T> {
    /// No handlers yet.
    pub fn new(descriptor: &'static Descriptor, implementation: T) -> Self {
        Self {
            descriptor,
            implementation: Arc::new(implementation),
            handlers: Vec::new(),
        }
    }

    /// Adds the next method's handler. It sees only requests that keep their rules.
    pub fn method<I: Payload, O: Payload, F>(mut self, handler: fn(Arc<T>, Request<I>) -> F) -> Self
    where
        F: Future<Output = Result<Response<O>>> + Send + 'static,
    {
        let implementation = Arc::clone(&self.implementation);
        self.handlers.push(Box::new(move |request| {
            match request.try_map(|body| I::from_body(body, read_request)) {
                Ok(request) => handler(Arc::clone(&implementation), request)
                    .map(|response| Ok(response?.map(O::into_body)))
                    .boxed(),
                Err(status) => future::err(status).boxed(),
            }
        }));
        self
    }

    /// The service.
    pub fn finish(self) -> Service {
        let handlers = self.handlers;
        let dispatch = move |call: Call| match handlers.get(call.index) {
            Some(handler) => handler(call.request),
            None => future::err(Status::new(
                Code::Unimplemented,
                "the method has no handler",
            ))
            .boxed(),
        };
        Service {
            descriptor: self.descriptor,
            chain: Next::new(dispatch),
        }
    }
}

impl fmt::Debug for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Service")
            .field(&self.descriptor.name())
            .finish()
    }
}

impl<T> fmt::Debug for Handlers<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Handlers")
            .field(&self.descriptor.name())
            .finish()
    }
}
