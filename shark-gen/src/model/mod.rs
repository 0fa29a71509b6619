//! A checked schema: descriptors, with what Shark makes of each.
//!
//! Fields hold the runtime's own [`Field`](shark::__dynamic::schema::Field), so the Rust code and
//! the schema that the command line uses come from the same data.
//!
//! Descriptors come in. `selection` picks the files, and `build` goes through their messages, enums
//! and services, with `field` for each field and `foreign` for other tools' options. Problems are
//! collected in `context`. A `Model` goes out, and `runtime` can make a schema of it.

mod build;
mod context;
mod defaults;
#[cfg(feature = "cel")]
mod expressions;
mod extensions;
mod field;
mod findings;
mod foreign;
mod nested;
mod recursion;
mod rules;
#[cfg(feature = "cel")]
mod runtime;
mod selection;
mod service;
mod types;

#[cfg(feature = "cli")]
pub use field::is_named_by_type;
pub use findings::{Finding, Severity};
use prost_reflect::{EnumDescriptor, FieldDescriptor, MessageDescriptor, OneofDescriptor};
pub use service::{Command, HttpRule, Method, Nats, Service, Store};
use shark::__dynamic::schema::{self, Builder, Rule};
#[cfg(feature = "cli")]
pub use types::is_mapped;

/// `Kind::Table` and `Kind::Enum` are indices into `messages` and `enums`.
pub struct Model {
    pub messages: Vec<Message>,
    pub enums: Vec<Enum>,
    /// Empty unless they were asked for.
    pub services: Vec<Service>,
    pub findings: Vec<Finding>,
}

/// The settings that change what a schema comes to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted {
    pub services: bool,
    /// Other tools' rules in CEL.
    pub cel: bool,
    /// An optional field with a default is an `Option`.
    pub presence: bool,
    /// Extensions are fields of the messages that they extend. No struct can hold them.
    pub extensions: bool,
}

pub struct Message {
    pub descriptor: MessageDescriptor,
    pub doc: String,
    pub members: Vec<Member>,
    /// Those across its fields.
    pub rules: Vec<Rule>,
    pub allow_unknown: bool,
}

pub enum Member {
    Field(Box<Field>),
    Oneof(Oneof),
}

pub struct Oneof {
    pub descriptor: OneofDescriptor,
    pub doc: String,
    pub required: bool,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub descriptor: FieldDescriptor,
    pub spec: schema::Field,
    /// The Rust type is an `Option`. A validation rule can still require the key.
    pub is_option: bool,
    /// The default or suggestion is one that the schema declares, not the type's zero value.
    pub has_declared_value: bool,
    /// Its message is there, with that message's defaults, even if nothing sets it.
    pub is_nested: bool,
    /// The field leads back to its own message.
    pub is_boxed: bool,
    /// A rule refuses an enum number that the schema does not have.
    pub is_defined_only: bool,
}

pub struct Enum {
    pub descriptor: EnumDescriptor,
    pub doc: String,
    /// One for each number, in the order of declaration. Later names for a number are its aliases.
    pub values: Vec<(i32, schema::EnumValue)>,
    pub repr: Option<&'static str>,
}

impl Field {
    /// What the field is when a message's bytes do not have it.
    #[cfg(feature = "cli")]
    pub fn zero(&self, schema: &shark::Schema) -> shark::__dynamic::tree::Node<'static> {
        defaults::from_descriptor(schema, &self.spec.ty, &self.descriptor)
    }
}

impl Member {
    pub fn name(&self) -> &str {
        match self {
            Self::Field(field) => field.descriptor.name(),
            Self::Oneof(oneof) => oneof.descriptor.name(),
        }
    }

    pub fn fields(&self) -> &[Field] {
        match self {
            Self::Field(field) => std::slice::from_ref(field),
            Self::Oneof(oneof) => &oneof.fields,
        }
    }
}

impl Message {
    pub fn holds_any(&self) -> bool {
        self.fields().any(|field| {
            matches!(
                field.spec.ty.element().unwrap_or(&field.spec.ty).kind,
                schema::Kind::Any
            )
        })
    }

    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.members.iter().flat_map(Member::fields)
    }
}

fn builder_with(enums: &[Enum]) -> Builder {
    let mut builder = Builder::default();
    for Enum {
        descriptor, values, ..
    } in enums
    {
        let values = values.iter().map(|(_, value)| value.clone()).collect();
        builder.add_enum(schema::Enum {
            name: descriptor.full_name().to_owned().into(),
            values,
            open: false,
        });
    }
    builder
}
