//! Turns one value and the route to it into a tree, which is then merged as a file's is.

use super::{Dialect, Merger, Respeller};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::Step;
use crate::model::schema::{Kind, Place, Route, Schema, Type};
use crate::model::tree::{Entry, Mark, Node, Span, Value};
use crate::read::Problems;
use crate::read::parse::{from_text, from_text_alone, from_text_like, parse_inline};
use crate::read::verify::is_readable;

/// The value of `texts` at the end of `route`. A repeated flag adds to a list or a map.
pub fn read_texts<'a>(
    schema: &'a Schema,
    route: &Route<'_>,
    texts: &[String],
    span: Span,
    problems: &mut Problems,
) -> Result<Node<'a>, Problem> {
    let forms = route.end.forms(schema);
    let collection = forms
        .iter()
        .find(|form| texts.len() > 1 && form.ty.element().is_some());
    let ty = collection.map_or(route.end.ty, |form| form.ty);
    let mut whole = Node::from(Value::Null);
    for text in texts {
        let mut part = read_text(schema, Place { ty, ..route.end }, text, span)?;
        Respeller {
            path: route.path.clone(),
            ..Respeller::new(schema, Dialect::Toml, problems)
        }
        .run(ty, &mut part);
        Merger {
            schema,
            layer: span.source,
        }
        .merge(Some(ty), &mut whole, part, true);
    }
    Ok(whole)
}

/// `text` as a value for `place`. Where only serde knows the type, it is that of the value which is there.
pub fn read_text(
    schema: &Schema,
    place: Place<'_>,
    text: &str,
    span: Span,
) -> Result<Node<'static>, Problem> {
    let is_untyped =
        matches!(place.ty.kind, Kind::Free) || place.ty.is_buffered || place.ty.takes_null;
    let alike = match place.node {
        Some(node) if is_untyped => from_text_like(node, text, span),
        // An untagged enum may take a string too, which would keep the other variants out of reach.
        None if place.ty.is_buffered => from_text_alone(text, span),
        _ => None,
    };
    match alike.filter(|alike| is_readable(schema, place.ty, alike)) {
        Some(alike) => Ok(alike),
        None => from_text(schema, place.ty, text, span),
    }
}

/// What else `text` may mean than `node`, where nothing but a reading of the whole config can tell.
pub fn other_reading(ty: &Type, text: &str, node: &Node<'_>) -> Option<Node<'static>> {
    if !matches!(ty.kind, Kind::Opaque) || ty.reader.is_some_and(|reader| reader.probe.is_some()) {
        return None;
    }
    match node.as_str() {
        Some(_) => parse_inline(text.trim())
            .filter(|literal| literal.as_str().is_none())
            .map(|literal| literal.detached(node.span)),
        None => Some(Node::text(text.to_owned(), node.span)),
    }
}

/// A root that has `value` at the end of `route`.
pub fn piece<'a>(
    merger: &mut Merger<'a>,
    route: &Route<'_>,
    value: Node<'a>,
    span: Span,
) -> Result<Node<'a>, Problem> {
    // Only the value can be a secret, and not the tables around it.
    let (mut piece, span) = (
        value,
        Span::new(span.source, span.start as usize..span.start as usize),
    );
    let mut mark = Mark::Plain;
    for (place, step) in route.through.iter().zip(&route.path.0).rev() {
        let value = match step {
            Step::Key(key) => {
                let mut entry = Entry {
                    mark,
                    ..Entry::new(key.clone(), span, piece)
                };
                entry.typed_key = has_typed_keys(merger.schema, place, key);
                entry.alias = place.node.and_then(|node| node.entry(key)?.alias.clone());
                Value::Table(vec![entry])
            }
            Step::Index(index) => item(place, *index, piece)?,
            Step::Each => Value::List(vec![piece]),
        };
        piece = Node { value, span };
        mark = Mark::OnTheWay;
        // Changing one part of a default keeps the rest of it.
        if let Some(default) = place.node.filter(|_| place.is_default) {
            // The route may go through another variant than the default is.
            let ty = place.field.map_or(place.ty, |field| &field.ty);
            let table = merger.schema.table_of(merger.schema.narrow(ty, default));
            let mut whole = Node {
                span,
                ..merger
                    .schema
                    .spell_out(table, &default.detached(Span::NONE))
            };
            merger.merge(Some(ty), &mut whole, piece, false);
            piece = whole;
        }
    }
    Ok(piece)
}

fn has_typed_keys(schema: &Schema, place: &Place<'_>, key: &str) -> bool {
    let map = match schema.table_of(place.ty) {
        Some(table) => table
            .rest
            .first()
            .map(|(_, map)| map)
            .filter(|_| table.any_field(key).is_none()),
        None => Some(place.ty),
    };
    map.is_some_and(|map| matches!(&map.kind, Kind::Map(key, _) if matches!(key.kind, Kind::Int(_) | Kind::Bool)))
}

fn item<'a>(list: &Place<'_>, index: usize, item: Node<'a>) -> Result<Value<'a>, Problem> {
    let length = list.node.map_or(0, |node| node.items().len());
    if index > length {
        let problem = Problem::new(
            ProblemKind::InvalidValue,
            format!("the list has no item {}", index - 1),
        );
        return Err(problem.with_fix(format!("the next free index is {length}")));
    }
    let mut items = vec![Node::GAP; index];
    items.push(item);
    items.extend((length > 0).then_some(Node::GAP));
    Ok(Value::List(items))
}

pub fn leading_zero(message: &str) -> Problem {
    Problem::new(ProblemKind::InvalidValue, message)
        .with_fix("drop the leading zero, or write 0o for octal")
}

pub fn leading_zero_warning() -> Problem {
    leading_zero("the number starts with 0, and is read as decimal")
}

/// For other types an empty variable counts as unset, which is how shells and compose files leave one.
pub fn has_empty_form(ty: &Type) -> bool {
    matches!(
        ty.kind,
        Kind::String | Kind::Bytes | Kind::List(_) | Kind::Free
    )
}
