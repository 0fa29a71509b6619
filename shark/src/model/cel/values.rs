//! A config's values as CEL's.

use std::collections::HashMap;
use std::sync::Arc;

use cel::Value;
use cel::objects::Key;

use super::cost;
use super::functions::SET_KEYS;
use super::typing::Mentions;
use crate::model::rules::Scalar;
use crate::model::schema::{Kind, Schema, Table, Type};
use crate::model::tree::{self, Node, Number};
use crate::model::types::{Any, FieldMask, Timestamp};

pub struct Converter<'a> {
    pub schema: &'a Schema,
    pub mentions: &'a Mentions,
    pub is_protobuf: bool,
}

pub fn timestamp(at: Timestamp) -> Value {
    let at = chrono::DateTime::from_timestamp(at.seconds(), at.nanos().unsigned_abs())
        .unwrap_or_default();
    Value::Timestamp(at.fixed_offset())
}

fn record<'k>(entries: impl IntoIterator<Item = (&'k str, Value)>) -> Value {
    entries.into_iter().collect::<HashMap<_, _>>().into()
}

impl Converter<'_> {
    /// `None` if a part of it is not known, or is an integer of more than 64 bits.
    pub fn value(&self, ty: &Type, node: &Node<'_>) -> Option<Value> {
        let ty = if let Kind::Any = ty.kind {
            ty
        } else {
            self.schema.narrow(ty, node)
        };
        match (&ty.kind, &node.value) {
            (Kind::Table(id), tree::Value::Table(_)) => {
                self.table(self.schema.table(*id), node, self.mentions.depth)
            }
            (Kind::Map(key_type, value_type), tree::Value::Table(entries)) => {
                let mut map = HashMap::new();
                for entry in entries {
                    let key = self.value(key_type, &Schema::key_node(key_type, entry))?;
                    let key: Key = key.try_into().ok()?;
                    map.insert(key, self.value(value_type, &entry.node)?);
                }
                Some(map.into())
            }
            (Kind::List(_) | Kind::Tuple(_), tree::Value::List(items)) => {
                let items = items
                    .iter()
                    .enumerate()
                    .map(|(index, item)| self.value(ty.item(index)?, item));
                items.collect::<Option<Vec<_>>>().map(Value::from)
            }
            (Kind::Any, _) => {
                let url = node
                    .entry(Any::TYPE_KEY)
                    .and_then(|entry| entry.node.as_str());
                Some(record([("type_url", url.unwrap_or_default().into())]))
            }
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
                | Kind::Opaque,
                _,
            ) => match self.schema.read(ty, node) {
                Some(scalar) => self.scalar(ty, scalar),
                None if self.is_protobuf => free(&with_doubles(node.clone())),
                None => free(node),
            },
        }
    }

    fn scalar(&self, ty: &Type, scalar: Scalar<'_>) -> Option<Value> {
        Some(match (scalar, &ty.kind) {
            (Scalar::Number(Number::Int(number)), Kind::Int(int)) if int.min == 0 => {
                Value::UInt(number.try_into().ok()?)
            }
            (Scalar::Text(name), Kind::Enum(id))
                if let Some(known) = self.schema.enumeration(*id).find(&name)
                    && let Some(number) = known.number =>
            {
                Value::Int(number.into())
            }
            (Scalar::Text(text), _) if ty.is_field_mask() => {
                let mask: FieldMask = text.parse().ok()?;
                let paths: Vec<_> = mask.paths().collect();
                record([("paths", paths.into())])
            }
            (Scalar::Bytes(bytes), _) => Value::Bytes(Arc::new(bytes.into_owned())),
            (Scalar::Duration(span), _) => Value::Duration(
                chrono::Duration::try_seconds(span.seconds())?
                    + chrono::Duration::nanoseconds(span.nanos().into()),
            ),
            (Scalar::Timestamp(at), _) => timestamp(at),
            (other, _) => free(&other.into_value().into())?,
        })
    }

    /// Absent tables are filled in only `depth` levels down, since a table may hold itself.
    fn table(&self, table: &Table, node: &Node<'_>, depth: usize) -> Option<Value> {
        let mut entries = Vec::new();
        let mut set_keys = Vec::new();
        let selection = table.select(self.schema, node.entries());
        for key in table.distinct_fields().map(|field| &*field.key) {
            let field = table.field(key, &selection)?;
            if self.schema.is_set(field, node) {
                set_keys.push(key);
                entries.push((key, self.value(&field.ty, &node.entry(key)?.node)?));
            } else if self.mentions.keys.contains(key) {
                let stand_in = match field.example() {
                    Some(default) => self.value(&field.ty, default)?,
                    None => self.zero(&field.ty, depth)?,
                };
                entries.push((key, stand_in));
            }
        }
        entries.push((SET_KEYS, set_keys.into()));
        Some(record(entries))
    }

    /// What an absent key with no default reads as.
    fn zero(&self, ty: &Type, depth: usize) -> Option<Value> {
        cost::spend(100).ok()?;
        if self.is_protobuf && ty.is_wrapper && ty.is_scalar() {
            return Some(Value::Null);
        }
        let text = |text: &str| Node::text(text.to_owned(), tree::Span::NONE);
        let zero = match &ty.kind {
            Kind::Table(id) if depth > 0 => {
                return self.table(self.schema.table(*id), &tree::Value::Null.into(), depth - 1);
            }
            Kind::Bool => tree::Value::Bool(false).into(),
            Kind::Int(_) | Kind::F32 | Kind::F64 => tree::Value::Number(Number::Int(0)).into(),
            Kind::String | Kind::Bytes | Kind::Parsed(_) => text(""),
            Kind::Duration => text("0s"),
            Kind::Timestamp => return Some(timestamp(Timestamp::default())),
            Kind::Enum(id) => text(self.schema.enumeration(*id).names().next()?),
            Kind::List(_) => tree::Value::List(Vec::new()).into(),
            Kind::Map(..) | Kind::Any => tree::Value::Table(Vec::new()).into(),
            Kind::Table(_) | Kind::Tuple(_) | Kind::Either(_) | Kind::Free | Kind::Opaque => {
                return Some(Value::Null);
            }
        };
        self.value(ty, &zero)
    }
}

/// Every number in a `Struct` is a double.
fn with_doubles(mut node: Node<'_>) -> Node<'_> {
    if let tree::Value::Number(number) = &mut node.value {
        *number = Number::F64(number.to_f64());
    }
    for (_, part) in node.parts_mut() {
        *part = with_doubles(std::mem::replace(part, Node::GAP));
    }
    node
}

/// A value that the schema does not describe.
fn free(node: &Node<'_>) -> Option<Value> {
    Some(match &node.value {
        tree::Value::Null => Value::Null,
        tree::Value::Bool(value) => Value::Bool(*value),
        tree::Value::Number(Number::Int(number)) => match i64::try_from(*number) {
            Ok(signed) => Value::Int(signed),
            Err(_) => Value::UInt(u64::try_from(*number).ok()?),
        },
        tree::Value::Number(Number::Huge(_)) | tree::Value::Gap => return None,
        tree::Value::Number(number) => Value::Float(number.to_f64()),
        tree::Value::Text(text) => (&**text).into(),
        tree::Value::Datetime(_) => node.to_inline().into(),
        tree::Value::List(items) => items.iter().map(free).collect::<Option<Vec<_>>>()?.into(),
        tree::Value::Table(entries) => record(
            entries
                .iter()
                .map(|entry| Some((&*entry.key, free(&entry.node)?)))
                .collect::<Option<Vec<_>>>()?,
        ),
    })
}
