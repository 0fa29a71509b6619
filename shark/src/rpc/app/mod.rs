//! A ready command line for services: a subcommand for each method, and `serve`.
//!
//! It needs the features `cli` and `grpc`.
//!
//! ```text
//! users user-service get --id 1                             calls the service in this process
//! users serve --port 50051                                  serves it over gRPC
//! users user-service get --id 1 --remote 127.0.0.1:50051    calls that server
//! ```

mod adopted;
mod commands;
mod configs;
mod hooks;
mod input;
mod invoke;
mod logging;
mod output;
mod proto_cli;
#[cfg(feature = "http")]
mod rest;
mod serve;
mod settings;

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use adopted::Adopted;
use clap::Command;
use commands::Target;
use configs::Offer;
pub use hooks::Context;
use hooks::{Hooks, Moment};
pub use minijinja;
use output::Formats;
pub use output::Message;

use crate::model::describe::{Loadable, Setting};
use crate::read::sources::cli::Parser;
use crate::rpc::grpc;
use crate::rpc::service::{Body, Call, Next, Response, Serve, Service, Status};

/// Any error. One from a hook or a factory is printed, and the program exits with 1.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

type Change<T> = Box<dyn Fn(T) -> T + Send + Sync>;

/// A program made of services.
#[must_use]
pub struct App {
    name: String,
    env_prefix: String,
    config_files: Vec<PathBuf>,
    has_json_logs: bool,
    offers: Vec<Offer>,
    parsers: Vec<Parser>,
    formats: Formats,
    hooks: Hooks,
    interceptors: Vec<Change<Service>>,
    command: Change<Command>,
    grpc: Change<grpc::Server>,
    #[cfg(feature = "http")]
    rest: Change<crate::rpc::rest::Server>,
    #[cfg(feature = "nats")]
    nats: Change<crate::rpc::nats::Server>,
    #[cfg(feature = "nats")]
    nats_options: crate::rpc::service::NatsOptions,
}

