//! Answers one request.

use async_nats::{Client, HeaderMap, Message, Subject};
use bytes::Bytes;
use futures_util::{FutureExt, StreamExt, stream};

use super::link::{FRAME, Frame, Link, OPEN, Side, unpublished};
use super::{Endpoint, headers, unavailable};
use crate::rpc::service::{Body, Code, Request, Response, Result, Service, Status, Streaming};

#[derive(Clone)]
pub struct Worker {
    pub connection: Client,
    pub service: Service,
    pub endpoint: Endpoint,
}

impl Worker {
    /// The caller has been told of any error that this returns, if it could be.
    pub async fn answer(self, mut message: Message) -> Result<()> {
        let headers = message.headers.as_ref();
        let timeout = headers::timeout(headers).into_iter().chain(self.endpoint.timeout()).min();
        let request =
            timeout.into_iter().fold(Request::new(()), Request::with_timeout).carrying(headers::to_metadata(headers));
        let outcome =
            match (message.reply.take(), self.endpoint.method.is_unary(), headers::get(headers, FRAME) == Some(OPEN)) {
                (reply, true, false) => (self.unary(request, message.payload, reply.clone()).await, reply),
                (Some(peer), false, true) => return self.stream(request, peer).await,
                (reply, is_unary, _) => {
                    let kind = if is_unary {
                        "takes one message, not a stream"
                    } else {
                        "streams, and the request does not open a stream"
                    };
                    (Err(Status::new(Code::FailedPrecondition, format_args!("{} {kind}", self.endpoint.name()))), reply)
                }
            };
        if let (Err(status), Some(reply)) = &outcome {
            self.connection
                .publish_with_headers(reply.clone(), headers::from_status(status), Bytes::new())
                .await
                .map_err(unpublished)?;
        }
        outcome.0
    }

    async fn call(&self, request: Request<()>, body: Body) -> Result<Response<Body>> {
        let (endpoint, method) = (&self.endpoint, self.endpoint.method);
        let body = endpoint.incoming(method.input, body, Code::InvalidArgument)?;
        let response = self.service.clone().call(endpoint.index, request.map(|()| body)).await?;
        response.try_map(|body| endpoint.outgoing(method.output, body))
    }

    async fn unary(&self, request: Request<()>, payload: Bytes, reply: Option<Subject>) -> Result<()> {
        let (body, envelope) = self.call(request, Body::one(payload)).await?.replace(());
        let Some(reply) = reply else { return Ok(()) };
        self.connection
            .publish_with_headers(reply, headers::from_metadata(envelope.metadata()), body.into_one()?)
            .await
            .map_err(unpublished)
    }

    async fn stream(self, request: Request<()>, peer: Subject) -> Result<()> {
        let own = Subject::from(self.connection.new_inbox());
        let inbox = self.connection.subscribe(own.clone()).await.map_err(unavailable)?;
        let mut headers = HeaderMap::new();
        headers::append(&mut headers, FRAME, OPEN);
        self.connection
            .publish_with_reply_and_headers(peer.clone(), own.clone(), headers, Bytes::new())
            .await
            .map_err(unpublished)?;
        let (link, arrivals) = Link::new(Side::Server, self.connection.clone(), (own, inbox), peer);
        link.run(self.frames(request, arrivals.messages()).flatten_stream().boxed()).await
    }

    async fn frames(self, request: Request<()>, messages: Streaming<Bytes>) -> stream::BoxStream<'static, Frame> {
        let response = async {
            self.call(request, Body::gather(messages, self.endpoint.method.is_client_streaming()).await?).await
        };
        match response.await.map(|response| response.replace(())) {
            Ok((body, envelope)) => {
                stream::iter([Frame::Head(envelope.metadata)]).chain(Frame::all(body.into_stream())).boxed()
            }
            Err(status) => stream::iter([Frame::End(Err(status))]).boxed(),
        }
    }
}
