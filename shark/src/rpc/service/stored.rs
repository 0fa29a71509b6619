//! Responses that a server keeps in a store, for callers to read without a call.

use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

use bytes::Bytes;

use super::message::{Message, read_response};
use super::{Channel, Code, Descriptor, Method, Result, Status};
use crate::model::schema::Kind;
use crate::model::tree::{Node, Value};
use crate::rpc::templates::KeyTemplate;

/// Where a NATS server keeps each response of a method.
#[must_use]
#[derive(Clone, Debug)]
pub struct StoreOptions {
    pub(crate) kind: StoreKind,
    pub(crate) bucket: &'static str,
    key_template: &'static str,
    pub(crate) ttl: Duration,
    pub(crate) description: &'static str,
    pub(crate) history: u8,
    pub(crate) is_client_only: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StoreKind {
    KeyValue,
    Object,
}

impl StoreOptions {
    /// A key-value store. In `key_template`, `{id}` stands for the request's field `id`.
    pub fn key_value(bucket: &'static str, key_template: &'static str) -> Self {
        let kind = StoreKind::KeyValue;
        Self {
            kind,
            bucket,
            key_template,
            ttl: Duration::ZERO,
            description: "",
            history: 1,
            is_client_only: false,
        }
    }

    /// An object store, whose values may be larger than a NATS message.
    pub fn object(bucket: &'static str, key_template: &'static str) -> Self {
        Self {
            kind: StoreKind::Object,
            ..Self::key_value(bucket, key_template)
        }
    }

    /// How long a value is kept, in a bucket that has to be made.
    pub fn ttl(self, ttl: Duration) -> Self {
        Self { ttl, ..self }
    }

    /// What a bucket that has to be made says of itself.
    pub fn description(self, description: &'static str) -> Self {
        Self {
            description,
            ..self
        }
    }

    /// How many values of a key are kept, in a key-value store that has to be made.
    pub fn history(self, history: u8) -> Self {
        Self { history, ..self }
    }

    /// The server stores nothing itself.
    pub fn client_only(self) -> Self {
        Self {
            is_client_only: true,
            ..self
        }
    }

    /// The key of the response to `request`. No field's text can add a part to it, or pass for another's.
    pub(crate) fn key(&self, method: &Method, request: &[u8]) -> Result<String> {
        let failed = |why: &dyn fmt::Display| {
            Status::new(Code::Internal, format_args!("cannot make the key: {why}"))
        };
        let template = KeyTemplate::parse(self.key_template).map_err(|why| failed(&why))?;
        let request = (method.input.decode)(request).map_err(|why| failed(&why))?;
        let mut key = template.start.to_owned();
        for (position, (path, after)) in template.fields.iter().enumerate() {
            let separator = after
                .chars()
                .next()
                .filter(|_| position + 1 < template.fields.len());
            let text = field_text(method, &request, path);
            for c in text.chars() {
                if Some(c) != separator && self.keeps(c) {
                    key.push(c);
                } else {
                    key.extend(
                        c.encode_utf8(&mut [0; 4])
                            .bytes()
                            .map(|byte| format!("={byte:02X}")),
                    );
                }
            }
            key.push_str(if text.is_empty() { "=" } else { "" });
            key.push_str(after);
        }
        Ok(key)
    }

    fn keeps(&self, c: char) -> bool {
        match (self.kind, c) {
            (StoreKind::KeyValue, _) => c.is_ascii_alphanumeric() || "-_".contains(c),
            (StoreKind::Object, '.') => !self.key_template.contains('.'),
            (StoreKind::Object, _) => !c.is_control() && !"/=".contains(c),
        }
    }
}

/// A field that is not set reads as its zero.
fn field_text(method: &Method, request: &Node<'_>, path: &str) -> String {
    let schema = (method.input.schema)();
    let (mut node, mut ty) = (Some(request), Some(schema.root()));
    for key in path.split('.') {
        node = node
            .and_then(|table| table.entry(key))
            .map(|entry| &entry.node);
        ty = ty
            .and_then(|ty| schema.table_of(ty)?.any_field(key))
            .map(|field| &field.ty);
    }
    match (node.filter(|node| !node.is_null()), ty.map(|ty| &ty.kind)) {
        (
            Some(Node {
                value: Value::Text(text),
                ..
            }),
            _,
        ) => text.to_string(),
        (Some(node), _) => node.to_inline(),
        (None, Some(Kind::Int(_))) => "0".to_owned(),
        (None, Some(Kind::Bool)) => "false".to_owned(),
        (None, _) => String::new(),
    }
}

/// One read, or with a value one write.
pub(crate) struct Access {
    pub descriptor: &'static Descriptor,
    pub index: usize,
    pub store: &'static StoreOptions,
    pub key: String,
    pub value: Option<Bytes>,
}

/// The stored responses `O` of a method that takes `I`. A generated client has one for each store in its schema.
pub struct Stored<I, O> {
    channel: Channel,
    descriptor: &'static Descriptor,
    method: &'static str,
    kind: StoreKind,
    types: PhantomData<fn(I) -> O>,
}

impl Channel {
    /// The key-value store of the method named `method`. A generated client does this for you.
    pub fn kv_store<I, O>(
        &self,
        service: &'static Descriptor,
        method: &'static str,
    ) -> Stored<I, O> {
        Stored {
            channel: self.clone(),
            descriptor: service,
            method,
            kind: StoreKind::KeyValue,
            types: PhantomData,
        }
    }

    /// The same for its object store.
    pub fn object_store<I, O>(
        &self,
        service: &'static Descriptor,
        method: &'static str,
    ) -> Stored<I, O> {
        Stored {
            kind: StoreKind::Object,
            ..self.kv_store(service, method)
        }
    }
}

impl<I: Message, O: Message> Stored<I, O> {
    /// The key that the response to `request` is stored under.
    pub fn key(&self, request: &I) -> Result<String> {
        let (index, store) = self.find()?;
        store.key(&self.descriptor.methods()[index], &request.to_bytes())
    }

    /// The response under `key`, or `None` if there is none.
    pub async fn get(&self, key: &str) -> Result<Option<O>> {
        self.access(key, None)
            .await?
            .map(|bytes| read_response(&bytes))
            .transpose()
    }

    /// Stores `response` under `key`.
    pub async fn put(&self, key: &str, response: &O) -> Result<()> {
        self.access(key, Some(response.to_bytes())).await.map(drop)
    }

    async fn access(&self, key: &str, value: Option<Bytes>) -> Result<Option<Bytes>> {
        let (index, store) = self.find()?;
        let stores = self.channel.stores.as_ref();
        let stores = stores
            .ok_or_else(|| Status::new(Code::Unimplemented, "only a NATS client has stores"))?;
        stores(Access {
            descriptor: self.descriptor,
            index,
            store,
            key: key.to_owned(),
            value,
        })
        .await
    }

    fn find(&self) -> Result<(usize, &'static StoreOptions)> {
        for (index, method) in self.descriptor.methods().iter().enumerate() {
            let store = method.stores.iter().find(|store| store.kind == self.kind);
            if method.name() == self.method
                && let Some(store) = store
            {
                return Ok((index, store));
            }
        }
        Err(Status::new(
            Code::Unimplemented,
            format_args!("{} has no such store", self.method),
        ))
    }
}

impl<I, O> fmt::Debug for Stored<I, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Stored")
            .field(&self.method)
            .field(&self.kind)
            .finish()
    }
}
