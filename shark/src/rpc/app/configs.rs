//! Builds services from their configs, which are tables of one document.

use std::time::Instant;

use clap::ArgMatches;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use heck::{ToKebabCase, ToSnakeCase};

use super::{App, BoxError};
use crate::model::describe::Loadable;
use crate::model::schema::{Builder, Declaration, Kind, Schema, Type};
use crate::model::tree::{DeError, Entry, Node, Span, Value};
use crate::read::Plan;
use crate::read::sources::cli::{FlagSet, config_files};
use crate::read::sources::{Env, Input, config_paths};
use crate::read::verify::Scrutiny;
use crate::rpc::service::{Descriptor, Serve, Service, Status};

type Building = BoxFuture<'static, Result<Service, BoxError>>;
type Factory = dyn Fn(&Node<'_>) -> Result<Building, DeError> + Send + Sync;

/// A service that the program can build.
pub struct Offer {
    pub descriptor: &'static Descriptor,
    pub is_hoisted: bool,
    describe: fn(&mut Builder) -> Type,
    build: Box<Factory>,
}

impl Offer {
    pub fn new<C: Loadable, S: Serve, F>(build: impl Fn(C) -> F + Send + Sync + 'static, is_hoisted: bool) -> Self
    where
        F: Future<Output = Result<S, BoxError>> + Send + 'static,
    {
        let build = move |node: &Node<'_>| {
            C::deserialize(node).map(|config| build(config).map(|server| Ok(server?.into_service())).boxed())
        };
        Self { descriptor: S::descriptor(), is_hoisted, describe: C::describe, build: Box::new(build) }
    }

    /// Its name on the command line.
    pub fn name(&self) -> String {
        self.descriptor.command.name.map_or_else(|| self.descriptor.short_name().to_kebab_case(), str::to_owned)
    }

    fn key(&self) -> String {
        self.name().to_snake_case()
    }
}

/// One table for each service.
pub fn schema<'a>(offers: impl IntoIterator<Item = &'a Offer>) -> Schema {
    let (mut builder, mut root) = (Builder::default(), Declaration::default());
    let id = builder.reserve_table();
    for offer in offers {
        root.field(offer.key(), (offer.describe)(&mut builder).optional(true));
    }
    builder.define_table(id, root);
    builder.finish(Kind::Table(id).into())
}

pub fn flags<'s>(app: &App, schema: &'s Schema) -> FlagSet<'s> {
    FlagSet { env_prefix: Some(Env::new(&app.env_prefix, None).prefix), ..FlagSet::new(schema) }
}

/// Builds the `wanted` services. The other services' tables are not looked at.
pub async fn build(app: &App, wanted: &[&Offer], matches: &ArgMatches) -> Result<Vec<Service>, BoxError> {
    let mut services = Vec::new();
    for building in load(app, wanted, matches)? {
        let logged = building.await?.intercept(|call, next| async move {
            let (path, start) = (&call.method().path, Instant::now());
            let outcome = next.run(call).await;
            tracing::debug!(target: "shark", "{path}: {} in {:?}", outcome.as_ref().map_or_else(Status::code_name, |_| "OK"), start.elapsed());
            outcome
        });
        services.push(app.interceptors.iter().fold(logged, |service, intercept| intercept(service)));
    }
    Ok(services)
}

fn load(app: &App, wanted: &[&Offer], matches: &ArgMatches) -> crate::model::error::Result<Vec<Building>> {
    let (all, own) = (schema(&app.offers), schema(wanted.iter().copied()));
    let plan = Plan {
        inputs: config_paths(&app.name).iter().map(|path| Input::file(path, true)).collect(),
        flag_inputs: config_files(matches).collect(),
        envs: vec![Env::new(&app.env_prefix, None)],
        flags: vec![flags(app, &own).assignments(matches)],
        scrutiny: Scrutiny::Rules,
        ..Plan::default()
    };
    let reading = plan.read(&all);
    for (path, is_there) in &reading.files {
        tracing::debug!(target: "shark", "config file {path:?}: {}", if *is_there { "read" } else { "absent" });
    }
    let mut merged = reading.merge(&all, &mut |_| {})?;
    if let Value::Table(tables) = &mut merged.root.value {
        tables.retain(|table| own.keys().any(|key| key == table.key) || all.keys().all(|key| key != table.key));
        // A service with no table still has its defaults and its required keys.
        for key in own.keys() {
            if tables.iter().all(|table| table.key != key) {
                tables.push(Entry::new(key, Span::NONE, Node::empty_table(Span::NONE)));
            }
        }
    }
    let start = |root: &Node<'_>| {
        let tables = wanted.iter().filter_map(|offer| Some((offer, root.entry(&offer.key())?)));
        tables.map(|(offer, table)| (offer.build)(&table.node)).collect()
    };
    merged.accept(&plan, |root, _| start(root)).map(|(buildings, _)| buildings)
}
