//! Field masks: what the paths of a caller's mask name, and the mask that a `PATCH` implies.

use super::routes::Route;
use super::{field_named, shape_of};
use crate::data::proto_json::parts::Part;
use crate::data::wire::decoder::WireType;
use crate::data::wire::form::Form;
use crate::data::wire::message::{FieldInfo, Shape};
use crate::data::wire::output::{put_bytes, put_delimited, put_tag};
use crate::model::tree::Node;
use crate::model::types::snake_case;
use crate::read::sources::{Format, Source};
use crate::rpc::service::{Result, Status};

/// Where a mask was written, which says how to read the key of a map in one of its paths.
#[derive(Clone, Copy)]
pub enum Written {
    /// The key is as it was sent.
    InUrl,
    /// protobuf's JSON has put the key in lowerCamel case too.
    InJson,
}

/// `path` with each field named as the schema names it. `owner` is the message that has the mask.
///
/// Nothing says which message a mask is about, so the likely ones are tried in turn.
pub fn resolve(
    route: &Route,
    owner: Option<&'static Shape>,
    path: &str,
    written: Written,
) -> String {
    let mut subjects = Vec::new();
    if let Some(field) = route.body_field() {
        subjects.extend(shape_of(field.form));
    }
    let response = shape_of(route.method().output.form);
    for message in [owner, response].into_iter().flatten() {
        for field in message.all() {
            subjects.extend(shape_of(item_of(field.form)));
        }
        subjects.push(message);
    }
    for subject in subjects {
        if let Some(resolved) = resolve_in(subject, path, written) {
            return resolved;
        }
    }
    snake_case(path)
}

fn resolve_in(subject: &'static Shape, path: &str, written: Written) -> Option<String> {
    let Some((key, rest)) = path.split_once('.') else {
        return Some(field_named(subject, path)?.name.to_owned());
    };
    let field = field_named(subject, key)?;
    if rest.is_empty() {
        return None;
    }
    let below = match (field.form, written) {
        (Form::Message(shape) | Form::Group(shape), _) => resolve_in(shape(), rest, written)?,
        (Form::List(item), _) => match rest.strip_prefix("*.") {
            Some(rest) => format!("*.{}", resolve_in(shape_of(*item)?, rest, written)?),
            None => resolve_in(shape_of(*item)?, rest, written)?,
        },
        (Form::Map(_, value), Written::InUrl) => match (split_after_key(rest), shape_of(*value)) {
            (Some((key, rest)), Some(value)) => {
                format!("{key}.{}", resolve_in(value, rest, written)?)
            }
            _ => rest.to_owned(),
        },
        (Form::Value | Form::Wrapper(Form::Map(..)), Written::InUrl) => rest.to_owned(),
        _ => snake_case(rest),
    };
    Some(format!("{}.{below}", field.name))
}

/// A map's key and what follows its dot. A key that has dots of its own is between backticks.
fn split_after_key(path: &str) -> Option<(&str, &str)> {
    let mut is_quoted = false;
    for (position, character) in path.char_indices() {
        match character {
            '`' => is_quoted = !is_quoted,
            '.' if !is_quoted => return Some((&path[..position], &path[position + 1..])),
            _ => {}
        }
    }
    None
}

/// Whether a key between backticks has a comma, which would be taken for the end of its path.
pub fn has_quoted_comma(mask: &str) -> bool {
    let mut quoted_parts = mask.split('`').skip(1).step_by(2);
    quoted_parts.any(|key| key.contains(','))
}

/// A key of a `Struct` as a part of a path. One that would mean something else goes between backticks.
fn path_part(key: &str) -> String {
    if key.is_empty() || key.contains(['.', ',', '*', '`']) {
        return format!("`{}`", key.replace('`', "``"));
    }
    key.to_owned()
}

fn item_of(form: Form) -> Form {
    if let Form::List(item) = form {
        *item
    } else {
        form
    }
}

/// The mask that is made of a body's keys, as in grpc-gateway.
#[derive(Clone, Copy)]
pub struct Implied {
    mask: &'static FieldInfo,
    subject: &'static Shape,
}

impl Implied {
    /// It takes a `PATCH` whose body is one field of a request with one mask, for which `parameters` have no path.
    pub fn of(route: &Route, parameters: &[u8]) -> Option<Self> {
        if route.rule.verb != "PATCH" {
            return None;
        }
        let subject = shape_of(route.body_field()?.form)?;
        let mut masks = shape_of(route.method().input.form)?
            .all()
            .filter(|field| matches!(field.form, Form::FieldMask));
        let (Some(mask), None) = (masks.next(), masks.next()) else {
            return None;
        };
        let is_given = |part: &Part<'_>| part.tag.number == mask.number && !part.bytes.is_empty();
        if Part::all(parameters).ok()?.iter().any(is_given) {
            return None;
        }
        Some(Self { mask, subject })
    }

    /// The request's mask field as protobuf. `body` is JSON that has been found to fit.
    pub fn encode(self, body: &str) -> Result<Vec<u8>> {
        let source = Source::new("the body", body, Some(Format::Json));
        let parsed = source.parse(0);
        if let Some(problem) = parsed.problems.first() {
            return Err(Status::invalid(&problem.clone().into()));
        }
        let mut paths = paths_of(Some(self.subject), &parsed.root);
        paths.sort();
        let mut field = Vec::new();
        put_tag(&mut field, self.mask.number, WireType::Delimited);
        put_delimited(&mut field, |mask| {
            for path in &paths {
                put_bytes(mask, 1, path.as_bytes());
            }
        });
        Ok(field)
    }
}

/// The path of each leaf of `object`, which is a message of `shape`, or else a `Struct`. A list and a map are leaves.
fn paths_of(shape: Option<&'static Shape>, object: &Node<'_>) -> Vec<String> {
    let mut paths = Vec::new();
    for entry in object.entries() {
        let field = shape.and_then(|shape| field_named(shape, &entry.key));
        let name = match field {
            Some(field) => field.name.to_owned(),
            None => path_part(&entry.key),
        };
        let below = match field.map(|field| field.form) {
            Some(Form::Message(inner) | Form::Group(inner)) => paths_of(Some(inner()), &entry.node),
            None | Some(Form::Value | Form::Wrapper(Form::Map(..))) => paths_of(None, &entry.node),
            Some(_) => Vec::new(),
        };
        if below.is_empty() {
            paths.push(name.clone());
        }
        paths.extend(below.iter().map(|path| format!("{name}.{path}")));
    }
    paths
}
