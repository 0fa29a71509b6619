//! The program's own code, run around a command.

use std::fmt;
use std::net::SocketAddr;
use std::sync::Arc;

use clap::ArgMatches;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;

use super::BoxError;
use super::adopted::Adopted;

/// What a hook is told.
#[derive(Clone)]
pub struct Context {
    command: String,
    matches: Arc<ArgMatches>,
    pub(super) address: Option<SocketAddr>,
    pub(super) http_address: Option<SocketAddr>,
    pub(super) has_failed: bool,
}

impl Context {
    pub(super) fn new(mut matches: ArgMatches, adopted: &Adopted) -> Self {
        let mut names = Vec::new();
        while let Some((name, inner)) = matches.remove_subcommand() {
            names.push(adopted.own_name(&names.join(" "), name));
            matches = inner;
        }
        Self {
            command: names.join(" "),
            matches: Arc::new(matches),
            address: None,
            http_address: None,
            has_failed: false,
        }
    }

    /// The command, such as `serve` or `user-service get`. A name from proto-cli's options does not change it.
    pub fn command(&self) -> &str {
        &self.command
    }

    /// The command's flags, with the global ones.
    pub fn matches(&self) -> &ArgMatches {
        &self.matches
    }

    /// Where gRPC is served, once it is.
    pub fn local_addr(&self) -> Option<SocketAddr> {
        self.address
    }

    /// Where REST is served, once it is.
    pub fn http_addr(&self) -> Option<SocketAddr> {
        self.http_address
    }

    /// After a command, whether it failed.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }
}

/// Shows no flag, since one may be a secret.
impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("command", &self.command)
            .finish_non_exhaustive()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Moment {
    BeforeCommand,
    AfterCommand,
    Startup,
    Ready,
    Shutdown,
}

type Hook = dyn Fn(Context) -> BoxFuture<'static, Result<(), BoxError>> + Send + Sync;

#[derive(Default)]
pub struct Hooks {
    all: Vec<(Moment, Box<Hook>)>,
    pub unwinds: bool,
}

impl Hooks {
    pub fn add<F>(&mut self, moment: Moment, hook: impl Fn(Context) -> F + Send + Sync + 'static)
    where
        F: Future<Output = Result<(), BoxError>> + Send + 'static,
    {
        self.all
            .push((moment, Box::new(move |context| hook(context).boxed())));
    }

    pub async fn run(&self, now: Moment, context: &Context) -> Result<(), BoxError> {
        let mut due: Vec<_> = self
            .all
            .iter()
            .filter(|(moment, _)| *moment == now)
            .collect();
        if self.unwinds && matches!(now, Moment::AfterCommand | Moment::Shutdown) {
            due.reverse();
        }
        for (_, hook) in due {
            hook(context.clone()).await?;
        }
        Ok(())
    }
}
