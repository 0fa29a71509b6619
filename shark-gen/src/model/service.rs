//! Services, with their options for the command line and for NATS.

use std::collections::BTreeMap;
use std::time::Duration;

use prost_reflect::{MethodDescriptor, ServiceDescriptor};
use shark::__dynamic::schema::{Kind, Type};
use shark::__dynamic::text::quoted;

use super::context::Context;
use crate::error::schema_problem;
use crate::parse::{Options, Place};

pub struct Service {
    pub descriptor: ServiceDescriptor,
    pub doc: String,
    pub command: Options,
    pub nats: Nats,
    pub methods: Vec<Method>,
}

pub struct Method {
    pub descriptor: MethodDescriptor,
    pub doc: String,
    pub command: Options,
    pub nats: Nats,
    pub input: Type,
    pub output: Type,
}

impl Method {
    /// Implementations that were written when such a method was left out must still compile.
    pub fn has_well_known_type(&self) -> bool {
        [&self.input, &self.output].iter().any(|ty| !matches!(ty.kind, Kind::Table(_)))
    }
}

/// Our NATS options, and where they are silent, protoc-gen-nats-micro's, which have the same names.
pub struct Nats {
    ours: Options,
    theirs: Options,
    pub timeout: Option<Duration>,
}

impl Nats {
    pub fn text(&self, name: &str) -> Option<String> {
        self.ours.text(name).or_else(|| self.theirs.text(name))
    }

    pub fn flag(&self, name: &str) -> bool {
        self.ours.flag(name) || self.theirs.flag(name)
    }

    pub fn metadata(&self) -> BTreeMap<String, String> {
        self.theirs.pairs("metadata").into_iter().chain(self.ours.pairs("metadata")).collect()
    }

    pub fn error_codes(&self) -> Vec<String> {
        let mut codes = self.ours.texts("error_codes");
        for code in self.theirs.texts("error_codes") {
            codes.extend((!codes.contains(&code)).then_some(code));
        }
        codes
    }
}

impl Context<'_> {
    pub fn service(&mut self, descriptor: ServiceDescriptor) -> Service {
        let (file, options) = (descriptor.parent_file(), Options::new(descriptor.options()));
        let (ours, place) =
            (options.extension("shark.idl.shark_service"), Place::new(file.clone(), descriptor.path()).part(&[3]));
        let nats = self.nats(ours.message("nats"), options.extension("natsmicro.service"), &place);
        let codes = nats.error_codes();
        for (position, code) in codes.iter().enumerate() {
            if code.is_empty()
                || !code.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
                || codes[..position].contains(code)
            {
                let problem = schema_problem(format!("{} cannot be an error code", quoted(code)));
                self.error(&place, problem.with_fix("list each once, in letters, digits and underscores"));
            }
        }
        let methods = descriptor.methods().map(|method| self.method(method)).collect();
        Service { doc: self.doc(&file, descriptor.path()), command: ours.message("command"), nats, methods, descriptor }
    }

    fn method(&mut self, descriptor: MethodDescriptor) -> Method {
        let (file, options) = (descriptor.parent_file(), Options::new(descriptor.options()));
        let (ours, place) = (options.extension("shark.idl.shark_method"), Place::new(file.clone(), descriptor.path()));
        Method {
            nats: self.nats(ours.message("nats"), options.extension("natsmicro.endpoint"), &place.part(&[4])),
            doc: self.doc(&file, descriptor.path()),
            command: ours.message("command"),
            input: self.message_type(&descriptor.input()),
            output: self.message_type(&descriptor.output()),
            descriptor,
        }
    }

    fn nats(&mut self, ours: Options, theirs: Options, place: &Place) -> Nats {
        let part = |name| {
            theirs
                .message("timeout")
                .get(name)
                .and_then(|value| value.as_i64().or(value.as_i32().map(i64::from)))
                .unwrap_or(0)
        };
        let given = ours.text("timeout").map_or_else(
            || Ok(shark::types::Duration::new(part("seconds"), part("nanos") as i32)),
            |text| text.parse(),
        );
        let timeout = given
            .and_then(Duration::try_from)
            .map_err(|why| self.error(place, schema_problem(format!("timeout: {why}"))));
        Nats { ours, theirs, timeout: timeout.ok().filter(|timeout| !timeout.is_zero()) }
    }
}
