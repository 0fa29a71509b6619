//! Builds services from their configs, which are tables of one document.

use std::any::TypeId;
use std::collections::HashSet;
use std::time::Instant;

use clap::ArgMatches;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use heck::{ToKebabCase, ToSnakeCase};
use serde::Deserialize;

use super::settings::{self, Settings};
use super::{App, BoxError, proto_cli, serve};
use crate::model::describe::Loadable;
use crate::model::schema::{Builder, Declaration, Kind, Schema, Type};
use crate::model::tree::{DeError, Entry, Node, Span, Value};
use crate::model::types::Empty;
use crate::read::Plan;
use crate::read::sources::cli::{FlagSet, config_files};
use crate::read::sources::{Assignment, Env, Input, config_paths, is_absent};
use crate::read::verify::Scrutiny;
use crate::rpc::service::{Descriptor, Serve, Service};

type Building = BoxFuture<'static, Result<Service, BoxError>>;
type Factory = dyn Fn(&Node<'_>) -> Result<Building, DeError> + Send + Sync;

/// A service that the program can build.
pub struct Offer {
    pub descriptor: &'static Descriptor,
    pub is_hoisted: bool,
    pub follows_proto_cli: bool,
    describe: fn(&mut Builder) -> Type,
    build: Box<Factory>,
}

impl Offer {
    pub fn new<C: Loadable, S: Serve, F>(
        build: impl Fn(C) -> F + Send + Sync + 'static,
        is_hoisted: bool,
    ) -> Self
    where
        F: Future<Output = Result<S, BoxError>> + Send + 'static,
    {
        let build = move |node: &Node<'_>| {
            C::deserialize(node).map(|config| {
                build(config)
                    .map(|server| Ok(server?.into_service()))
                    .boxed()
            })
        };
        let follows_proto_cli =
            S::descriptor().config.is_some() && TypeId::of::<C>() != TypeId::of::<Empty>();
        Self {
            descriptor: S::descriptor(),
            is_hoisted,
            follows_proto_cli,
            describe: C::describe,
            build: Box::new(build),
        }
    }

    /// Its name on the command line.
    pub fn name(&self) -> String {
        match self.descriptor.command.name {
            Some(name) => name.to_owned(),
            None => self.descriptor.short_name().to_kebab_case(),
        }
    }

    /// As in `userservice`.
    pub fn compact_name(&self) -> String {
        self.descriptor.short_name().to_lowercase()
    }

    pub fn key(&self) -> String {
        self.name().to_snake_case()
    }

    fn other_keys(&self) -> Vec<String> {
        let adopted = self.descriptor.command.adopted_name.map(str::to_snake_case);
        let mut keys: Vec<_> = adopted.into_iter().collect();
        if self.follows_proto_cli {
            keys.extend(proto_cli::table_keys(self));
        }
        keys
    }
}

/// One table for each service.
pub fn schema<'a>(offers: impl IntoIterator<Item = &'a Offer>) -> Schema {
    schema_with(offers, None)
}

/// The same, with the table of the `serve` command under `serve_key`.
fn schema_with<'a>(
    offers: impl IntoIterator<Item = &'a Offer>,
    serve_key: Option<&'static str>,
) -> Schema {
    let (mut builder, mut root) = (Builder::default(), Declaration::default());
    let id = builder.reserve_table();
    let offers: Vec<_> = offers.into_iter().collect();
    let mut taken: HashSet<_> = offers.iter().map(|offer| offer.key()).collect();
    for offer in offers {
        let field = root.field(offer.key(), (offer.describe)(&mut builder).optional(true));
        field.aliases.extend(
            offer
                .other_keys()
                .into_iter()
                .filter(|key| taken.insert(key.clone()))
                .map(Into::into),
        );
    }
    if let Some(key) = serve_key {
        root.field(key, settings::Table::describe(&mut builder).optional(true));
    }
    builder.define_table(id, root);
    builder.finish(Kind::Table(id).into())
}

pub fn flags<'s>(app: &App, schema: &'s Schema) -> FlagSet<'s> {
    FlagSet {
        env_prefix: Some(Env::new(&app.env_prefix, None).prefix),
        enforces_required: false,
        ..FlagSet::new(schema)
    }
}

/// Builds the `wanted` services. The other services' tables are not looked at.
pub async fn build(
    app: &App,
    wanted: &[&Offer],
    matches: &ArgMatches,
) -> Result<Vec<Service>, BoxError> {
    let (buildings, _) = load(app, wanted, matches, Purpose::Call)?;
    finish(app, buildings).await
}

/// The same, with the settings of `serve`.
pub async fn build_for_serving(
    app: &App,
    wanted: &[&Offer],
    matches: &ArgMatches,
) -> Result<(Vec<Service>, Settings), BoxError> {
    let (buildings, table) = load(app, wanted, matches, Purpose::Serve)?;
    let settings = Settings::new(table, matches)?;
    Ok((finish(app, buildings).await?, settings))
}

