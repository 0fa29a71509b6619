//! Between typed messages and the bytes that transports carry.

use bytes::Bytes;
use futures_util::StreamExt;

use super::{Body, Code, Result, Status, Streaming};
use crate::config::{SharkConfig, unwritable};
use crate::data::wire::SharkWire;
use crate::model::schema::Schema;
use crate::model::tree::{DeError, Node, to_node};
use crate::read::Plan;
use crate::read::merge::drop_unset;

/// What a method takes or gives: a message, or a [`Streaming`] of them. Its items are not public API.
pub trait Payload: Sized + Send + 'static {
    #[doc(hidden)]
    type Message: SharkConfig + SharkWire;

    #[doc(hidden)]
    const IS_STREAM: bool;

    #[doc(hidden)]
    fn into_body(self) -> Body;

    #[doc(hidden)]
    fn from_body(body: Body, read: fn(&[u8]) -> Result<Self::Message>) -> Result<Self>;
}

impl<T: SharkConfig + SharkWire + Send> Payload for T {
    type Message = T;

    const IS_STREAM: bool = false;

    fn into_body(self) -> Body {
        Body::one(self.encode_to_vec().into())
    }

    fn from_body(body: Body, read: fn(&[u8]) -> Result<T>) -> Result<T> {
        read(&body.into_one()?)
    }
}

impl<T: SharkConfig + SharkWire + Send> Payload for Streaming<T> {
    type Message = T;

    const IS_STREAM: bool = true;

    fn into_body(self) -> Body {
        Body::many(self.map(|message| Ok(message?.encode_to_vec().into())))
    }

    fn from_body(body: Body, read: fn(&[u8]) -> Result<T>) -> Result<Self> {
        Ok(body.into_stream().wrap(|messages| messages.map(move |bytes| read(&bytes?))))
    }
}

pub(super) fn read_request<T: SharkConfig + SharkWire>(bytes: &[u8]) -> Result<T> {
    let undecodable = |error| Status::new(Code::InvalidArgument, format_args!("cannot decode the request: {error}"));
    let request = T::decode(bytes).map_err(undecodable)?;
    request.check().map_err(|error| Status::invalid(&error))?;
    Ok(request)
}

pub(super) fn read_response<T: SharkWire>(bytes: &[u8]) -> Result<T> {
    T::decode(bytes).map_err(|error| Status::new(Code::Internal, format_args!("cannot decode the response: {error}")))
}

/// A message type for code that does not know it: the command line, and JSON over NATS.
#[derive(Clone, Copy)]
pub(crate) struct MessageType {
    pub is_stream: bool,
    pub schema: fn() -> &'static Schema,
    encode: fn(&Node<'_>) -> Result<Bytes, DeError>,
    pub decode: fn(&[u8]) -> crate::model::error::Result<Node<'static>>,
}

impl MessageType {
    /// The message that the layers of `plan` spell, as protobuf.
    pub fn load(self, plan: &Plan<'_>) -> crate::model::error::Result<Bytes> {
        let schema = (self.schema)();
        plan.read(schema)
            .merge(schema, &mut |_| {})?
            .accept(plan, |root, _| (self.encode)(root))
            .map(|(bytes, _)| bytes)
    }

    pub(super) fn of<P: Payload>() -> Self {
        Self {
            is_stream: P::IS_STREAM,
            schema: P::Message::schema,
            encode: |node| {
                let message: P::Message = serde::Deserialize::deserialize(node)?;
                Ok(message.encode_to_vec().into())
            },
            decode: |bytes| {
                let mut node = to_node(&P::Message::decode(bytes)?).map_err(unwritable)?;
                let schema = P::Message::schema();
                drop_unset(schema, schema.root(), &mut node);
                Ok(node)
            },
        }
    }
}
