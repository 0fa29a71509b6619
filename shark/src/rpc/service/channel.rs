//! The calling side.

use std::fmt;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use futures_util::future::BoxFuture;
use futures_util::{FutureExt, TryStreamExt, future};

use super::message::read_response;
use super::stored::Access;
use super::{
    Body, Call, Code, Descriptor, Next, Payload, Request, Response, Result, Serve, Service, Status,
    guard,
};

/// The way to a service, for a generated client: over gRPC, over NATS, or in this process. Clones share it.
#[derive(Clone)]
pub struct Channel {
    chain: Next,
    pub(crate) stores: Option<Arc<Stores>>,
}

type Stores = dyn Fn(Access) -> BoxFuture<'static, Result<Option<Bytes>>> + Send + Sync;

impl fmt::Debug for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Channel").finish_non_exhaustive()
    }
}

impl Channel {
    pub(crate) fn new<F>(transport: impl Fn(Call) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<Response<Body>>> + Send + 'static,
    {
        // A transport's future is large, so it is boxed before anything wraps and moves it.
        let chain = Next::new(move |call| match (call.metadata().check(), call.deadline) {
            (Err(status), _) => future::err(status).boxed(),
            (Ok(()), None) => transport(call).boxed(),
            (Ok(()), deadline) => guard::within(deadline, transport(call).boxed()).boxed(),
        });
        Self {
            chain,
            stores: None,
        }
    }

    /// Runs `interceptor` around each call, inside any that were added before.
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

    /// Calls the method named `method`. A generated client does this for you.
    pub async fn call<I: Payload, O: Payload>(
        &self,
        service: &'static Descriptor,
        method: &str,
        request: Request<I>,
    ) -> Result<Response<O>> {
        let index = service
            .methods()
            .iter()
            .position(|each| each.name() == method);
        let index = index.ok_or_else(|| {
            Status::new(
                Code::Unimplemented,
                format_args!("{} has no method {method}", service.name()),
            )
        })?;
        let call = Call {
            descriptor: service,
            index,
            request: request.map(I::into_body),
        };
        self.send(call)
            .await?
            .try_map(|body| O::from_body(body, read_response))
    }

    /// An error in the request's stream cancels the call, and is then the one to report.
    pub(crate) async fn send(&self, mut call: Call) -> Result<Response<Body>> {
        if !call.method().is_client_streaming() {
            return self.chain.clone().run(call).await;
        }
        let own = Arc::new(OnceLock::<Status>::new());
        let seen = Arc::clone(&own);
        call.request = call.request.map(|body| {
            body.wrap(|messages| messages.inspect_err(move |status| drop(seen.set(status.clone()))))
        });
        let cause = move |status| own.get().cloned().unwrap_or(status);
        let response = self.chain.clone().run(call).await.map_err(&cause)?;
        Ok(response.map(|body| body.wrap(|messages| messages.map_err(cause))))
    }
}

/// Calls the service in this process. Messages are still encoded and checked, as over a network.
impl From<Service> for Channel {
    fn from(service: Service) -> Self {
        Self::new(move |call| {
            let service = service.clone();
            async move {
                let index = service
                    .descriptor()
                    .methods()
                    .iter()
                    .position(|method| method.path == call.method().path);
                let unknown = || {
                    Status::new(
                        Code::Unimplemented,
                        format_args!("the server has no method {}", call.method().path),
                    )
                };
                service.call(index.ok_or_else(unknown)?, call.request).await
            }
        })
    }
}

impl<S: Serve> From<S> for Channel {
    fn from(server: S) -> Self {
        server.into_service().into()
    }
}