macro_rules! hooks {
    ($($(#[$doc:meta])* $method:ident: $moment:ident;)+) => {$(
        $(#[$doc])*
        pub fn $method<F>(mut self, hook: impl Fn(Context) -> F + Send + Sync + 'static) -> Self
        where
            F: Future<Output = Result<(), BoxError>> + Send + 'static,
        {
            self.hooks.add(Moment::$moment, hook);
            self
        }
    )+};
}

impl App {
    /// A program with no services. `name` also gives its config folder and its variables' prefix.
    pub fn new(name: impl Into<String>) -> Self {
        let name = name.into();
        Self {
            env_prefix: crate::read::sources::variable_part(&name),
            name,
            config_files: Vec::new(),
            has_json_logs: false,
            offers: Vec::new(),
            parsers: Vec::new(),
            formats: Formats::default(),
            hooks: Hooks::default(),
            interceptors: Vec::new(),
            command: Box::new(|command| command),
            grpc: Box::new(|server| server),
            #[cfg(feature = "http")]
            rest: Box::new(|server| server),
            #[cfg(feature = "nats")]
            nats: Box::new(|server| server),
            #[cfg(feature = "nats")]
            nats_options: Default::default(),
        }
    }

    /// Adds a service, which `build` makes from its config when it is first needed.
    ///
    /// The config is the table named after the service, such as `[user_service]`. A service with
    /// none takes [`Empty`](crate::types::Empty).
    pub fn service<C: Loadable, S: Serve, F>(
        mut self,
        build: impl Fn(C) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<S, BoxError>> + Send + 'static,
    {
        self.offers.push(Offer::new(build, false));
        self
    }

    /// Does the same as [`service`](Self::service), with the methods as top-level commands.
    pub fn hoisted_service<C: Loadable, S: Serve, F>(
        mut self,
        build: impl Fn(C) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<S, BoxError>> + Send + 'static,
    {
        self.offers.push(Offer::new(build, true));
        self
    }

    /// Sets the prefix of the configs' variables.
    pub fn env(self, prefix: impl Into<String>) -> Self {
        Self {
            env_prefix: prefix.into(),
            ..self
        }
    }

    /// Reads the configs from this file too, if it is there. It is above the standard ones, and below `--config`.
    pub fn config_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.config_files.push(path.into());
        self
    }

    /// Has `serve` log lines of JSON, unless it is given `--log-format text`.
    pub fn json_logs(self) -> Self {
        Self {
            has_json_logs: true,
            ..self
        }
    }

    /// Runs the `after_command` and `on_shutdown` hooks in the reverse of the order that they were added in.
    pub fn unwind_hooks(mut self) -> Self {
        self.hooks.unwinds = true;
        self
    }

    /// Gives every request field of type `T` one flag, whose text `parse` reads.
    ///
    /// `T` is a message, a `Duration` or a `Timestamp`.
    pub fn parse_flag<T: Setting, E: fmt::Display>(
        mut self,
        parse: impl Fn(&str) -> Result<T, E> + Send + Sync + 'static,
    ) -> Self {
        self.parsers.push(Parser::new(parse));
        self
    }

    /// Adds `--format NAME`, which prints what `render` makes of each message.
    pub fn format(
        mut self,
        name: impl Into<String>,
        render: impl Fn(&Message<'_>) -> Result<String, BoxError> + Send + Sync + 'static,
    ) -> Self {
        self.formats.add(name.into(), Box::new(render));
        self
    }

    /// Adds `--format NAME`, which renders each message with the template that has its type's full name.
    pub fn templates(
        self,
        name: impl Into<String>,
        templates: minijinja::Environment<'static>,
    ) -> Self {
        self.format(name, move |message| {
            output::render_template(&templates.get_template(message.type_name())?, message)
        })
    }

    /// Adds an interceptor to every service: see [`Service::intercept`].
    pub fn intercept<F>(
        mut self,
        interceptor: impl Fn(Call, Next) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<Response<Body>, Status>> + Send + 'static,
    {
        let interceptor = Arc::new(interceptor);
        self.interceptors.push(Box::new(move |service| {
            let interceptor = Arc::clone(&interceptor);
            service.intercept(move |call, next| interceptor(call, next))
        }));
        self
    }

    /// Adjusts the top-level command: its version, its help, or global flags of your own.
    pub fn command(self, adjust: impl Fn(Command) -> Command + Send + Sync + 'static) -> Self {
        Self {
            command: Box::new(adjust),
            ..self
        }
    }

    /// Adjusts the server that `serve` starts: its layers, its limits, or more services.
    pub fn grpc(
        self,
        adjust: impl Fn(grpc::Server) -> grpc::Server + Send + Sync + 'static,
    ) -> Self {
        Self {
            grpc: Box::new(adjust),
            ..self
        }
    }

    /// Adjusts the server that `serve --http-port` starts: its layers, or routes of your own.
    ///
    /// It needs the feature `http`.
    #[cfg(feature = "http")]
    pub fn rest(
        self,
        adjust: impl Fn(crate::rpc::rest::Server) -> crate::rpc::rest::Server + Send + Sync + 'static,
    ) -> Self {
        Self {
            rest: Box::new(adjust),
            ..self
        }
    }

    /// Overrides the schemas' options for NATS, in `serve` and in calls alike.
    ///
    /// It needs the feature `nats`.
    #[cfg(feature = "nats")]
    pub fn nats_options(self, nats_options: crate::rpc::service::NatsOptions) -> Self {
        Self {
            nats_options,
            ..self
        }
    }

    /// Adjusts each server that `serve --nats` starts.
    ///
    /// It needs the feature `nats`.
    #[cfg(feature = "nats")]
    pub fn nats(
        self,
        adjust: impl Fn(crate::rpc::nats::Server) -> crate::rpc::nats::Server + Send + Sync + 'static,
    ) -> Self {
        Self {
            nats: Box::new(adjust),
            ..self
        }
    }

    hooks! {
        /// Runs before any command. An error stops it.
        before_command: BeforeCommand;
        /// Runs after any command that was started, whether or not it failed.
        after_command: AfterCommand;
        /// Runs when `serve` has built the services, before it listens. An error stops it.
        on_startup: Startup;
        /// Runs when `serve` is taking calls.
        on_ready: Ready;
        /// Runs when `serve` has drained its calls.
        on_shutdown: Shutdown;
    }

    /// Runs the command in the process's arguments, on a runtime of its own.
    ///
    /// The code is 0 for success, 1 for a failure and 2 for a wrong call.
    pub fn run(self) -> ExitCode {
        let runtime = match tokio::runtime::Runtime::new() {
            Ok(runtime) => runtime,
            Err(error) => return report(&error),
        };
        let code = runtime.block_on(self.run_from(std::env::args_os()));
        // Work that outlasted the drain must not hold up the exit.
        runtime.shutdown_background();
        code
    }

    /// Does the same as [`run`](Self::run) on the caller's runtime. `args` start with the program's name.
    pub async fn run_from(self, args: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
        let mut adopted = Adopted::default();
        let command = match commands::tree(&self) {
            Ok(command) => adopted.rename(&self, command),
            Err(error) => return report(&error),
        };
        let matches = match command.try_get_matches_from(args.into_iter().map(Into::into)) {
            Ok(matches) => matches,
            Err(error) => {
                let _ = error.print();
                return ExitCode::from(if error.use_stderr() { 2 } else { 0 });
            }
        };
        match self
            .execute(Context::new(matches, &adopted), &adopted)
            .await
        {
            Ok(()) => ExitCode::SUCCESS,
            Err(error) => report(&error),
        }
    }

    async fn execute(&self, mut context: Context, adopted: &Adopted) -> Result<(), BoxError> {
        let target = commands::target(self, context.command());
        logging::start(context.matches(), matches!(target, Target::Serve));
        adopted.warn();
        self.hooks.run(Moment::BeforeCommand, &context).await?;
        let outcome = match target {
            Target::Serve => serve::serve(self, &mut context).await,
            Target::Method(offer, index) => {
                invoke::invoke(self, offer, index, context.matches()).await
            }
            Target::Own => Ok(()),
        };
        context.has_failed = outcome.is_err();
        outcome.and(self.hooks.run(Moment::AfterCommand, &context).await)
    }
}

fn report(error: &dyn fmt::Display) -> ExitCode {
    use std::io::Write;
    let _ = writeln!(
        std::io::stderr(),
        "error: {}",
        crate::read::sources::cli::printable_lines(&error.to_string())
    );
    ExitCode::FAILURE
}

impl fmt::Debug for App {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("App")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}
