//! What a node means as a value of a type.

use std::borrow::Cow;

use super::{Kind, Reader, Schema, Spelling, Table, Type, spelled};
use crate::model::rules::{Scalar, Violations};
use crate::model::tree::{Entry, Node, Number, Span, Value};
use crate::model::types::ByteSize;

/// What a rewrite does about the keys that a table lacks.
#[derive(Clone, Copy, PartialEq, Eq)]
enum AbsentKeys {
    FillIn,
    LeaveOut,
}

#[doc(hidden)]
impl Schema {
    /// The single value that `node` is, if it is a valid `ty`.
    #[inline]
    pub fn read<'a>(&'a self, ty: &Type, node: &'a Node<'_>) -> Option<Scalar<'a>> {
        let value = match (&ty.kind, &node.value) {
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
                None if self.enumeration(*id).open => Scalar::text(text),
                None => return None,
            },
            // serde also reads a variant with no content from a table that has only its name.
            (Kind::Enum(id), Value::Table(entries)) if let [only] = entries.as_slice() => {
                let is_empty =
                    only.node.is_null() || (only.node.is_table() && only.node.entries().is_empty());
                let variant = self.enumeration(*id).find(&only.key)?;
                if !is_empty {
                    return None;
                }
                Scalar::text(&variant.name)
            }
            // The node is not a valid value of this kind.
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
                | Kind::Enum(_),
                _,
            ) => return None,
            // These kinds are not single values.
            (
                Kind::List(_)
                | Kind::Tuple(_)
                | Kind::Map(..)
                | Kind::Table(_)
                | Kind::Either(_)
                | Kind::Free
                | Kind::Any
                | Kind::Opaque,
                _,
            ) => return None,
        };
        Some(value)
    }

    /// Whether the outermost level of `node` suits `ty`.
    pub fn admits(&self, ty: &Type, node: &Node<'_>) -> bool {
        let is_read = |reader: Reader| reader.read(node, &mut Violations::default()).is_ok();
        self.admits_kind(ty, node) || ty.reader.is_some_and(is_read)
    }

    /// The same by the kind of `ty` alone, ignoring anything else that its reader may take.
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
            Kind::Bool
            | Kind::Int(_)
            | Kind::F32
            | Kind::F64
            | Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::Enum(_) => self.read(ty, node).is_some(),
        }
    }

    /// The value that the key of a map's entry stands for.
    pub fn key_node<'a>(key: &Type, entry: &'a Entry<'_>) -> Node<'a> {
        let value = if matches!(key.kind, Kind::Int(_) | Kind::Bool)
            && let Some(typed) = Value::from_key(&entry.key)
        {
            typed
        } else {
            Value::Text(Cow::Borrowed(&entry.key))
        };
        Node {
            value,
            span: entry.span,
        }
    }

    /// `node` as its type would write it: defaults filled in, fields in order, one spelling for
    /// each value. What does not fit the type is kept as it is.
    pub fn complete<'a>(&'a self, ty: &'a Type, node: &'a Node<'a>) -> Node<'a> {
        self.rewrite(ty, node, AbsentKeys::FillIn)
    }

    /// The same, with only the keys that `node` has.
    pub fn tidy<'a>(&'a self, ty: &'a Type, node: &'a Node<'a>) -> Node<'a> {
        self.rewrite(ty, node, AbsentKeys::LeaveOut)
    }

    fn rewrite<'a>(&'a self, ty: &'a Type, node: &'a Node<'a>, absent: AbsentKeys) -> Node<'a> {
        let ty = self.narrow(ty, node);
        if ty.reader.is_some() && (ty.is_lenient() || !node.has_parts()) {
            return node.clone();
        }
        if let Some(table) = self.table_of(ty)
            && let Some(as_table) = table.from_list(self, node)
        {
            return self.rewrite(ty, &as_table, absent).into_owned();
        }
        let value = match (&node.value, self.table_of(ty)) {
            (Value::List(items), _) => {
                let rewrite = |(index, item)| self.rewrite_part(ty.item(index), item, absent);
                Value::List(items.iter().enumerate().map(rewrite).collect())
            }
            (Value::Table(entries), None) => {
                let rewrite = |entry| self.rewrite_entry(ty.element(), entry, absent);
                Value::Table(entries.iter().map(rewrite).collect())
            }
            (Value::Table(_), Some(table)) => {
                Value::Table(self.rewrite_fields(table, node, absent))
            }
            _ => self.rewrite_scalar(ty, node),
        };
        Node {
            value,
            span: node.span,
        }
    }

    /// A part whose type is not known is kept as it is.
    fn rewrite_part<'a>(
        &'a self,
        ty: Option<&'a Type>,
        node: &'a Node<'a>,
        absent: AbsentKeys,
    ) -> Node<'a> {
        match ty {
            Some(ty) => self.rewrite(ty, node, absent),
            None => node.clone(),
        }
    }

    fn rewrite_entry<'a>(
        &'a self,
        ty: Option<&'a Type>,
        entry: &'a Entry<'a>,
        absent: AbsentKeys,
    ) -> Entry<'a> {
        let node = self.rewrite_part(ty, &entry.node, absent);
        Entry::new(&*entry.key, entry.span, node)
    }

    /// The fields of the selected arms in order, and then the entries that a flattened map takes.
    fn rewrite_fields<'a>(
        &'a self,
        table: &'a Table,
        node: &'a Node<'a>,
        absent: AbsentKeys,
    ) -> Vec<Entry<'a>> {
        let selection = table.select(self, node.entries());
        let mut rewritten = Vec::new();
        for field in &table.fields {
            if !selection.includes(field.arm) || field.ignored {
                continue;
            }
            if let Some(entry) = node.entry(&field.key)
                && (!entry.is_blank || matches!(field.ty.kind, Kind::Free))
            {
                rewritten.push(self.rewrite_entry(Some(&field.ty), entry, absent));
            } else if absent == AbsentKeys::FillIn
                && let Some(default) = field.default.evaluate()
            {
                rewritten.push(Entry::new(&*field.key, Span::NONE, default));
            }
        }
        if let Some(value_type) = table.rest(&selection).and_then(Type::element) {
            for entry in node.entries() {
                if table.any_field(&entry.key).is_none() {
                    rewritten.push(self.rewrite_entry(Some(value_type), entry, absent));
                }
            }
        }
        rewritten
    }

    fn rewrite_scalar<'a>(&'a self, ty: &Type, node: &'a Node<'a>) -> Value<'a> {
        match self.read(ty, node) {
            Some(Scalar::Number(Number::Int(bytes))) if ty.spelling == Spelling::Size => {
                Value::Text(ByteSize::from(bytes as u64).to_string().into())
            }
            Some(value) => value.into_value(),
            None => node.value.clone(),
        }
    }
}
