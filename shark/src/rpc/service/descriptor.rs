//! What a schema says of a service. Generated code builds it.

use std::fmt;

use super::message::MessageType;
use super::{HttpRule, NatsOptions, Payload, StoreOptions};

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
    pub(crate) config: Option<&'static str>,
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
    pub(crate) stores: Vec<StoreOptions>,
    pub(crate) http: Vec<HttpRule>,
    pub(crate) input: MessageType,
    pub(crate) output: MessageType,
}

/// How a service or a method appears on the command line, where its name and comment will not do.
#[must_use]
#[derive(Clone, Debug, Default)]
pub struct CommandOptions {
    pub(crate) name: Option<&'static str>,
    pub(crate) adopted_name: Option<&'static str>,
    pub(crate) is_local_only: bool,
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
            config: None,
        }
    }

    /// Adds a method.
    pub fn with_method(mut self, method: Method) -> Self {
        self.methods.push(Method {
            path: format!("/{}/{}", self.name, method.name),
            ..method
        });
        self
    }

    /// Sets the encoded `FileDescriptorSet` that gRPC's reflection serves.
    pub fn with_files(self, files: &'static [u8]) -> Self {
        Self { files, ..self }
    }

    /// Names the message that is its config. An app then also reads that where proto-cli keeps it.
    pub fn with_config(self, message: &'static str) -> Self {
        Self {
            config: Some(message),
            ..self
        }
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
            stores: Vec::new(),
            http: Vec::new(),
            input,
            output,
        }
    }

    /// Has a NATS server keep each response in a store.
    pub fn with_store(mut self, store: StoreOptions) -> Self {
        self.stores.push(store);
        self
    }

    /// Adds a way to reach it over REST. With none it is `POST /package.Service/Method`.
    pub fn with_http(mut self, rule: HttpRule) -> Self {
        self.http.push(rule);
        self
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
        Self {
            name: Some(name),
            ..self
        }
    }

    /// The name that help shows. The other still works, and this one gives way if it is taken.
    pub fn adopted_name(self, name: &'static str) -> Self {
        Self {
            adopted_name: Some(name),
            ..self
        }
    }

    /// The method's command calls no server.
    pub fn local_only(self) -> Self {
        Self {
            is_local_only: true,
            ..self
        }
    }

    /// The line in a list of commands.
    pub fn description(self, text: &'static str) -> Self {
        Self {
            description: Some(text),
            ..self
        }
    }

    /// The text at the top of `--help`.
    pub fn long_description(self, text: &'static str) -> Self {
        Self {
            long_description: Some(text),
            ..self
        }
    }

    /// The usage line.
    pub fn usage(self, text: &'static str) -> Self {
        Self {
            usage: Some(text),
            ..self
        }
    }
}
