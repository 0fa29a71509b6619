//! Spells the options of a service or a method as calls on its descriptor.

use std::time::Duration;

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::names::ident;
use crate::model::{Command, HttpRule, Method, Nats, Service, Store};

pub fn of_service(service: &Service) -> TokenStream {
    let common = common(&service.doc, &service.command, &service.nats);
    let config = call("with_config", service.config.as_ref());
    quote!(#common #config)
}

pub fn of_method(method: &Method) -> TokenStream {
    let common = common(&method.doc, &method.command, &method.nats);
    let stores = method.stores.iter().map(store);
    let rules = method.http.iter().map(http_rule);
    quote!(#common #(.with_store(#stores))* #(.with_http(#rules))*)
}

/// `.name(argument)`, or nothing.
fn call(name: &str, argument: Option<impl ToTokens>) -> TokenStream {
    let name = ident(name);
    argument
        .map(|argument| quote!(.#name(#argument)))
        .unwrap_or_default()
}

fn common(doc: &str, command: &Command, nats: &Nats) -> TokenStream {
    let built = |ty: TokenStream, calls: TokenStream| {
        if calls.is_empty() {
            return None;
        }
        Some(quote!(::shark::service::#ty::new() #calls))
    };
    TokenStream::from_iter([
        call("with_doc", Some(doc).filter(|doc| !doc.is_empty())),
        call(
            "with_command",
            built(quote!(CommandOptions), command_calls(command)),
        ),
        call("with_nats", built(quote!(NatsOptions), nats_calls(nats))),
    ])
}

fn command_calls(command: &Command) -> TokenStream {
    TokenStream::from_iter([
        call("name", command.name.as_ref()),
        call("adopted_name", command.adopted_name.as_ref()),
        call("description", command.description.as_ref()),
        call("long_description", command.long_description.as_ref()),
        call("usage", command.usage.as_ref()),
        call("local_only", command.is_local_only.then(TokenStream::new)),
    ])
}

fn nats_calls(nats: &Nats) -> TokenStream {
    let mut calls: TokenStream = nats
        .texts
        .iter()
        .map(|(name, text)| call(name, Some(text)))
        .collect();
    calls.extend(
        nats.metadata
            .iter()
            .map(|(key, value)| quote!(.metadata(#key, #value))),
    );
    calls.extend([
        call(
            "timeout",
            duration(nats.timeout.and_then(|timeout| timeout.try_into().ok())),
        ),
        call("json", nats.json.then_some(true)),
        call("skip", nats.skip.then_some(true)),
        call(
            "max_in_flight",
            nats.max_in_flight.map(Literal::u32_unsuffixed),
        ),
        call("micro_peers", nats.has_micro_peers.then_some(true)),
    ]);
    calls
}

/// Zero stands for none.
fn duration(duration: Option<Duration>) -> Option<TokenStream> {
    let duration = duration.filter(|duration| !duration.is_zero())?;
    let seconds = Literal::u64_unsuffixed(duration.as_secs());
    let nanos = Literal::u32_unsuffixed(duration.subsec_nanos());
    Some(quote!(::std::time::Duration::new(#seconds, #nanos)))
}

fn store(store: &Store) -> TokenStream {
    let kind = ident(if store.is_object {
        "object"
    } else {
        "key_value"
    });
    let Store {
        bucket,
        key_template,
        ..
    } = store;
    TokenStream::from_iter([
        quote!(::shark::service::StoreOptions::#kind(#bucket, #key_template)),
        call("ttl", duration(store.ttl)),
        call("description", store.description.as_ref()),
        call("history", store.history.map(Literal::u8_unsuffixed)),
        call("client_only", store.is_client_only.then(TokenStream::new)),
    ])
}

fn http_rule(
    HttpRule {
        verb,
        path,
        body,
        response_body,
        ..
    }: &HttpRule,
) -> TokenStream {
    let body = call("body", body.as_ref());
    let response_body = call("response_body", response_body.as_ref());
    quote!(::shark::service::HttpRule::new(#verb, #path) #body #response_body)
}
