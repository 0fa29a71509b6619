//! A protobuf message as a document.

use prost_reflect::{DynamicMessage, Kind, ReflectMessage, Value as Proto};
use shark::__dynamic::tree::{Entry, MAX_DEPTH, Node, Number, Path, Span, Step, Value, too_deep};
use shark::Problem;
use shark::types::{Bytes, Duration, FieldMask, Timestamp};

use super::pool::{Pool, TYPE_KEY, type_name};
use crate::model::is_mapped;

type Outcome = Result<Node<'static>, Problem>;

pub fn document(pool: &Pool<'_>, message: &DynamicMessage) -> Outcome {
    Reader {
        pool,
        path: Path::default(),
    }
    .message(message)
}

struct Reader<'p> {
    pool: &'p Pool<'p>,
    path: Path,
}

fn text(text: impl ToString) -> Node<'static> {
    Node::text(text.to_string(), Span::NONE)
}

fn number(number: impl Into<Number>) -> Node<'static> {
    Value::Number(number.into()).into()
}

impl Reader<'_> {
    fn refuse(&self, message: impl AsRef<str>) -> Problem {
        self.pool.unconvertible(&self.path, message)
    }

    fn below(&mut self, step: Step, kind: &Kind, value: &Proto) -> Outcome {
        if self.path.0.len() > MAX_DEPTH {
            return Err(too_deep());
        }
        self.path.0.push(step);
        let node = self.value(kind, value);
        self.path.0.pop();
        node
    }

    fn entry(&mut self, key: &str, kind: &Kind, value: &Proto) -> Result<Entry<'static>, Problem> {
        Ok(Entry::new(
            key.to_owned(),
            Span::NONE,
            self.below(Step::Key(key.to_owned()), kind, value)?,
        ))
    }

    fn message(&mut self, message: &DynamicMessage) -> Outcome {
        let descriptor = message.descriptor();
        if let Some(unknown) = message.unknown_fields().next() {
            return Err(self.refuse(format!(
                "{} has no field {}, so its value would be lost",
                descriptor.name(),
                unknown.number()
            )));
        }
        if is_mapped(&descriptor) {
            return self.well_known(message);
        }
        let mut entries = Vec::new();
        for (field, value) in message.fields() {
            entries.push(self.entry(field.name(), &field.kind(), value)?);
        }
        for (extension, value) in message.extensions() {
            entries.push(self.entry(extension.json_name(), &extension.kind(), value)?);
        }
        Ok(Value::Table(entries).into())
    }

    fn value(&mut self, kind: &Kind, value: &Proto) -> Outcome {
        Ok(match value {
            Proto::Bool(value) => Value::Bool(*value).into(),
            Proto::I32(value) => number(*value),
            Proto::I64(value) => number(*value),
            Proto::U32(value) => number(*value),
            Proto::U64(value) => number(*value),
            Proto::F32(value) => number(*value),
            Proto::F64(value) => number(*value),
            Proto::String(value) => text(value),
            Proto::Bytes(bytes) => text(Bytes::from(&**bytes)),
            Proto::EnumNumber(value) => {
                match kind.as_enum().and_then(|values| values.get_value(*value)) {
                    Some(value) => text(value.name()),
                    None => return Err(self.refuse(format!("the enum has no value {value}"))),
                }
            }
            Proto::Message(message) => return self.message(message),
            Proto::List(items) => {
                let items = items
                    .iter()
                    .enumerate()
                    .map(|(index, item)| self.below(Step::Index(index), kind, item));
                Value::List(items.collect::<Result<_, _>>()?).into()
            }
            Proto::Map(map) => {
                let kind = match kind.as_message() {
                    Some(entry) => entry.map_entry_value_field().kind(),
                    None => kind.clone(),
                };
                let mut sorted: Vec<_> = map.iter().collect();
                sorted.sort_by_key(|&(key, _)| key);
                let entries = sorted.into_iter().map(|(key, value)| {
                    let key = self.value(&Kind::String, &key.clone().into())?;
                    let name = match key.as_str() {
                        Some(text) => text.to_owned(),
                        None => key.to_inline(),
                    };
                    self.entry(&name, &kind, value)
                });
                Value::Table(entries.collect::<Result<_, _>>()?).into()
            }
        })
    }

    fn well_known(&mut self, message: &DynamicMessage) -> Outcome {
        let descriptor = message.descriptor();
        let part = |number| match message.get_field_by_number(number) {
            Some(value) => value.into_owned(),
            None => Proto::Bool(false),
        };
        let time = (part(1).as_i64().unwrap_or(0), part(2).as_i32().unwrap_or(0));
        match descriptor.name() {
            "Duration"
                if let duration = Duration::new(time.0, time.1)
                    && (duration.seconds(), duration.nanos()) == time =>
            {
                Ok(text(duration))
            }
            "Timestamp"
                if let at = Timestamp::new(time.0, time.1)
                    && (at.seconds(), at.nanos()) == time =>
            {
                Ok(text(at))
            }
            name @ ("Duration" | "Timestamp") => {
                Err(self.refuse(format!("this is not a valid {name}")))
            }
            "FieldMask" => {
                let paths = part(1);
                let paths = paths
                    .as_list()
                    .into_iter()
                    .flatten()
                    .filter_map(Proto::as_str);
                Ok(text(paths.collect::<FieldMask>()))
            }
            "Any" => self.any(
                message,
                part(1).as_str().unwrap_or_default(),
                part(2).as_bytes().map_or(&[], |bytes| bytes),
            ),
            "Value" => match message.fields().next() {
                Some((_, Proto::F64(value)))
                    if value.fract() == 0.0 && value.abs() < 9e15 && value.to_bits() != 1 << 63 =>
                {
                    Ok(number(*value as i64))
                }
                Some((_, Proto::EnumNumber(_))) | None => Ok(Value::Null.into()),
                Some((field, value)) => self.value(&field.kind(), value),
            },
            // Struct, ListValue and the wrappers are their one field.
            _ => {
                let kind = match descriptor.get_field(1) {
                    Some(field) => field.kind(),
                    None => Kind::Bool,
                };
                self.value(&kind, &part(1))
            }
        }
    }

    fn any(&mut self, any: &DynamicMessage, url: &str, bytes: &[u8]) -> Outcome {
        if url.is_empty() && bytes.is_empty() {
            return Ok(Node::empty_table(Span::NONE));
        }
        let unknown = || self.pool.unknown_type(&self.path, url);
        let descriptor = any
            .descriptor()
            .parent_pool()
            .get_message_by_name(type_name(url))
            .ok_or_else(unknown)?;
        let message = DynamicMessage::decode(descriptor.clone(), bytes)
            .map_err(|error| self.refuse(error.to_string()))?;
        let mut entries = vec![Entry::new(TYPE_KEY, Span::NONE, text(url))];
        if is_mapped(&descriptor) {
            entries.push(self.entry(
                "value",
                &Kind::Message(descriptor),
                &Proto::Message(message),
            )?);
        } else {
            entries.extend_from_slice(self.message(&message)?.entries());
        }
        Ok(Value::Table(entries).into())
    }
}