async fn finish(app: &App, buildings: Vec<Building>) -> Result<Vec<Service>, BoxError> {
    let mut services = Vec::new();
    for building in buildings {
        let mut service = building.await?.intercept(|call, next| async move {
            let (path, start) = (&call.method().path, Instant::now());
            let outcome = next.run(call).await;
            let code = match &outcome {
                Ok(_) => "OK",
                Err(status) => status.code_name(),
            };
            tracing::debug!(target: "shark", "{path}: {code} in {:?}", start.elapsed());
            outcome
        });
        for intercept in &app.interceptors {
            service = intercept(service);
        }
        services.push(service);
    }
    Ok(services)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Call,
    Serve,
}

/// The key of the table of `serve`, unless a service has it.
fn serve_key(app: &App) -> Option<&'static str> {
    let has_key = |offer: &Offer| {
        offer.key() == serve::NAME || offer.other_keys().iter().any(|key| key == serve::NAME)
    };
    if app.offers.iter().any(has_key) {
        None
    } else {
        Some(serve::NAME)
    }
}

fn load(
    app: &App,
    wanted: &[&Offer],
    matches: &ArgMatches,
    purpose: Purpose,
) -> crate::model::error::Result<(Vec<Building>, settings::Table)> {
    let all = schema_with(&app.offers, serve_key(app));
    let wanted_serve_key = serve_key(app).filter(|_| purpose == Purpose::Serve);
    let own = schema_with(wanted.iter().copied(), wanted_serve_key);
    let flags = flags(app, &schema(wanted.iter().copied())).assignments(matches);
    let plan = plan(app, flags, matches);
    for input in plan.inputs.iter().chain(&plan.flag_inputs) {
        if let Some(path) = input.path() {
            tracing::debug!(target: "shark", "config file {path:?}: {}", if is_absent(path) { "absent" } else { "read" });
        }
    }
    let keep_own = |root: &mut Node<'_>| {
        let Value::Table(tables) = &mut root.value else {
            return;
        };
        tables.retain(|table| {
            own.keys().any(|key| key == table.key) || all.keys().all(|key| key != table.key)
        });
        // A service with no table still has its defaults and its required keys.
        for key in own.keys() {
            if tables.iter().all(|table| table.key != key) {
                tables.push(Entry::new(
                    key.to_owned(),
                    Span::NONE,
                    Node::empty_table(Span::NONE),
                ));
            }
        }
    };
    let explained = plan.explain_adjusted(&all, keep_own, |root, _| {
        warn_of_required(&own, root);
        let tables = wanted
            .iter()
            .filter_map(|offer| Some((offer, root.entry(&offer.key())?)));
        let buildings = tables
            .map(|(offer, table)| (offer.build)(&table.node))
            .collect::<Result<_, _>>()?;
        match wanted_serve_key.and_then(|key| root.entry(key)) {
            Some(table) => Ok((buildings, settings::Table::deserialize(&table.node)?)),
            None => Ok((buildings, settings::Table::default())),
        }
    });
    let explained = explained?;
    if tracing::enabled!(target: "shark", tracing::Level::DEBUG) {
        for line in explained
            .to_string()
            .lines()
            .take_while(|line| !line.is_empty())
        {
            tracing::debug!(target: "shark", "config: {line}");
        }
    }
    Ok(explained.into_value())
}

fn plan(app: &App, flags: Vec<Assignment>, matches: &ArgMatches) -> Plan<'static> {
    let theirs: Vec<_> = app
        .offers
        .iter()
        .filter(|offer| offer.follows_proto_cli)
        .collect();
    let mut files = if theirs.is_empty() {
        Vec::new()
    } else {
        proto_cli::files(&app.name)
    };
    files.extend(
        config_paths(&app.name)
            .into_iter()
            .chain(app.config_files.iter().cloned()),
    );
    let mut env = Env::new(&app.env_prefix, None);
    let mut variables = Vec::new();
    for variable in env.variables() {
        variables.extend(variable.value.map(|value| (variable.name.into(), value)));
    }
    // A variable that a service has in this way stays its own, even if `serve` has one of that name.
    let their_variables =
        proto_cli::take_variables(&mut variables, &schema(&app.offers), &theirs, &env.prefix);
    env.given = Some(variables);
    Plan {
        inputs: files.iter().map(|path| Input::file(path, true)).collect(),
        flag_inputs: config_files(matches).collect(),
        reshape: (!theirs.is_empty()).then_some(proto_cli::reshape),
        envs: vec![env],
        flags: vec![their_variables, flags],
        scrutiny: Scrutiny::Rules,
        ..Plan::default()
    }
}

/// A required flag of a config is only warned of: the service's own rules say what it cannot do without.
fn warn_of_required(schema: &Schema, root: &Node<'_>) {
    for leaf in schema
        .leaves()
        .iter()
        .filter(|leaf| leaf.field.flag.required)
    {
        let around = leaf.route[..leaf.route.len() - 1]
            .iter()
            .try_fold(root, |node, (_, field)| Some(&node.entry(&field.key)?.node));
        if around.is_some_and(|table| table.entry(&leaf.field.key).is_none()) {
            tracing::warn!(target: "shark", "'{}' is not set, and its flag is marked as required", leaf.path());
        }
    }
}
