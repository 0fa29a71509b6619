//! Between typed messages and the bytes that transports carry.

use bytes::Bytes;
use futures_util::StreamExt;

use super::{Body, Code, Result, Status, Streaming};
use crate::config::{SharkConfig, unwritable};
use crate::data::wire::SharkWire;
use crate::data::wire::form::Form;
use crate::data::wire::message::shape_of;
use crate::model::error::Error;
use crate::model::schema::Schema;
use crate::model::tree::{DeError, Node, to_node};
use crate::read::Plan;
use crate::read::merge::{Guesses, Nulls, drop_nulls};

/// What a method takes or gives: a message, a well-known type, or a [`Streaming`] of either. Its items are not public API.
pub trait Payload: Sized + Send + 'static {
    #[doc(hidden)]
    type Message: Message;

    #[doc(hidden)]
    const IS_STREAM: bool;

    #[doc(hidden)]
    fn into_body(self) -> Body;

    #[doc(hidden)]
    fn from_body(body: Body, read: fn(&[u8]) -> Result<Self::Message>) -> Result<Self>;
}

/// One message of a call.
pub trait Message: Sized + Send + 'static {
    const FORM: Form;

    /// That of a table.
    fn described() -> &'static Schema;

    fn to_bytes(&self) -> Bytes;

    fn from_bytes(bytes: &[u8]) -> Result<Self, Error>;

    fn to_table(&self) -> Result<Node<'static>, Error>;

    fn from_table(table: &Node<'_>) -> Result<Self, DeError>;

    fn keeps_rules(&self) -> Result<(), Error> {
        Ok(())
    }
}

impl<T: SharkConfig + SharkWire + Send> Message for T {
    const FORM: Form = Form::Message(shape_of::<T>);

    fn described() -> &'static Schema {
        T::schema()
    }

    fn to_bytes(&self) -> Bytes {
        self.encode_to_vec().into()
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        T::decode(bytes)
    }

    fn to_table(&self) -> Result<Node<'static>, Error> {
        let (mut node, schema) = (to_node(self).map_err(unwritable)?, T::schema());
        drop_nulls(schema, &mut node, Nulls::Unset, &mut Guesses::default());
        Ok(node)
    }

    fn from_table(table: &Node<'_>) -> Result<Self, DeError> {
        serde::Deserialize::deserialize(table)
    }

    fn keeps_rules(&self) -> Result<(), Error> {
        self.check()
    }
}

impl<T: Message> Payload for T {
    type Message = T;

    const IS_STREAM: bool = false;

    fn into_body(self) -> Body {
        Body::one(self.to_bytes())
    }

    fn from_body(body: Body, read: fn(&[u8]) -> Result<T>) -> Result<T> {
        read(&body.into_one()?)
    }
}

impl<T: Message> Payload for Streaming<T> {
    type Message = T;

    const IS_STREAM: bool = true;

    fn into_body(self) -> Body {
        Body::many(self.map(|message| Ok(message?.to_bytes())))
    }

    fn from_body(body: Body, read: fn(&[u8]) -> Result<T>) -> Result<Self> {
        Ok(body
            .into_stream()
            .wrap(|messages| messages.map(move |bytes| read(&bytes?))))
    }
}

pub(super) fn read_request<T: Message>(bytes: &[u8]) -> Result<T> {
    let undecodable = |error| {
        Status::new(
            Code::InvalidArgument,
            format_args!("cannot decode the request: {error}"),
        )
    };
    let request = T::from_bytes(bytes).map_err(undecodable)?;
    request
        .keeps_rules()
        .map_err(|error| Status::invalid(&error))?;
    Ok(request)
}

pub(super) fn read_response<T: Message>(bytes: &[u8]) -> Result<T> {
    T::from_bytes(bytes).map_err(|error| {
        Status::new(
            Code::Internal,
            format_args!("cannot decode the response: {error}"),
        )
    })
}

/// A message type for code that does not know it: the command line, and JSON.
#[derive(Clone, Copy)]
pub(crate) struct MessageType {
    pub is_stream: bool,
    pub form: Form,
    pub schema: fn() -> &'static Schema,
    encode: fn(&Node<'_>) -> Result<Bytes, DeError>,
    pub decode: fn(&[u8]) -> Result<Node<'static>, Error>,
}

impl MessageType {
    /// The message that the layers of `plan` spell, as protobuf.
    pub fn load(self, plan: &Plan<'_>) -> Result<Bytes, Error> {
        let schema = (self.schema)();
        plan.read(schema)
            .merge(schema)
            .accept(plan, |root, _| (self.encode)(root))
            .map(|(bytes, _)| bytes)
    }

    pub(super) fn of<P: Payload>() -> Self {
        Self {
            is_stream: P::IS_STREAM,
            form: P::Message::FORM,
            schema: P::Message::described,
            encode: |table| Ok(P::Message::from_table(table)?.to_bytes()),
            decode: |bytes| P::Message::from_bytes(bytes)?.to_table(),
        }
    }
}
