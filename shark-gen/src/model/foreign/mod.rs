//! Other tools' options. Each is found here by its full name, and read into Shark's own model.
//!
//! A declaration's options come in, and rules, flags and service settings go out. `validate` reads
//! protovalidate's and protoc-gen-validate's, with `standard_rules` and `cel`. `go_flags`,
//! `proto_cli`, `nats_micro` and `http` each read one tool's. `unread` warns of those that have no
//! effect.

mod cel;
mod go_flags;
mod go_time;
mod http;
mod nats_micro;
mod proto_cli;
mod standard_rules;
mod unread;
mod validate;

/// protovalidate.
const BUF_FIELD: &str = "buf.validate.field";
const BUF_MESSAGE: &str = "buf.validate.message";
const BUF_PREDEFINED: &str = "buf.validate.predefined";
const BUF_ONEOF: &str = "buf.validate.oneof";

/// protoc-gen-validate.
const PGV_FIELD: &str = "validate.rules";
const PGV_MESSAGE_OFF: [&str; 2] = ["validate.disabled", "validate.ignored"];
const PGV_ONEOF_REQUIRED: &str = "validate.required";

/// protoc-gen-go-flags.
const FLAGS_FIELD: &str = "flags.value";
const FLAGS_OFF: &str = "flags.disabled";
/// Every message has flags here, so this asks for nothing more.
const FLAGS_ALLOW_EMPTY: &str = "flags.allow_empty";

/// proto-cli, which has had two packages.
const CLI_SERVICE: [&str; 2] = ["cli.v1.service", "cli.service"];
const CLI_CONFIG: [&str; 2] = ["cli.v1.service_config", "cli.service_config"];
const CLI_METHOD: [&str; 2] = ["cli.v1.command", "cli.command"];
const CLI_FIELD: [&str; 2] = ["cli.v1.flag", "cli.flag"];
const CLI_ENUM_VALUE: [&str; 2] = ["cli.v1.enum_value", "cli.enum_value"];

/// protoc-gen-nats-micro.
const MICRO_SERVICE: &str = "natsmicro.service";
const MICRO_METHOD: &str = "natsmicro.endpoint";
const MICRO_KV_STORE: &str = "natsmicro.kv_store";
const MICRO_OBJECT_STORE: &str = "natsmicro.object_store";
const MICRO_CHUNKED_IO: &str = "natsmicro.chunked_io";
const MICRO_STREAM: &str = "natsmicro.stream";

/// Google's REST transcoding.
const HTTP: &str = "google.api.http";

pub use validate::is_required_oneof;

use prost_reflect::{FieldDescriptor, MessageDescriptor};
use shark::__dynamic::schema::{Flag, Type};
use shark::__dynamic::text::quoted;
use shark::__dynamic::tree::Node;

use super::context::Context;

/// What other tools' options say of a field's flag.
#[derive(Default)]
pub struct Adopted {
    pub flag: Flag,
    pub doc: Option<String>,
    /// It has not been checked.
    pub default: Option<Result<Node<'static>, String>>,
    /// The field's message is there, with its own defaults, even if nothing sets it.
    pub is_nested: bool,
}

impl Context<'_> {
    pub fn adopt(&mut self, field: &FieldDescriptor, ty: &Type) -> Adopted {
        let mut adopted = Adopted::default();
        self.go_flags(field, ty, &mut adopted);
        self.cli_flag(field, ty, &mut adopted);
        adopted.flag.adopted = adopted.flag.name.is_some() || adopted.flag.short.is_some();
        adopted
    }

    /// Neither Go tool has a flag of another shape.
    fn short_flag(&mut self, field: &FieldDescriptor, text: Option<String>) -> Option<char> {
        let text = text?;
        let letter = text
            .parse()
            .ok()
            .filter(|letter: &char| letter.is_ascii_alphanumeric() && *letter != 'h');
        if letter.is_none() {
            let message = format!(
                "the short flag {} is left out: it must be one letter or digit, and -h is the help",
                quoted(&text)
            );
            self.field_warning(field, &[8], message);
        }
        letter
    }
}

/// The field at `path`, which has dots and leads through single messages.
fn field_at(message: &MessageDescriptor, path: &str) -> Option<FieldDescriptor> {
    let Some((outer, name)) = path.rsplit_once('.') else {
        return message.get_field_by_name(path);
    };
    let outer = field_at(message, outer).filter(|field| !field.is_list() && !field.is_map())?;
    outer
        .kind()
        .as_message()
        .filter(|inner| !super::types::is_mapped(inner))?
        .get_field_by_name(name)
}
