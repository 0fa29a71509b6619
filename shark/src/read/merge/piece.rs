//! Turns one value and the route to it into a tree, which is then merged as a file's is.

use super::{Dialect, Merger, Respeller};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::Step;
use crate::model::schema::{Kind, Place, Route, Schema};
use crate::model::tree::{Entry, Node, Span, Value};
use crate::read::Problems;
use crate::read::parse::from_text;

/// The value of `texts` at the end of `route`. A repeated flag adds to a list or a map.
pub fn read_texts<'a>(
    schema: &'a Schema,
    route: &Route<'_>,
    texts: &[String],
    span: Span,
    problems: &mut Problems,
) -> Result<Node<'a>, Problem> {
    let forms = route.end.forms(schema);
    let collection = forms.iter().find(|form| texts.len() > 1 && form.ty.element().is_some());
    let ty = collection.map_or(route.end.ty, |form| form.ty);
    let mut whole = Node::from(Value::Null);
    for text in texts {
        let mut part = from_text(schema, ty, text, span)?;
        Respeller { path: route.path.clone(), ..Respeller::new(schema, Dialect::Toml, problems) }.run(ty, &mut part);
        Merger { schema, layer: span.source }.merge(Some(ty), &mut whole, part, true);
    }
    Ok(whole)
}

/// A root that has `value` at the end of `route`.
pub fn piece<'a>(merger: &mut Merger<'a>, route: &Route<'_>, value: Node<'a>, span: Span) -> Result<Node<'a>, Problem> {
    // Only the value can be a secret, and not the tables around it.
    let (mut piece, span) = (value, Span::new(span.source, span.start as usize..span.start as usize));
    for (place, step) in route.through.iter().zip(&route.path.0).rev() {
        let value = match step {
            Step::Key(key) => {
                let mut entry = Entry::new(key.clone(), span, piece);
                entry.typed_key = has_typed_keys(merger.schema, place, key);
                entry.alias = place.node.and_then(|node| node.entry(key)?.alias.clone());
                Value::Table(vec![entry])
            }
            Step::Index(index) => item(place, *index, piece)?,
            Step::Each => Value::List(vec![piece]),
        };
        piece = Node { value, span };
        // Changing one part of a default keeps the rest of it.
        if let Some(default) = place.field.filter(|_| place.is_default).and_then(|field| field.default.get()) {
            let mut whole = Node { span, ..merger.schema.spell_out(merger.schema.table_of(place.ty), default) };
            merger.merge(Some(place.ty), &mut whole, piece, false);
            piece = whole;
        }
    }
    Ok(piece)
}

fn has_typed_keys(schema: &Schema, place: &Place<'_>, key: &str) -> bool {
    let map = match schema.table_of(place.ty) {
        Some(table) => table.rest.first().map(|(_, map)| map).filter(|_| table.any_field(key).is_none()),
        None => Some(place.ty),
    };
    map.is_some_and(|map| matches!(&map.kind, Kind::Map(key, _) if matches!(key.kind, Kind::Int(_) | Kind::Bool)))
}

fn item<'a>(list: &Place<'_>, index: usize, item: Node<'a>) -> Result<Value<'a>, Problem> {
    let length = list.node.map_or(0, |node| node.items().len());
    if index > length {
        let problem = Problem::new(ProblemKind::InvalidValue, format!("the list has no item {}", index - 1));
        return Err(problem.with_fix(format!("the next free index is {length}")));
    }
    let mut items = vec![Node::GAP; index];
    items.push(item);
    items.extend((length > 0).then_some(Node::GAP));
    Ok(Value::List(items))
}

pub fn leading_zero(message: &str) -> Problem {
    Problem::new(ProblemKind::InvalidValue, message).with_fix("drop the leading zero, or write 0o for octal")
}

pub fn leading_zero_warning() -> Problem {
    leading_zero("the number starts with 0, and is read as decimal")
}
