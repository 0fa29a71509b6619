//! What a node means as a value of a type.

use std::borrow::Cow;

use super::{Kind, Reader, Schema, Spelling, Type, spelled};
use crate::model::rules::{Scalar, Violations};
use crate::model::tree::{Entry, Node, Number, Span, Value};
use crate::model::types::ByteSize;

#[doc(hidden)]
impl Schema {
    /// The single value that `node` is, if it is a valid `ty`.
    #[inline]
    pub fn read<'a>(&'a self, ty: &Type, node: &'a Node<'_>) -> Option<Scalar<'a>> {
        Some(match (&ty.kind, &node.value) {
            (Kind::Bool, Value::Bool(value)) => Scalar::Bool(*value),
            (Kind::Int(int), Value::Number(number)) if int.contains(*number) => {
                Scalar::Number(*number)
            }
            (Kind::Int(_), Value::Text(_)) if ty.spelling == Spelling::Size => {
                spelled::read(ty, node).ok()?
            }
            (Kind::F32 | Kind::F64, Value::Number(number)) if number.is_wide_integer() => {
                return None;
            }
            (Kind::F32, Value::Number(number)) => Scalar::Number(Number::F32(number.to_f32()?)),
            (Kind::F64, Value::Number(number)) => Scalar::Number(Number::F64(number.to_f64())),
            (Kind::String, Value::Text(text)) => Scalar::text(text),
            (Kind::Parsed(syntax), Value::Text(text)) if (syntax.accepts)(text) => {
                Scalar::text(text)
            }
            (Kind::Bytes | Kind::Duration | Kind::Timestamp, Value::Text(_))
            | (Kind::Timestamp, Value::Datetime(_)) => spelled::read(ty, node).ok()?,
            (Kind::Enum(id), Value::Text(text)) => match self.enumeration(*id).find(text) {
                Some(value) => Scalar::text(&value.name),
                None => self.enumeration(*id).open.then(|| Scalar::text(text))?,
            },
            // serde's other spelling of a variant with no content.
            (Kind::Enum(id), Value::Table(entries)) if let [only] = entries.as_slice() => {
                let is_empty =
                    only.node.is_null() || (only.node.is_table() && only.node.entries().is_empty());
                Scalar::text(
                    &self
                        .enumeration(*id)
                        .find(&only.key)
                        .filter(|_| is_empty)?
                        .name,
                )
            }
            _ => return None,
        })
    }

    /// Whether the outermost level of `node` suits `ty`.
    pub fn admits(&self, ty: &Type, node: &Node<'_>) -> bool {
        let is_read = |reader: Reader| reader.read(node, &mut Violations::default()).is_ok();
        self.admits_kind(ty, node) || ty.reader.is_some_and(is_read)
    }

    /// The same, whatever a reader may take besides.
    pub fn admits_kind(&self, ty: &Type, node: &Node<'_>) -> bool {
        match &ty.kind {
            Kind::List(_) | Kind::Tuple(_) => matches!(node.value, Value::List(_)),
            Kind::Table(id) => node.is_table() || self.table(*id).from_list(self, node).is_some(),
            Kind::Map(..) | Kind::Any => node.is_table(),
            Kind::Either(id) => self
                .alternatives(*id)
                .iter()
                .any(|ty| self.admits(ty, node)),
            Kind::Free | Kind::Opaque => true,
            _ => self.read(ty, node).is_some(),
        }
    }

    /// The value that the key of a map's entry stands for.
    pub fn key_node<'a>(key: &Type, entry: &'a Entry<'_>) -> Node<'a> {
        let typed =
            matches!(key.kind, Kind::Int(_) | Kind::Bool).then(|| Value::from_key(&entry.key));
        Node {
            value: typed
                .flatten()
                .unwrap_or(Value::Text(Cow::Borrowed(&entry.key))),
            span: entry.span,
        }
    }

    /// `node` as its type would write it: defaults filled in, fields in order, one spelling for
    /// each value. What does not fit the type is kept as it is.
    pub fn complete<'a>(&'a self, ty: &'a Type, node: &'a Node<'a>) -> Node<'a> {
        self.rewrite(ty, node, true)
    }

    /// The same, with only the keys that `node` has.
    pub fn tidy<'a>(&'a self, ty: &'a Type, node: &'a Node<'a>) -> Node<'a> {
        self.rewrite(ty, node, false)
    }

    fn rewrite<'a>(&'a self, ty: &'a Type, node: &'a Node<'a>, with_defaults: bool) -> Node<'a> {
        let ty = self.narrow(ty, node);
        if ty.reader.is_some() && (ty.is_lenient() || !node.has_parts()) {
            return node.clone();
        }
        if let Some(table) = self
            .table_of(ty)
            .and_then(|table| table.from_list(self, node))
        {
            return self.rewrite(ty, &table, with_defaults).into_owned();
        }
        let complete = |ty: Option<&'a Type>, node: &'a Node<'a>| {
            ty.map_or_else(|| node.clone(), |ty| self.rewrite(ty, node, with_defaults))
        };
        let complete_entry = |ty, entry: &'a Entry<'a>| {
            Entry::new(&*entry.key, entry.span, complete(ty, &entry.node))
        };
        let value = match (&node.value, self.table_of(ty)) {
            (Value::List(items), _) => Value::List(
                items
                    .iter()
                    .enumerate()
                    .map(|(index, item)| complete(ty.item(index), item))
                    .collect(),
            ),
            (Value::Table(entries), None) => Value::Table(
                entries
                    .iter()
                    .map(|entry| complete_entry(ty.element(), entry))
                    .collect(),
            ),
            (Value::Table(entries), Some(table)) => {
                let selection = table.select(self, entries);
                let active = table
                    .fields
                    .iter()
                    .filter(|field| selection.includes(field.arm) && !field.ignored);
                let fields = active.filter_map(|field| {
                    match node
                        .entry(&field.key)
                        .filter(|entry| !entry.is_blank || matches!(field.ty.kind, Kind::Free))
                    {
                        Some(entry) => Some(complete_entry(Some(&field.ty), entry)),
                        None if with_defaults => Some(Entry::new(
                            &*field.key,
                            Span::NONE,
                            field.default.evaluate()?,
                        )),
                        None => None,
                    }
                });
                let rest = table.rest(&selection).and_then(Type::element);
                let others = entries
                    .iter()
                    .filter(|entry| rest.is_some() && table.any_field(&entry.key).is_none());
                Value::Table(
                    fields
                        .chain(others.map(|entry| complete_entry(rest, entry)))
                        .collect(),
                )
            }
            _ if let (Spelling::Size, Some(Scalar::Number(Number::Int(bytes)))) =
                (ty.spelling, self.read(ty, node)) =>
            {
                Value::Text(ByteSize::from(bytes as u64).to_string().into())
            }
            _ => self
                .read(ty, node)
                .map_or_else(|| node.value.clone(), Scalar::into_value),
        };
        Node {
            value,
            span: node.span,
        }
    }
}
