//! `shark openapi`: describes what the REST server takes and gives.

mod behavior;
mod operation;
mod paths;
mod schemas;

use std::collections::BTreeSet;

use schemas::Schemas;
use serde_json::{Value as Json, json};
use shark::__dynamic::schema::Kind;

use shark::__dynamic::tree::Keys;

use super::args::Openapi;
use super::console::{Console, Failure};
use crate::model::{Model, Service, Wanted};
use crate::parse::{IfBroken, Protos};

pub fn run(args: &Openapi, console: &mut Console<'_>) -> Result<(), Failure> {
    let files = [&args.files[..], &args.schemas].concat();
    let protos = Protos::parse(
        &super::buf::includes(&args.includes, &files),
        &files,
        IfBroken::Fail,
    )?;
    let model = Model::build(
        &protos,
        Wanted {
            services: true,
            cel: true,
            ..Wanted::default()
        },
    );
    let is_listed = |service: &&Service| {
        protos
            .listed
            .iter()
            .any(|name| name == service.descriptor.parent_file().name())
    };
    let services: Vec<_> = model.services.iter().filter(is_listed).collect();
    if services.is_empty() {
        return Err(Failure::Usage("the schema declares no service".to_owned()));
    }
    console.warn(&model.verdict_on(&messages_of(&model, &services))?);

    let schema = model.schema_of(Kind::Free.into(), false, &Keys::default());
    let mut schemas = Schemas::new(&model, &schema);
    let methods: Vec<_> = services
        .iter()
        .flat_map(|service| &service.methods)
        .collect();
    let paths = paths::describe(&methods, &mut schemas, console)?;
    let names: Vec<_> = services
        .iter()
        .map(|service| service.descriptor.full_name())
        .collect();
    let tag = |service: &&Service| {
        described(
            json!({ "name": service.descriptor.full_name() }),
            &service.doc,
        )
    };
    let mut document = json!({
        "openapi": "3.1.0",
        "info": { "title": names.join(", "), "version": args.api_version },
        "tags": services.iter().map(tag).collect::<Json>(),
        "paths": paths,
        "components": { "schemas": schemas.finish() },
    });
    if !args.server.is_empty() {
        document["servers"] = args
            .server
            .iter()
            .map(|url| json!({ "url": url }))
            .collect();
    }
    console.print(format!("{document:#}\n"))
}

fn messages_of(model: &Model, services: &[&Service]) -> BTreeSet<usize> {
    let payloads = services
        .iter()
        .flat_map(|service| &service.methods)
        .flat_map(|method| [&method.input, &method.output]);
    model.reached_from(payloads.filter_map(|ty| {
        if let Kind::Table(id) = ty.kind {
            Some(id)
        } else {
            None
        }
    }))
}

fn described(mut object: Json, description: &str) -> Json {
    if !description.is_empty() {
        object["description"] = description.into();
    }
    object
}
