//! What `serve` is told by its flags, by the table `[serve]` and by its variables.

use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches};
use serde::Deserialize;

use super::BoxError;
use super::invoke::flag;
use crate::model::describe::Loadable;
use crate::model::schema::{Builder, Declaration, Kind, Type};
use crate::model::types::{ConfigPath, Duration};
use crate::read::sources::{DEFAULT_MAX_SIZE, read_file};
use crate::rpc::listener;

/// The table, with only the keys that are set.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Table {
    host: Option<String>,
    port: Option<u16>,
    http_port: Option<u16>,
    cors_origins: Vec<String>,
    tls_cert: Option<ConfigPath>,
    tls_key: Option<ConfigPath>,
    tls_client_ca: Option<ConfigPath>,
    nats: Option<String>,
    nats_credentials: Option<ConfigPath>,
    nats_ca: Option<ConfigPath>,
    drain_timeout: Option<Duration>,
    head_timeout: Option<Duration>,
    body_timeout: Option<Duration>,
    idle_timeout: Option<Duration>,
}

impl Table {
    /// A program knows only the keys of the features that it has.
    pub fn describe(builder: &mut Builder) -> Type {
        let id = builder.reserve_table();
        let mut table = Declaration::default();
        table.field("host", Option::<String>::describe(builder));
        table.field("port", Option::<u16>::describe(builder));
        for key in ["tls_cert", "tls_key", "tls_client_ca"] {
            table.field(key, Option::<ConfigPath>::describe(builder));
        }
        for key in [
            "drain_timeout",
            "head_timeout",
            "body_timeout",
            "idle_timeout",
        ] {
            table.field(key, Option::<Duration>::describe(builder));
        }
        if cfg!(feature = "http") {
            table.field("http_port", Option::<u16>::describe(builder));
            table.field(
                "cors_origins",
                Vec::<String>::describe(builder).optional(true),
            );
        }
        if cfg!(feature = "nats") {
            // The address may have a password in it.
            table
                .field("nats", Option::<String>::describe(builder))
                .ty
                .secret = true;
            for key in ["nats_credentials", "nats_ca"] {
                table.field(key, Option::<ConfigPath>::describe(builder));
            }
        }
        builder.define_table(id, table);
        Kind::Table(id).into()
    }
}

pub struct Settings {
    pub host: String,
    pub port: u16,
    /// Beside NATS, gRPC is served only if someone has said where.
    pub has_address: bool,
    #[cfg_attr(not(feature = "http"), expect(dead_code))]
    pub rest: RestSettings,
    #[cfg_attr(not(feature = "nats"), expect(dead_code))]
    pub nats: Option<NatsSettings>,
    pub drain_timeout: std::time::Duration,
    pub listener: listener::Settings,
}

#[cfg_attr(not(feature = "http"), expect(dead_code))]
pub struct RestSettings {
    pub port: Option<u16>,
    pub cors_origins: Vec<String>,
}

#[cfg_attr(not(feature = "nats"), expect(dead_code))]
pub struct NatsSettings {
    pub address: String,
    pub credentials: Option<PathBuf>,
    pub ca: Option<PathBuf>,
}

/// The value of a flag that a program may have taken for itself. This type tells ours from its own.
#[derive(Clone)]
struct Ours<T>(T);

#[cfg(feature = "http")]
pub fn http_port_arg() -> Arg {
    flag(
        "http-port",
        "PORT",
        "Serves REST too, on this port; 0 picks a free one",
    )
    .value_parser(|text: &str| text.parse::<u16>().map(Ours))
}

fn file_arg(name: &'static str, help: &'static str) -> Arg {
    flag(name, "FILE", help).value_parser(|text: &str| Ok::<_, BoxError>(Ours(PathBuf::from(text))))
}

/// Those of `serve` that give way to any other flag.
pub fn last_args() -> Vec<Arg> {
    let mut args = vec![file_arg(
        "tls-client-ca",
        "Has each client show a certificate that one of these has signed",
    )];
    if cfg!(feature = "http") {
        let origin = flag(
            "cors-origin",
            "ORIGIN",
            "Lets the web pages of this origin call REST; may be repeated",
        );
        args.push(
            origin
                .action(ArgAction::Append)
                .value_parser(|text: &str| text.parse::<String>().map(Ours)),
        );
    }
    args.extend(nats_args());
    args
}

/// Those beside `--nats`, for `serve` and for a call alike.
pub fn nats_args() -> Vec<Arg> {
    if !cfg!(feature = "nats") {
        return Vec::new();
    }
    vec![
        file_arg(
            "nats-credentials",
            "Signs in to NATS with this .creds file or nkey seed",
        ),
        file_arg(
            "nats-ca",
            "Uses TLS with NATS, and trusts the certificates in this PEM file",
        ),
    ]
}

/// The value of a flag that was typed.
fn given<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Option<T> {
    let Ok(Some(value)) = matches.try_get_one::<T>(name) else {
        return None;
    };
    if matches.value_source(name) == Some(ValueSource::CommandLine) {
        Some(value.clone())
    } else {
        None
    }
}

fn ours<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Option<T> {
    given(matches, name).map(|Ours(value)| value)
}

fn path(key: Option<&ConfigPath>) -> Option<PathBuf> {
    key.map(|path| path.as_path().to_owned())
}

fn duration(key: &str, value: Option<Duration>) -> Result<Option<std::time::Duration>, BoxError> {
    let Some(value) = value else { return Ok(None) };
    Ok(Some(
        value
            .try_into()
            .map_err(|why| format!("serve.{key}: {why}"))?,
    ))
}

