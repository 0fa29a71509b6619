use std::sync::Arc;
use std::time::Instant;

use async_nats::{HeaderMap, RequestErrorKind, StatusCode, Subject};
use bytes::Bytes;
use futures_util::StreamExt;

use super::endpoint::DEFAULT_TIMEOUT;
use super::link::{FRAME, Frame, Link, OPEN, Peer, Side, mark_open, too_large, unpublished, violation};
use super::{Endpoint, headers, unavailable};
use crate::rpc::service::{Body, Call, Channel, Code, Descriptor, NatsOptions, Response, Result, Status, within};

/// Calls services through NATS. Give it to a generated client.
#[derive(Clone, Debug)]
#[must_use]
pub struct Client {
    connection: async_nats::Client,
    options: Arc<NatsOptions>,
}

impl Client {
    /// Calls through `connection`.
    pub fn new(connection: async_nats::Client) -> Self {
        Self { connection, options: Arc::default() }
    }

    /// Calls through a connection of its own: see [`connect`](super::connect).
    pub async fn connect(address: &str) -> Result<Self> {
        super::connect(address).await.map(Self::new)
    }

    /// Overrides the schema's options. A request's own deadline overrides even these.
    pub fn options(self, options: NatsOptions) -> Self {
        Self { options: Arc::new(options), ..self }
    }

    /// Where the methods of `service` are called.
    pub fn endpoints(&self, service: &'static Descriptor) -> Vec<Endpoint> {
        Endpoint::all(service, &self.options)
    }

    async fn call(self, call: Call) -> Result<Response<Body>> {
        let method = call.method();
        let skipped = || Status::new(Code::Unimplemented, format_args!("{} is not served over NATS", method.name()));
        let endpoint = Endpoint::resolve(call.descriptor, call.index, &self.options).ok_or_else(skipped)?;
        endpoint.check_subject()?;
        let deadline = call.deadline.or_else(|| Instant::now().checked_add(endpoint.timeout()?));
        let mut headers = headers::from_metadata(call.metadata());
        headers::put_deadline(&mut headers, deadline);
        let body = endpoint.outgoing(method.input, call.request.into_inner())?;
        let response = async {
            if method.is_unary() {
                self.unary(&endpoint, headers, body.into_one()?).await
            } else {
                self.stream(&endpoint, headers, body).await
            }
        };
        within(deadline, response).await?.try_map(|body| endpoint.incoming(method.output, body, Code::Internal))
    }

    async fn unary(&self, endpoint: &Endpoint, headers: HeaderMap, payload: Bytes) -> Result<Response<Body>> {
        let request = async_nats::Request::new().headers(headers).payload(payload).timeout(None);
        let reply =
            self.connection.send_request(endpoint.subject.clone(), request).await.map_err(|error| {
                match error.kind() {
                    RequestErrorKind::NoResponders => no_responder(endpoint),
                    RequestErrorKind::MaxPayloadExceeded => too_large(&error),
                    _ => unavailable(error),
                }
            })?;
        headers::to_status(reply.headers.as_ref()).map_or(Ok(()), Err)?;
        Ok(Response::new(Body::one(reply.payload)).carrying(headers::to_metadata(reply.headers.as_ref())))
    }

    async fn stream(&self, endpoint: &Endpoint, mut headers: HeaderMap, body: Body) -> Result<Response<Body>> {
        let own = Subject::from(self.connection.new_inbox());
        let mut inbox = self.connection.subscribe(own.clone()).await.map_err(unavailable)?;
        mark_open(&mut headers);
        let open = self.connection.publish_with_reply_and_headers(
            endpoint.subject.clone(),
            own.clone(),
            headers,
            Bytes::new(),
        );
        open.await.map_err(unpublished)?;
        let answer = tokio::time::timeout(DEFAULT_TIMEOUT, inbox.next()).await.ok().flatten();
        let answer = answer.ok_or_else(|| Status::new(Code::Unavailable, "no server took the stream"))?;
        if answer.status == Some(StatusCode::NO_RESPONDERS) {
            return Err(no_responder(endpoint));
        }
        headers::to_status(answer.headers.as_ref()).map_or(Ok(()), Err)?;
        let peer = answer.reply.filter(|_| headers::get(answer.headers.as_ref(), FRAME) == Some(OPEN));
        let (link, mut arrivals) = Link::new(
            Side::Caller,
            self.connection.clone(),
            (own, inbox),
            Peer::new(peer.ok_or_else(|| violation("it did not open the stream"))?, answer.headers.as_ref()),
        );
        // The link ends when `arrivals` is dropped, and reports its errors there.
        tokio::spawn(link.run(Frame::all(body.into_stream()).boxed()));

        let metadata = match arrivals.next().await {
            Frame::Head(metadata) => metadata,
            Frame::End(Err(status)) => return Err(status),
            _ => return Err(violation("it sent no head")),
        };
        let body = Body::gather(arrivals.messages(), endpoint.method.is_server_streaming()).await?;
        Ok(Response::new(body).carrying(metadata))
    }
}

fn no_responder(endpoint: &Endpoint) -> Status {
    Status::new(Code::Unavailable, format_args!("no responder: nothing serves the subject {}", endpoint.subject))
}

impl From<Client> for Channel {
    fn from(client: Client) -> Self {
        Self::new(move |call| client.clone().call(call))
    }
}
