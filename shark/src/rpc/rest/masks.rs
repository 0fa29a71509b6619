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
    let mut subjects: Vec<_> = route
        .body_field()
        .and_then(|field| shape_of(field.form))
        .into_iter()
        .collect();
    for message in [owner, shape_of(route.method().output.form)]
        .into_iter()
        .flatten()
    {
        subjects.extend(
            message
                .all()
                .filter_map(|field| shape_of(item_of(field.form))),
        );
        subjects.push(message);
    }
    let resolved = subjects
        .into_iter()
        .find_map(|subject| resolve_in(subject, path, written));
    resolved.unwrap_or_else(|| snake_case(path))
}

fn resolve_in(subject: &'static Shape, path: &str, written: Written) -> Option<String> {
    let (key, rest) = path.split_once('.').unwrap_or((path, ""));
    let field = field_named(subject, key)?;
    if rest.is_empty() {
        return Some(field.name.to_owned()).filter(|_| key == path);
    }
    let below = match (field.form, written) {
        (Form::Message(shape) | Form::Group(shape), _) => resolve_in(shape(), rest, written)?,
        (Form::List(item), _) => match rest.strip_prefix("*.") {
            Some(rest) => format!("*.{}", resolve_in(shape_of(*item)?, rest, written)?),
            None => resolve_in(shape_of(*item)?, rest, written)?,
        },
        (Form::Map(_, value), Written::InUrl) => match (rest.split_once('.'), shape_of(*value)) {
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
        let subject = shape_of(
            route
                .body_field()
                .filter(|_| route.rule.verb == "PATCH")?
                .form,
        )?;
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
        let name = field.map_or(&*entry.key, |field| field.name);
        let below = match field.map(|field| field.form) {
            Some(Form::Message(inner) | Form::Group(inner)) => paths_of(Some(inner()), &entry.node),
            None | Some(Form::Value | Form::Wrapper(Form::Map(..))) => paths_of(None, &entry.node),
            Some(_) => Vec::new(),
        };
        if below.is_empty() {
            paths.push(name.to_owned());
        }
        paths.extend(below.iter().map(|path| format!("{name}.{path}")));
    }
    paths
}
