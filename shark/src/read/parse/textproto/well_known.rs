//! The types that are plain values in the other formats, and messages in this one.

use super::literal::Literal;
use super::syntax::{Field, Form, Written};
use super::typed::{Reader, start_of, unknown_field};
use super::{scalars, untyped};
use crate::model::error::{Basis, Problem, ProblemKind, TextEdit};
use crate::model::schema::{Kind, Type};
use crate::model::tree::{Entry, Node, Number, Span, Value};
use crate::model::types::{Any, Duration, FieldMask, Timestamp};

/// The members of `google.protobuf.Value`.
const VALUE_FIELDS: [&str; 6] = [
    "null_value",
    "number_value",
    "string_value",
    "bool_value",
    "struct_value",
    "list_value",
];

impl<'s, 'a> Reader<'s, 'a> {
    pub fn well_known(&mut self, ty: &'s Type, written: Written<'a>) -> Node<'a> {
        let span = written.span;
        let node = match &ty.kind {
            Kind::Duration | Kind::Timestamp => self.time(ty, written),
            Kind::Any => self.any(written),
            Kind::Free => self.value(ty, written),
            Kind::Map(_, value) => self.struct_value(value, written),
            Kind::List(item) => self.list_value(item, written),
            _ if ty.is_field_mask() => self.field_mask(written),
            Kind::Bool
            | Kind::Int(_)
            | Kind::F32
            | Kind::F64
            | Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Enum(_)
            | Kind::Tuple(_)
            | Kind::Table(_)
            | Kind::Either(_)
            | Kind::Opaque => self.wrapper(ty, written),
        };
        node.unwrap_or(Node {
            value: Value::Gap,
            span,
        })
    }

    /// The value of a field of the well-known message itself, if it is a valid one of `kind`.
    fn part(&mut self, kind: Kind, written: Written<'a>) -> Option<Node<'a>> {
        let ty = Type::from(kind);
        let node = self.scalar(&ty, written);
        if node.is_gap() {
            return None;
        }
        if !self.schema.admits(&ty, &node) {
            let message = format!("expected {}", self.schema.type_name(&ty));
            self.refuse(node.span, Problem::new(ProblemKind::WrongType, message));
            return None;
        }
        Some(node)
    }

    fn wrapper(&mut self, ty: &'s Type, written: Written<'a>) -> Option<Node<'a>> {
        let span = written.span;
        if matches!(written.form, Form::Literal(_)) {
            let range = span.range();
            let edits = vec![
                TextEdit::insert(range.start, "{ value: "),
                TextEdit::insert(range.end, " }"),
            ];
            let problem = Problem::new(ProblemKind::WrongType, "expected a message")
                .with_fix("write { value: ... }");
            return Some(self.refuse(span, problem.with_edits(edits, Basis::Respelling)));
        }
        let [value] = self.fixed_fields(written, ["value"], "{ value: ... }")?;
        Some(match value {
            Some(value) => self.scalar(ty, value),
            None => Node {
                value: self.zero(ty),
                span: start_of(span),
            },
        })
    }

    fn time(&mut self, ty: &Type, written: Written<'a>) -> Option<Node<'a>> {
        let span = written.span;
        if let Form::Literal(Literal::Text(text)) = &written.form
            && let Some(problem) = self.time_as_string(ty, text, span)
        {
            return Some(self.refuse(span, problem));
        }
        let [seconds, nanos] =
            self.fixed_fields(written, ["seconds", "nanos"], "{ seconds: ... nanos: ... }")?;
        let seconds = self.whole_number(seconds);
        let nanos = self.whole_number(nanos);
        let text = time_text(ty, seconds?, nanos?);
        Some(match text {
            Some(text) => Node::text(text, span),
            None => {
                let message = format!(
                    "these seconds and nanos are not {}",
                    self.schema.type_name(ty)
                );
                self.refuse(span, Problem::new(ProblemKind::InvalidValue, message))
            }
        })
    }

    /// The problem with a time that is written as the other formats have it.
    fn time_as_string(&self, ty: &Type, text: &str, span: Span) -> Option<Problem> {
        if self.schema.has_secrets() {
            return None;
        }
        let (seconds, nanos) = if matches!(ty.kind, Kind::Duration) {
            let time: Duration = text.parse().ok()?;
            (time.seconds(), time.nanos())
        } else {
            let time: Timestamp = text.parse().ok()?;
            (time.seconds(), time.nanos())
        };
        let message = match nanos {
            0 => format!("{{ seconds: {seconds} }}"),
            _ => format!("{{ seconds: {seconds} nanos: {nanos} }}"),
        };
        let problem = Problem::new(ProblemKind::WrongType, "expected a message")
            .with_fix(format!("write {message}"));
        Some(problem.with_edits(
            vec![TextEdit::new(span.range(), message)],
            Basis::Respelling,
        ))
    }

    fn whole_number(&mut self, written: Option<Written<'a>>) -> Option<i128> {
        let Some(written) = written else {
            return Some(0);
        };
        match untyped::value(&written).value {
            Value::Number(Number::Int(number)) => Some(number),
            Value::Gap => None,
            _ => {
                let problem = Problem::new(ProblemKind::WrongType, "expected an integer");
                self.refuse(written.span, problem);
                None
            }
        }
    }

    /// The values of the one field of a message, which is repeated.
    fn repeated_field(&mut self, written: Written<'a>, name: &str) -> Option<Vec<Written<'a>>> {
        let shape = format!("{{ {name}: ... }}");
        let mut values = Vec::new();
        for field in self.fields_of(written, &shape)? {
            match field.value.form {
                _ if field.name != name => {
                    self.refuse(field.span, unknown_field(&shape));
                }
                Form::List(items) => values.extend(items),
                _ => values.push(field.value),
            }
        }
        Some(values)
    }

    fn field_mask(&mut self, written: Written<'a>) -> Option<Node<'a>> {
        let span = written.span;
        let mut paths = Vec::new();
        for path in self.repeated_field(written, "paths")? {
            let node = self.part(Kind::String, path)?;
            let path = node.as_str()?;
            // The tree has a mask as one string, in which a capital letter stands for an
            // underscore.
            if !path
                .parse::<FieldMask>()
                .is_ok_and(|mask| mask.paths().eq([path]))
            {
                let problem = Problem::new(
                    ProblemKind::InvalidValue,
                    "a path is names in lower case, joined by dots",
                );
                return Some(self.refuse(node.span, problem));
            }
            paths.push(path.to_owned());
        }
        Some(Node::text(paths.join(","), span))
    }

    fn struct_value(&mut self, value_type: &'s Type, written: Written<'a>) -> Option<Node<'a>> {
        static STRING: std::sync::LazyLock<Type> = std::sync::LazyLock::new(|| Kind::String.into());
        let span = written.span;
        let mut entries = Vec::new();
        for written in self.repeated_field(written, "fields")? {
            if let Some(entry) = self.map_entry(&STRING, value_type, written) {
                self.insert(span, &mut entries, entry);
            }
        }
        Some(Node {
            value: Value::Table(entries),
            span,
        })
    }

    fn list_value(&mut self, item_type: &'s Type, written: Written<'a>) -> Option<Node<'a>> {
        let span = written.span;
        let mut items = Vec::new();
        for written in self.repeated_field(written, "values")? {
            items.push(self.single(item_type, written));
        }
        Some(Node {
            value: Value::List(items),
            span,
        })
    }

    fn value(&mut self, ty: &'s Type, written: Written<'a>) -> Option<Node<'a>> {
        let span = written.span;
        let members = self.fixed_fields(
            written,
            VALUE_FIELDS,
            "{ string_value: ... }, or another kind of value",
        )?;
        if members.iter().flatten().count() > 1 {
            return Some(self.refuse(
                span,
                Problem::new(ProblemKind::Conflict, "a Value has only one of its fields"),
            ));
        }
        match members {
            [Some(null), ..] => self.null_value(&null),
            [_, Some(number), ..] => self.part(Kind::F64, number).map(whole_if_exact),
            [_, _, Some(text), ..] => self.part(Kind::String, text),
            [.., Some(flag), _, _] => self.part(Kind::Bool, flag),
            [.., Some(table), _] => self.struct_value(ty, table),
            [.., Some(list)] => self.list_value(ty, list),
            _ => Some(Node {
                value: Value::Null,
                span: start_of(span),
            }),
        }
    }

    fn null_value(&mut self, written: &Written<'a>) -> Option<Node<'a>> {
        let span = written.span;
        match written.form {
            Form::Literal(Literal::Name {
                name: "NULL_VALUE",
                is_negative: false,
            })
            | Form::Literal(Literal::Integer { digits: "0", .. }) => Some(Node {
                value: Value::Null,
                span,
            }),
            Form::Literal(Literal::Unreadable) => None,
            _ => Some(self.refuse(
                span,
                Problem::new(ProblemKind::InvalidValue, "expected NULL_VALUE"),
            )),
        }
    }

    fn any(&mut self, written: Written<'a>) -> Option<Node<'a>> {
        const SHAPE: &str = "{ [type.googleapis.com/my.Message] { ... } }";
        let span = written.span;
        let mut fields = self.fields_of(written, SHAPE)?;
        if let [only] = fields.as_slice()
            && only.name.starts_with('[')
            && only.name.contains('/')
        {
            return self.expanded_any(fields.pop()?, span);
        }
        let [url, bytes] = self.fixed_fields(
            Written {
                form: Form::Message(fields),
                span,
            },
            ["type_url", "value"],
            SHAPE,
        )?;
        let mut entries = Vec::new();
        if let Some(url) = url {
            entries.push(Entry::new(
                Any::TYPE_KEY,
                start_of(url.span),
                self.part(Kind::String, url)?,
            ));
        }
        if !entries.is_empty() || bytes.is_some() {
            let empty = Node {
                value: scalars::base64(&[]),
                span: start_of(span),
            };
            let bytes = match bytes {
                Some(bytes) => self.part(Kind::Bytes, bytes)?,
                None => empty,
            };
            entries.push(Entry::new(Any::BYTES_KEY, start_of(bytes.span), bytes));
        }
        Some(Node {
            value: Value::Table(entries),
            span,
        })
    }

    fn expanded_any(&mut self, field: Field<'a>, span: Span) -> Option<Node<'a>> {
        let url = Node::text(field.name[1..field.name.len() - 1].to_owned(), field.span);
        let mut entries = vec![Entry::new(Any::TYPE_KEY, start_of(field.span), url)];
        let body = field.value.span;
        let fields = self.fields_of(field.value, "its fields in braces")?;
        let named = Node {
            value: Value::Table(entries.clone()),
            span,
        };
        match self
            .schema
            .packed_type(&named)
            .and_then(|packed| self.schema.table_of(packed))
        {
            // A well-known message has its usual form under the key `value`.
            Some(table)
                if is_mapped(&table.name)
                    && let Some(only) = table.any_field("value") =>
            {
                let node = self.well_known(
                    &only.ty,
                    Written {
                        form: Form::Message(fields),
                        span: body,
                    },
                );
                entries.push(Entry::new("value", start_of(body), node));
            }
            Some(table) => entries.extend_from_slice(self.message(table, fields, body).entries()),
            None if fields.is_empty() => {}
            // Only its type can tell what the fields mean, so they are kept as text until it is
            // unpacked.
            None => {
                let inside = body.range().start + 1..body.range().end - 1;
                entries.push(Entry::new(
                    Any::TEXT_KEY,
                    start_of(body),
                    Node::text(&self.text[inside], body),
                ));
            }
        }
        Some(Node {
            value: Value::Table(entries),
            span,
        })
    }
}

fn is_mapped(message: &str) -> bool {
    const PLAIN: [&str; 5] = ["Any", "Duration", "FieldMask", "Struct", "Timestamp"];
    let Some(name) = message.strip_prefix("google.protobuf.") else {
        return false;
    };
    PLAIN.contains(&name) || (name.ends_with("Value") && name != "EnumValue")
}

/// `None` if the two are out of range, or have different signs.
fn time_text(ty: &Type, seconds: i128, nanos: i128) -> Option<String> {
    let parts = (i64::try_from(seconds).ok()?, i32::try_from(nanos).ok()?);
    if matches!(ty.kind, Kind::Duration) {
        let time = Duration::new(parts.0, parts.1);
        if (time.seconds(), time.nanos()) != parts {
            return None;
        }
        return Some(time.to_string());
    }
    let time = Timestamp::new(parts.0, parts.1);
    if (time.seconds(), time.nanos()) != parts {
        return None;
    }
    Some(time.to_string())
}

/// Makes an integer of a whole number. A `Value` has only doubles, but the other formats would
/// write such a number with no decimal point.
fn whole_if_exact(mut node: Node<'_>) -> Node<'_> {
    if let Value::Number(Number::F64(number)) = node.value {
        let is_negative_zero = number == 0.0 && number.is_sign_negative();
        if number.fract() == 0.0 && number.abs() < 9e15 && !is_negative_zero {
            node.value = Value::Number(Number::Int(number as i128));
        }
    }
    node
}
