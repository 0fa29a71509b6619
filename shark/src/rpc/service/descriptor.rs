//! What a schema says of a service. Generated code builds it.

use std::fmt;

use super::message::MessageType;
use super::{NatsOptions, Payload};

/// A service's name, methods and options.
#[must_use]
#[derive(Clone)]
pub struct Descriptor {
    name: &'static str,
    methods: Vec<Method>,
    pub(crate) doc: &'static str,
    pub(crate) command: CommandOptions,
    pub(crate) nats: NatsOptions,
    pub(crate) files: &'static [u8],
}

/// One method of a service.
#[must_use]
#[derive(Clone)]
pub struct Method {
    name: &'static str,
    /// As gRPC has it: `/package.Service/Method`.
    pub(crate) path: String,
    pub(crate) doc: &'static str,
    pub(crate) command: CommandOptions,
    pub(crate) nats: NatsOptions,
    pub(crate) input: MessageType,
    pub(crate) output: MessageType,
}

/// How a service or a method appears on the command line, where its name and comment will not do.
#[must_use]
#[derive(Clone, Debug, Default)]
pub struct CommandOptions {
    pub(crate) name: Option<&'static str>,
    pub(crate) description: Option<&'static str>,
    pub(crate) long_description: Option<&'static str>,
    pub(crate) usage: Option<&'static str>,
}

impl Descriptor {
    /// A service with this full name, and no methods.
    pub fn new(name: &'static str) -> Self {
        Self {
            name,
            methods: Vec::new(),
            doc: "",
            command: CommandOptions::new(),
            nats: NatsOptions::new(),
            files: &[],
        }
    }

    /// Adds a method.
    pub fn with_method(mut self, method: Method) -> Self {
        self.methods.push(Method { path: format!("/{}/{}", self.name, method.name), ..method });
        self
    }

    /// Sets the encoded `FileDescriptorSet` that gRPC's reflection serves.
    pub fn with_files(self, files: &'static [u8]) -> Self {
        Self { files, ..self }
    }

    /// The full name, such as `users.UserService`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The methods, in the order of the schema.
    pub fn methods(&self) -> &[Method] {
        &self.methods
    }

    pub(crate) fn short_name(&self) -> &'static str {
        self.name.rsplit('.').next().unwrap_or_default()
    }
}

impl Method {
    /// A method that takes `I` and gives `O`.
    pub fn new<I: Payload, O: Payload>(name: &'static str) -> Self {
        let (input, output) = (MessageType::of::<I>(), MessageType::of::<O>());
        Self {
            name,
            path: String::new(),
            doc: "",
            command: CommandOptions::new(),
            nats: NatsOptions::new(),
            input,
            output,
        }
    }

    /// The name in the schema, such as `GetUser`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether it takes a stream.
    pub fn is_client_streaming(&self) -> bool {
        self.input.is_stream
    }

    /// Whether it gives a stream.
    pub fn is_server_streaming(&self) -> bool {
        self.output.is_stream
    }

    pub(crate) fn is_unary(&self) -> bool {
        !self.input.is_stream && !self.output.is_stream
    }
}

macro_rules! options {
    ($($ty:ident)+) => {$(
        impl $ty {
            /// Sets the comment, which is the command line's help.
            pub fn with_doc(self, doc: &'static str) -> Self {
                Self { doc, ..self }
            }

            /// Sets how it appears on the command line.
            pub fn with_command(self, command: CommandOptions) -> Self {
                Self { command, ..self }
            }

            /// Sets the schema's options for NATS.
            pub fn with_nats(self, nats: NatsOptions) -> Self {
                Self { nats, ..self }
            }
        }

        impl fmt::Debug for $ty {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($ty)).field(&self.name).finish()
            }
        }
    )+};
}

options!(Descriptor Method);

impl CommandOptions {
    /// Nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// The subcommand's name.
    pub fn name(self, name: &'static str) -> Self {
        Self { name: Some(name), ..self }
    }

    /// The line in a list of commands.
    pub fn description(self, text: &'static str) -> Self {
        Self { description: Some(text), ..self }
    }

    /// The text at the top of `--help`.
    pub fn long_description(self, text: &'static str) -> Self {
        Self { long_description: Some(text), ..self }
    }

    /// The usage line.
    pub fn usage(self, text: &'static str) -> Self {
        Self { usage: Some(text), ..self }
    }
}
