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
    let ty = collection.unwrap_or(&route.end).ty;
    let mut whole = Node::from(Value::Null);
    for text in texts {
        let mut part = read_text(schema, Place { ty, ..route.end }, text, span)?;
        let mut respeller = Respeller::new(schema, Dialect::Toml, problems);
        respeller.path = route.path.clone();
        respeller.run(ty, &mut part);
        let mut merger = Merger {
            schema,
            layer: span.source,
        };
        merger.merge(Some(ty), &mut whole, part, true);
    }
    Ok(whole)
}

/// Reads `text` as a value for `place`. Where only serde knows the type, the text is read like the
/// value that is there already.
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
    match alike {
        Some(alike) if is_readable(schema, place.ty, &alike) => Ok(alike),
        _ => from_text(schema, place.ty, text, span),
    }
}

/// What else `text` may mean than `node`, where nothing but a reading of the whole config can tell.
pub fn other_reading(ty: &Type, text: &str, node: &Node<'_>) -> Option<Node<'static>> {
    if !matches!(ty.kind, Kind::Opaque) || ty.reader.is_some_and(|reader| reader.probe.is_some()) {
        return None;
    }
    if node.as_str().is_none() {
        return Some(Node::text(text.to_owned(), node.span));
    }
    let literal = parse_inline(text.trim())?;
    if literal.as_str().is_some() {
        return None;
    }
    Some(literal.detached(node.span))
}

/// A root that has `value` at the end of `route`.
pub fn piece<'a>(
    merger: &mut Merger<'a>,
    route: &Route<'_>,
    value: Node<'a>,
    span: Span,
) -> Result<Node<'a>, Problem> {
    let mut piece = value;
    // The tables around the value get an empty span, since only the value can be a secret.
    let span = Span::new(span.source, span.start as usize..span.start as usize);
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
        if place.is_default
            && let Some(default) = place.node
        {
            // The route may go through another variant than the default is.
            let ty = match place.field {
                Some(field) => &field.ty,
                None => place.ty,
            };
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
        Some(table) => match table.rest.first() {
            Some((_, map)) if table.any_field(key).is_none() => map,
            _ => return false,
        },
        None => place.ty,
    };
    matches!(&map.kind, Kind::Map(key, _) if matches!(key.kind, Kind::Int(_) | Kind::Bool))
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
    if length > 0 {
        // A list that ends in a gap changes single items, and does not replace the one below.
        items.push(Node::GAP);
    }
    Ok(Value::List(items))
}

pub fn leading_zero(message: &str) -> Problem {
    Problem::new(ProblemKind::InvalidValue, message)
        .with_fix("drop the leading zero, or write 0o for octal")
}

pub fn leading_zero_warning() -> Problem {
    leading_zero("the number starts with 0, and is read as decimal")
}

/// Whether an empty text is a value of `ty`. For other types an empty variable counts as unset,
/// which is how shells and compose files leave one.
pub fn has_empty_form(ty: &Type) -> bool {
    matches!(
        ty.kind,
        Kind::String | Kind::Bytes | Kind::List(_) | Kind::Free
    )
}