fn limit(key: &str, value: Option<Duration>) -> Result<Option<std::time::Duration>, BoxError> {
    let limit = duration(key, value)?;
    if limit.is_some_and(|limit| limit.is_zero()) {
        return Err(format!("serve.{key}: a limit of zero would end every request").into());
    }
    Ok(limit)
}

/// Reads the file that the setting `key` names.
fn read_setting(key: &str, file: &Path) -> Result<Vec<u8>, BoxError> {
    let problem = match read_file(file, DEFAULT_MAX_SIZE) {
        Ok(bytes) => return Ok(bytes),
        Err(problem) => problem,
    };
    // Someone may have given the key itself in place of its file's name, and it must not be shown.
    let name = file.to_string_lossy();
    let has_extension = file
        .extension()
        .is_some_and(|extension| extension.len() <= 8);
    if has_extension && !name.contains(char::is_control) && !name.contains("---") {
        return Err(format!("{name}: {} ({key})", problem.message()).into());
    }
    Err(format!("{key} takes the name of a file, and its value names none that can be read").into())
}

impl Settings {
    /// A flag that was typed beats the table, which beats the flag's default.
    pub fn new(table: Table, matches: &ArgMatches) -> Result<Self, BoxError> {
        let host = given(matches, "host").or(table.host.clone());
        let port = given(matches, "port").or(table.port);
        let drain_timeout =
            given(matches, "drain-timeout").or(duration("drain_timeout", table.drain_timeout)?);
        let cors_origins = match matches.try_get_many::<Ours<String>>("cors-origin") {
            Ok(Some(origins)) => origins.map(|Ours(origin)| origin.clone()).collect(),
            _ => table.cors_origins.clone(),
        };
        Ok(Self {
            has_address: host.is_some() || port.is_some(),
            host: host
                .or(matches.get_one("host").cloned())
                .unwrap_or_default(),
            port: port
                .or(matches.get_one("port").copied())
                .unwrap_or_default(),
            drain_timeout: drain_timeout
                .or(matches.get_one("drain-timeout").copied())
                .unwrap_or_default(),
            rest: RestSettings {
                port: ours(matches, "http-port").or(table.http_port),
                cors_origins,
            },
            nats: NatsSettings::new(&table, matches),
            listener: listener_settings(&table, matches)?,
        })
    }

    /// An operator who names a CA must be able to rely on it, whatever the program's code has set.
    pub fn impose_client_ca(&self, of_server: &mut listener::Settings) {
        if let Some(roots) = &self.listener.client_roots {
            of_server.client_roots = Some(roots.clone());
        }
    }
}

fn listener_settings(table: &Table, matches: &ArgMatches) -> Result<listener::Settings, BoxError> {
    let mut settings = listener::Settings::default();
    let chain = given(matches, "tls-cert").or(path(table.tls_cert.as_ref()));
    let key = given(matches, "tls-key").or(path(table.tls_key.as_ref()));
    match (chain, key) {
        (Some(chain), Some(key)) => {
            settings.identity = Some(listener::Identity {
                chain: read_setting("tls_cert", &chain)?,
                key: read_setting("tls_key", &key)?,
            });
        }
        (None, None) => {}
        _ => {
            return Err("serve.tls_cert and serve.tls_key go together, and only one is set".into());
        }
    }
    let client_ca = ours(matches, "tls-client-ca").or(path(table.tls_client_ca.as_ref()));
    if let Some(file) = client_ca {
        settings.client_roots = Some(read_setting("tls_client_ca", &file)?);
    }

    let timeouts = &mut settings.timeouts;
    timeouts.head = limit("head_timeout", table.head_timeout)?.unwrap_or(timeouts.head);
    timeouts.body = limit("body_timeout", table.body_timeout)?.unwrap_or(timeouts.body);
    timeouts.idle = limit("idle_timeout", table.idle_timeout)?.unwrap_or(timeouts.idle);
    Ok(settings)
}

impl NatsSettings {
    /// `None` if nothing names a NATS server.
    pub fn new(table: &Table, matches: &ArgMatches) -> Option<Self> {
        if !cfg!(feature = "nats") {
            return None;
        }
        Some(Self {
            address: given(matches, "nats").or(table.nats.clone())?,
            credentials: ours(matches, "nats-credentials")
                .or(path(table.nats_credentials.as_ref())),
            ca: ours(matches, "nats-ca").or(path(table.nats_ca.as_ref())),
        })
    }

    #[cfg(feature = "nats")]
    pub async fn connect(&self) -> Result<async_nats::Client, BoxError> {
        let mut options = async_nats::ConnectOptions::new();
        if let Some(file) = &self.credentials {
            let unusable = || {
                format!(
                    "{}: this is no .creds file and no nkey seed",
                    file.display()
                )
            };
            let text = read_setting("nats_credentials", file)?;
            let text = String::from_utf8(text).map_err(|_| unusable())?;
            options = match text.trim() {
                seed if seed.starts_with("SU") => options.nkey(seed.to_owned()),
                // The parser's own error may quote the file.
                _ => options.credentials(&text).map_err(|_| unusable())?,
            };
        }
        if let Some(file) = &self.ca {
            // This names the file if it is missing, which async-nats would not.
            read_setting("nats_ca", file)?;
            options = options
                .add_root_certificates(file.clone())
                .require_tls(true);
        }
        Ok(crate::rpc::nats::connect_with(&self.address, options).await?)
    }
}
