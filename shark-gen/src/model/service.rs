//! Services, with their options for the command line, NATS and REST.

use std::collections::BTreeMap;
use std::time::Duration;

use prost_reflect::{MethodDescriptor, ServiceDescriptor};
use shark::__dynamic::schema::{Kind, Type};
use shark::__dynamic::templates::PathTemplate;
use shark::__dynamic::text::quoted;

use super::context::Context;
use crate::error::schema_problem;
use crate::parse::{Options, Place};

pub struct Service {
    pub descriptor: ServiceDescriptor,
    pub doc: String,
    pub command: Command,
    /// The full name of the message that proto-cli takes for its config.
    pub config: Option<String>,
    pub nats: Nats,
    pub methods: Vec<Method>,
}

pub struct Method {
    pub descriptor: MethodDescriptor,
    pub doc: String,
    pub command: Command,
    pub nats: Nats,
    pub stores: Vec<Store>,
    pub http: Vec<HttpRule>,
    pub input: Type,
    pub output: Type,
}

#[derive(Default)]
pub struct Command {
    pub name: Option<String>,
    pub adopted_name: Option<String>,
    pub description: Option<String>,
    pub long_description: Option<String>,
    pub usage: Option<String>,
    pub is_local_only: bool,
}

#[derive(Default)]
pub struct Nats {
    /// By the name of each one's setter.
    pub texts: Vec<(&'static str, String)>,
    pub metadata: BTreeMap<String, String>,
    pub timeout: Option<shark::types::Duration>,
    pub json: bool,
    pub skip: bool,
    pub error_codes: Vec<String>,
    pub max_in_flight: Option<u32>,
    pub has_micro_peers: bool,
}

pub struct Store {
    pub is_object: bool,
    pub bucket: String,
    pub key_template: String,
    pub ttl: Option<Duration>,
    pub description: Option<String>,
    pub history: Option<u8>,
    pub is_client_only: bool,
}

#[derive(Clone)]
pub struct HttpRule {
    pub verb: String,
    pub path: String,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub template: PathTemplate,
    pub body: Option<String>,
    pub response_body: Option<String>,
}

impl Method {
    /// Implementations that were written when such a method was left out must still compile.
    pub fn has_well_known_type(&self) -> bool {
        [&self.input, &self.output]
            .iter()
            .any(|ty| !matches!(ty.kind, Kind::Table(_)))
    }
}

impl Command {
    fn read(options: &Options) -> Self {
        let [name, description, long_description, usage] =
            ["name", "description", "long_description", "usage"].map(|name| options.text(name));
        Self {
            name,
            description,
            long_description,
            usage,
            ..Self::default()
        }
    }
}

impl Nats {
    const TEXTS: [&str; 4] = ["subject_prefix", "name", "version", "description"];

    /// Shark's options and protoc-gen-nats-micro's have the same names.
    pub(super) fn read(options: &Options, timeout: Option<shark::types::Duration>) -> Self {
        Self {
            texts: Self::TEXTS
                .into_iter()
                .filter_map(|name| Some((name, options.text(name)?)))
                .collect(),
            metadata: options.pairs("metadata").into_iter().collect(),
            timeout,
            json: options.flag("json"),
            skip: options.flag("skip"),
            error_codes: options.texts("error_codes"),
            ..Self::default()
        }
    }

    /// With the settings of `other` where it has none.
    pub(super) fn or(mut self, mut other: Self) -> Self {
        other.metadata.append(&mut self.metadata);
        for code in other.error_codes {
            if !self.error_codes.contains(&code) {
                self.error_codes.push(code);
            }
        }
        let text = |name| {
            self.texts
                .iter()
                .chain(&other.texts)
                .find(|(each, _)| *each == name)
                .cloned()
        };
        Self {
            texts: Self::TEXTS.into_iter().filter_map(text).collect(),
            metadata: other.metadata,
            timeout: self.timeout.or(other.timeout),
            json: self.json || other.json,
            skip: self.skip || other.skip,
            ..self
        }
    }
}

impl Context<'_> {
    pub fn service(&mut self, descriptor: ServiceDescriptor) -> Service {
        let file = descriptor.parent_file();
        let options = Options::new(descriptor.options());
        let ours = options.extension("shark.idl.shark_service");
        let place = Place::new(file.clone(), descriptor.path()).part(&[3]);
        self.warn_of_unread(
            &options,
            &place,
            &format!("service '{}'", descriptor.name()),
        );
        let nats = self.nats(&ours, &place, |nats| nats.adopt_for_service(&descriptor));
        for (position, code) in nats.error_codes.iter().enumerate() {
            if code.is_empty()
                || !code.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
                || nats.error_codes[..position].contains(code)
            {
                let problem = schema_problem(format!("{} cannot be an error code", quoted(code)));
                self.error(
                    &place,
                    problem.with_fix("list each once, in letters, digits and underscores"),
                );
            }
        }
        Service {
            doc: self.doc(&file, descriptor.path()),
            command: Command::read(&ours.message("command")).adopt_for_service(&descriptor),
            config: self.cli_config(&descriptor, &place),
            nats,
            methods: descriptor
                .methods()
                .map(|method| self.method(method))
                .collect(),
            descriptor,
        }
    }

    fn method(&mut self, descriptor: MethodDescriptor) -> Method {
        let file = descriptor.parent_file();
        let options = Options::new(descriptor.options());
        let ours = options.extension("shark.idl.shark_method");
        let place = Place::new(file.clone(), descriptor.path()).part(&[4]);
        self.warn_of_unread(&options, &place, &format!("method '{}'", descriptor.name()));
        Method {
            doc: self.doc(&file, descriptor.path()),
            command: Command::read(&ours.message("command")).adopt_for_method(&descriptor),
            nats: self.nats(&ours, &place, |nats| nats.adopt_for_method(&descriptor)),
            stores: self.micro_stores(&descriptor, &place),
            http: self.http_rules(&descriptor, &place),
            input: self.message_type(&descriptor.input()),
            output: self.message_type(&descriptor.output()),
            descriptor,
        }
    }

    fn nats(&mut self, ours: &Options, place: &Place, adopt: impl FnOnce(Nats) -> Nats) -> Nats {
        let ours = ours.message("nats");
        let timeout = ours.text("timeout").map(|text| text.parse()).transpose();
        let nats = adopt(Nats::read(&ours, timeout.clone().unwrap_or_default()));
        if let Err(why) = timeout.and_then(|_| nats.timeout.map(Duration::try_from).transpose()) {
            self.error(place, schema_problem(format!("timeout: {why}")));
        }
        nats
    }
}
