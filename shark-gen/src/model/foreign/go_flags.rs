//! protoc-gen-go-flags's options.

use prost_reflect::{FieldDescriptor, Value as Proto};
use shark::__dynamic::schema::{Flag, Kind, Type};
use shark::__dynamic::text::{from_hex, quoted, string_end};
use shark::__dynamic::tree::{Node, Span, Value};

use super::{Adopted, FLAGS_FIELD, FLAGS_OFF, go_time};
use crate::model::context::Context;
use crate::model::defaults;
use crate::parse::Options;

/// Every format of a map is read, whichever `format` names.
const READ: [&str; 12] = [
    "disabled",
    "name",
    "short",
    "usage",
    "hidden",
    "deprecated",
    "deprecated_usage",
    "default",
    "encoding",
    "formats",
    "format",
    "nested",
];
const HEX: i32 = 2;

impl Context<'_> {
    /// A field that has no flag in Go has a hidden one here, so that a command line that used it
    /// still works.
    pub(super) fn go_flags(&mut self, field: &FieldDescriptor, ty: &Type, adopted: &mut Adopted) {
        let mut theirs = Options::new(field.options()).extension(FLAGS_FIELD);
        let mut path = format!("({FLAGS_FIELD})");
        while let Some(kind) = theirs.names().pop()
            && theirs.declares("int32")
        {
            (theirs, path) = (theirs.message(&kind), format!("{path}.{kind}"));
        }
        adopted.is_nested = theirs.flag("nested");
        let is_off = theirs.flag("disabled") || (theirs.declares("nested") && !adopted.is_nested);
        if is_off || Options::new(field.parent_message().options()).extension_flag(FLAGS_OFF) {
            *adopted = Adopted {
                flag: Flag {
                    hidden: true,
                    ..Flag::default()
                },
                ..Adopted::default()
            };
            return;
        }
        for name in theirs
            .names()
            .into_iter()
            .filter(|name| !READ.contains(&name.as_str()))
        {
            self.field_warning(
                field,
                &[8],
                format!("the option {path}.{name} has no effect in Shark"),
            );
        }
        let mut formats = Vec::new();
        for layout in theirs.texts("formats") {
            match go_time::formats(&layout) {
                Some(more) => formats.extend(more.into_iter().map(Into::into)),
                None => self.field_warning(
                    field,
                    &[8],
                    format!("in {path}.formats, {} is no form of time", quoted(&layout)),
                ),
            }
        }
        adopted.flag = Flag {
            name: theirs.text("name").map(Into::into),
            short: self.short_flag(field, theirs.text("short")),
            usage: theirs.text("usage").map(Into::into),
            deprecated: if theirs.flag("deprecated") {
                Some(theirs.text("deprecated_usage").unwrap_or_default().into())
            } else {
                None
            },
            hidden: theirs.flag("hidden"),
            hex: theirs.number("encoding") == Some(HEX),
            formats,
            ..Flag::default()
        };
        adopted.default = theirs
            .get("default")
            .map(|value| self.go_default(field, ty, &adopted.flag, &value));
    }

    fn go_default(
        &self,
        field: &FieldDescriptor,
        ty: &Type,
        flag: &Flag,
        value: &Proto,
    ) -> Result<Node<'static>, String> {
        let text = |text: String| Ok(Node::text(text, Span::NONE));
        match (&ty.kind, value) {
            (Kind::List(item), Proto::List(values)) => {
                let items = values
                    .iter()
                    .map(|value| self.go_default(field, item, flag, value));
                Ok(Value::List(items.collect::<Result<_, _>>()?).into())
            }
            (Kind::Map(..), Proto::String(pairs)) => {
                defaults::from_option(&self.shapes, ty, &as_toml(pairs))
            }
            (Kind::Bytes, Proto::Bytes(digits)) => match String::from_utf8_lossy(digits) {
                hex if flag.hex => text(
                    from_hex(&hex)
                        .map_err(|problem| problem.message().to_owned())?
                        .to_string(),
                ),
                base64 => text(base64.into_owned()),
            },
            (Kind::Duration, Proto::String(zero)) if zero == "0" => text("0s".to_owned()),
            (Kind::Timestamp, Proto::String(time)) => text(go_time::in_rfc3339(time)),
            (
                Kind::Bool
                | Kind::Int(_)
                | Kind::F32
                | Kind::F64
                | Kind::String
                | Kind::Parsed(_)
                | Kind::Bytes
                | Kind::Duration
                | Kind::Timestamp
                | Kind::Enum(_)
                | Kind::List(_)
                | Kind::Tuple(_)
                | Kind::Map(..)
                | Kind::Table(_)
                | Kind::Either(_)
                | Kind::Free
                | Kind::Any
                | Kind::Opaque,
                _,
            ) => match defaults::scalar(&self.shapes, ty, value, &field.kind()) {
                Some(scalar) => Ok(scalar.into_value().into()),
                None => Err("it is not a value of the field's type".to_owned()),
            },
        }
    }
}

/// A JSON object as an inline table, since a build script may have no JSON parser. Pairs stay as
/// they are.
fn as_toml(map: &str) -> String {
    if !map.trim_start().starts_with('{') {
        return map.to_owned();
    }
    let mut bytes = map.as_bytes().to_vec();
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        if byte == b':' {
            bytes[at] = b'=';
        }
        at = if byte == b'"' {
            string_end(&bytes, at)
        } else {
            at + 1
        };
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
