//! protoc-gen-nats-micro's options.

use std::time::Duration;

use prost_reflect::{Kind, MethodDescriptor, ServiceDescriptor};
use shark::__dynamic::templates::KeyTemplate;
use shark::__dynamic::text::quoted;

use super::{
    MICRO_KV_STORE, MICRO_METHOD, MICRO_OBJECT_STORE, MICRO_SERVICE, MICRO_STREAM, field_at,
};
use crate::error::schema_problem;
use crate::model::context::Context;
use crate::model::field::is_secret;
use crate::model::service::{Nats, Store};
use crate::parse::{Options, Place};

/// NATS keeps no more values of one key.
const MOST_HISTORY: i32 = 64;

impl Nats {
    pub fn adopt_for_service(self, service: &ServiceDescriptor) -> Self {
        let theirs = Options::new(service.options()).extension(MICRO_SERVICE);
        let has_micro_peers =
            theirs.is_set() && service.methods().any(|method| method.is_server_streaming());
        Self {
            has_micro_peers,
            ..self.or(Self::read(&theirs, theirs.duration("timeout")))
        }
    }

    pub fn adopt_for_method(self, method: &MethodDescriptor) -> Self {
        let options = Options::new(method.options());
        let theirs = options.extension(MICRO_METHOD);
        let stream = options.extension(MICRO_STREAM);
        Self {
            max_in_flight: stream
                .integer("max_inflight")
                .and_then(|count| count.try_into().ok()),
            has_micro_peers: stream.is_set(),
            ..self.or(Self::read(&theirs, theirs.duration("timeout")))
        }
    }
}

impl Context<'_> {
    pub fn micro_stores(&mut self, method: &MethodDescriptor, place: &Place) -> Vec<Store> {
        let mut stores = Vec::new();
        for name in [MICRO_KV_STORE, MICRO_OBJECT_STORE] {
            let theirs = Options::new(method.options()).extension(name);
            if !theirs.is_set() {
                continue;
            }
            match store(method, &theirs, name == MICRO_OBJECT_STORE) {
                Ok(store) => stores.push(store),
                Err(why) => self.warning(
                    place,
                    schema_problem(format!(
                        "method '{}': ({name}) has no effect: {why}",
                        method.name()
                    )),
                ),
            }
        }
        stores
    }
}

fn store(method: &MethodDescriptor, theirs: &Options, is_object: bool) -> Result<Store, String> {
    if method.is_client_streaming() || method.is_server_streaming() {
        return Err("a stream has no one response".to_owned());
    }
    let bucket = theirs.text("bucket").unwrap_or_default();
    if bucket.is_empty()
        || !bucket
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
    {
        return Err("a bucket's name is letters, digits, '-' and '_'".to_owned());
    }
    let key_template = theirs
        .text("key_template")
        .unwrap_or_else(|| method.name().to_owned());
    check_key(method, &key_template, is_object)
        .map_err(|why| format!("in the key {}, {why}", quoted(&key_template)))?;
    let history = theirs.integer("max_history");
    if history.is_some_and(|history| !(1..=MOST_HISTORY).contains(&history)) {
        return Err(format!("max_history is from 1 to {MOST_HISTORY}"));
    }
    Ok(Store {
        is_object,
        bucket,
        key_template,
        ttl: theirs
            .duration("ttl")
            .map(Duration::try_from)
            .transpose()
            .map_err(|why| format!("ttl: {why}"))?,
        description: theirs.text("description"),
        history: history.and_then(|history| history.try_into().ok()),
        is_client_only: theirs.flag("client_only"),
    })
}

fn check_key(method: &MethodDescriptor, text: &str, is_object: bool) -> Result<(), String> {
    let template = KeyTemplate::parse(text)?;
    let mut own = template
        .fields
        .iter()
        .flat_map(|(_, after)| after.chars())
        .chain(template.start.chars());
    if let Some(c) = own.find(|c| !is_object && !c.is_ascii_alphanumeric() && !"-/_=.".contains(*c))
    {
        return Err(format!("NATS does not allow {c:?}"));
    }
    for (path, _) in template.fields {
        let field = field_at(&method.input(), path)
            .ok_or_else(|| format!("{} is no field of the request", quoted(path)))?;
        let mut outer = path
            .match_indices('.')
            .filter_map(|(end, _)| field_at(&method.input(), &path[..end]));
        if field.is_list() || matches!(field.kind(), Kind::Message(_)) {
            return Err(format!("{} is not a single value", quoted(path)));
        }
        if is_secret(&field) || outer.any(|field| is_secret(&field)) {
            return Err(format!("{} is a secret", quoted(path)));
        }
    }
    Ok(())
}
