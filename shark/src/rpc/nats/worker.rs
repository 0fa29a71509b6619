//! Answers one request.

use std::time::Instant;

use async_nats::{Client, HeaderMap, Message, Subject};
use bytes::Bytes;
use futures_util::{FutureExt, StreamExt, stream};

use super::link::{Frame, Link, Peer, Side, is_open, mark_open, unpublished};
use super::responses::Keepers;
use super::{Endpoint, headers, micro, unavailable};
use crate::rpc::service::{Body, Code, Request, Response, Result, Service, Status, Streaming};

#[derive(Clone)]
pub struct Worker {
    pub connection: Client,
    pub service: Service,
    pub endpoint: Endpoint,
    pub keepers: Keepers,
}

impl Worker {
    /// For a request that has just arrived.
    pub fn deadline(&self, message: &Message) -> Option<Instant> {
        Instant::now().checked_add(
            headers::timeout(message.headers.as_ref())
                .into_iter()
                .chain(self.endpoint.timeout())
                .min()?,
        )
    }

    /// The caller has been told of any error that this returns, if it could be.
    pub async fn answer(self, message: Message, deadline: Option<Instant>) -> Result<()> {
        if let Some(caller) = self.micro_caller(&message) {
            return micro::serve(&self, message, caller, deadline).await;
        }
        let (reply, headers) = (message.reply.clone(), message.headers.as_ref());
        let mut request = Request::new(())
            .with_deadline(deadline)
            .carrying(headers::to_metadata(headers));
        let misuse = |kind| {
            Err(Status::new(
                Code::FailedPrecondition,
                format_args!("{} {kind}", self.endpoint.name()),
            ))
        };
        let outcome = match (
            reply.clone(),
            self.endpoint.method.is_unary(),
            is_open(&message),
        ) {
            (reply, true, false) => self.unary(request, message.payload.clone(), reply).await,
            (Some(peer), false, true) => {
                if micro::caller(&message).as_ref() == Some(&peer) {
                    request.metadata.remove(micro::REPLY_TO);
                }
                return self.stream(request, Peer::new(peer, headers)).await;
            }
            (_, true, _) => misuse("takes one message, not a stream"),
            (_, false, _) => misuse("streams, and the request does not open a stream"),
        };
        let Err(status) = outcome else { return Ok(()) };
        self.refuse(message, status).await
    }

    fn micro_caller(&self, message: &Message) -> Option<Subject> {
        if self.endpoint.method.is_unary() || is_open(message) {
            None
        } else {
            micro::caller(message)
        }
    }

    pub async fn refuse(&self, request: Message, status: Status) -> Result<()> {
        match (self.micro_caller(&request), request.reply) {
            (Some(caller), _) if !self.endpoint.method.is_client_streaming() => {
                micro::refuse(&self.connection, caller, &status).await
            }
            (_, Some(reply)) => {
                let (headers, data) = (
                    headers::from_status(&status),
                    headers::data(&status, &self.connection),
                );
                self.connection
                    .publish_with_headers(reply, headers, data)
                    .await
                    .map_err(unpublished)?;
            }
            (_, None) => {}
        }
        Err(status)
    }

    pub async fn call(&self, request: Request<()>, body: Body) -> Result<Response<Body>> {
        let (endpoint, method) = (&self.endpoint, self.endpoint.method);
        let body = endpoint.incoming(method.input, body, Code::InvalidArgument)?;
        let asked = body.only();
        let response = self
            .service
            .clone()
            .call(endpoint.index, request.map(|()| body))
            .await?;
        let response = response.try_map(|body| endpoint.outgoing(method.output, body))?;
        if let Some((asked, answered)) = asked.zip(response.only()) {
            self.keepers.keep(asked, answered).await;
        }
        Ok(response)
    }

    async fn unary(
        &self,
        request: Request<()>,
        payload: Bytes,
        reply: Option<Subject>,
    ) -> Result<()> {
        let (body, envelope) = self.call(request, Body::one(payload)).await?.replace(());
        let Some(reply) = reply else { return Ok(()) };
        self.connection
            .publish_with_headers(
                reply,
                headers::from_metadata(envelope.metadata()),
                body.into_one()?,
            )
            .await
            .map_err(unpublished)
    }

    async fn stream(self, request: Request<()>, peer: Peer) -> Result<()> {
        let own = Subject::from(self.connection.new_inbox());
        let inbox = self
            .connection
            .subscribe(own.clone())
            .await
            .map_err(unavailable)?;
        let mut headers = HeaderMap::new();
        mark_open(&mut headers, self.endpoint.max_in_flight);
        self.connection
            .publish_with_reply_and_headers(peer.inbox.clone(), own.clone(), headers, Bytes::new())
            .await
            .map_err(unpublished)?;
        let (link, arrivals) = Link::new(
            Side::Server,
            self.connection.clone(),
            (own, inbox),
            peer,
            self.endpoint.max_in_flight,
        );
        link.run(
            self.frames(request, arrivals.messages())
                .flatten_stream()
                .boxed(),
        )
        .await
    }

    async fn frames(
        self,
        request: Request<()>,
        messages: Streaming<Bytes>,
    ) -> stream::BoxStream<'static, Frame> {
        let response = async {
            self.call(
                request,
                Body::gather(messages, self.endpoint.method.is_client_streaming()).await?,
            )
            .await
        };
        match response.await.map(|response| response.replace(())) {
            Ok((body, envelope)) => stream::iter([Frame::Head(envelope.metadata)])
                .chain(Frame::all(body.into_stream()))
                .boxed(),
            Err(status) => stream::iter([Frame::End(Err(status))]).boxed(),
        }
    }
}
