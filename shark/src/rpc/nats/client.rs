use std::sync::Arc;
use std::time::{Duration, Instant};

use async_nats::{HeaderMap, Message, RequestErrorKind, StatusCode, Subject, Subscriber};
use bytes::Bytes;
use futures_util::StreamExt;

use super::endpoint::DEFAULT_TIMEOUT;
use super::link::{Frame, Link, Peer, Side, is_open, mark_open, too_large, unpublished, violation};
use super::{Endpoint, headers, micro, responses, unavailable};
use crate::rpc::service::{
    Access, Body, Call, Channel, Code, Descriptor, NatsOptions, Response, Result, Status, within,
};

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
        Self {
            connection,
            options: Arc::default(),
        }
    }

    /// Calls through a connection of its own: see [`connect`](super::connect).
    pub async fn connect(address: &str) -> Result<Self> {
        super::connect(address).await.map(Self::new)
    }

    /// Overrides the schema's options. A request's own deadline overrides even these.
    pub fn options(self, options: NatsOptions) -> Self {
        Self {
            options: Arc::new(options),
            ..self
        }
    }

    /// Where the methods of `service` are called.
    pub fn endpoints(&self, service: &'static Descriptor) -> Vec<Endpoint> {
        Endpoint::all(service, &self.options)
    }

    fn endpoint(&self, service: &'static Descriptor, index: usize) -> Result<Endpoint> {
        let name = service.methods()[index].name();
        Endpoint::resolve(service, index, &self.options).ok_or_else(|| {
            Status::new(
                Code::Unimplemented,
                format_args!("{name} is not served over NATS"),
            )
        })
    }

    async fn access(self, access: Access) -> Result<Option<Bytes>> {
        responses::access(
            &self.connection,
            &self.endpoint(access.descriptor, access.index)?,
            access,
        )
        .await
    }

    async fn call(self, call: Call) -> Result<Response<Body>> {
        let (method, endpoint) = (call.method(), self.endpoint(call.descriptor, call.index)?);
        endpoint.check_subject()?;
        let deadline = call
            .deadline
            .or_else(|| Instant::now().checked_add(endpoint.timeout()?));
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
        within(deadline, response)
            .await?
            .try_map(|body| endpoint.incoming(method.output, body, Code::Internal))
    }

    async fn unary(
        &self,
        endpoint: &Endpoint,
        headers: HeaderMap,
        payload: Bytes,
    ) -> Result<Response<Body>> {
        for subject in endpoint.subjects() {
            let request = async_nats::Request::new()
                .headers(headers.clone())
                .payload(payload.clone())
                .timeout(None);
            let reply = match self.connection.send_request(subject.clone(), request).await {
                Ok(reply) => reply,
                Err(error) if error.kind() == RequestErrorKind::NoResponders => continue,
                Err(error) if error.kind() == RequestErrorKind::MaxPayloadExceeded => {
                    return Err(too_large(&error));
                }
                Err(error) => return Err(unavailable(error)),
            };
            if let Some(status) = headers::to_status(&reply) {
                return Err(status);
            }
            return Ok(Response::new(Body::one(reply.payload))
                .carrying(headers::to_metadata(reply.headers.as_ref())));
        }
        Err(no_responder(endpoint))
    }

    /// Gives the server's first answer. The opening message is one that both protocols understand.
    async fn open(
        &self,
        endpoint: &Endpoint,
        (own, inbox): (&Subject, &mut Subscriber),
        mut headers: HeaderMap,
        request: Bytes,
    ) -> Result<Message> {
        mark_open(&mut headers, endpoint.max_in_flight);
        if headers::get(Some(&headers), micro::REPLY_TO).is_none() {
            headers::append(&mut headers, micro::REPLY_TO, own);
        }
        let may_be_silent = endpoint.has_micro_peers && !endpoint.method.is_client_streaming();
        let patience = if may_be_silent {
            Duration::MAX
        } else {
            DEFAULT_TIMEOUT
        };
        for subject in endpoint.subjects() {
            self.connection
                .publish_with_reply_and_headers(
                    subject.clone(),
                    own.clone(),
                    headers.clone(),
                    request.clone(),
                )
                .await
                .map_err(unpublished)?;
            let answer = tokio::time::timeout(patience, inbox.next())
                .await
                .ok()
                .flatten();
            let answer = answer
                .ok_or_else(|| Status::new(Code::Unavailable, "no server took the stream"))?;
            if answer.status != Some(StatusCode::NO_RESPONDERS) {
                return Ok(answer);
            }
        }
        Err(no_responder(endpoint))
    }

    async fn stream(
        &self,
        endpoint: &Endpoint,
        headers: HeaderMap,
        body: Body,
    ) -> Result<Response<Body>> {
        let own = Subject::from(self.connection.new_inbox());
        let mut inbox = self
            .connection
            .subscribe(own.clone())
            .await
            .map_err(unavailable)?;
        let answer = self
            .open(
                endpoint,
                (&own, &mut inbox),
                headers,
                body.only().unwrap_or_default(),
            )
            .await?;
        if let Some(status) = micro::failure(&answer) {
            return Err(status);
        }
        let Some(peer) = answer.reply.clone().filter(|_| is_open(&answer)) else {
            return micro::follow(&self.connection, endpoint.method, (answer, inbox), body).await;
        };
        let peer = Peer::new(peer, answer.headers.as_ref());
        let (link, mut arrivals) = Link::new(
            Side::Caller,
            self.connection.clone(),
            (own, inbox),
            peer,
            endpoint.max_in_flight,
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
    Status::new(
        Code::Unavailable,
        format_args!(
            "no responder: nothing serves the subject {}",
            endpoint.subject
        ),
    )
}

impl From<Client> for Channel {
    fn from(client: Client) -> Self {
        let reader = client.clone();
        let mut channel = Self::new(move |call| client.clone().call(call));
        channel.stores = Some(Arc::new(move |access| {
            Box::pin(reader.clone().access(access))
        }));
        channel
    }
}
