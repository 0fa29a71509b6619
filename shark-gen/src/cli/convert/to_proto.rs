//! A document as a protobuf message.

use prost::Message;
use prost_reflect::{
    DynamicMessage, ExtensionDescriptor, FieldDescriptor, Kind, MessageDescriptor, Value as Proto,
};
use shark::__dynamic::tree::{Entry, Node, Number, Path, Step, Value};
use shark::Problem;
use shark::types::{ByteSize, Bytes, Duration, FieldMask, Timestamp};

use super::pool::{BYTES_KEY, Pool, TYPE_KEY, type_name};
use crate::model::is_mapped;

type Outcome<T> = Result<T, Problem>;

pub fn message(pool: &Pool<'_>, document: &Node<'_>) -> Outcome<DynamicMessage> {
    Writer {
        pool,
        path: Path::default(),
    }
    .message(&pool.root, document)
}

struct Writer<'p> {
    pool: &'p Pool<'p>,
    path: Path,
}

impl Writer<'_> {
    /// The document has been checked, but for what an `Any` of a type outside the model holds.
    fn misfit(&self) -> Problem {
        self.pool
            .unconvertible(&self.path, "the value does not fit its protobuf type")
    }

    fn below<T>(
        &mut self,
        step: Step,
        convert: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.path.0.push(step);
        let converted = convert(self);
        self.path.0.pop();
        converted
    }

    fn message(
        &mut self,
        descriptor: &MessageDescriptor,
        node: &Node<'_>,
    ) -> Outcome<DynamicMessage> {
        if is_mapped(descriptor) {
            return self.well_known(descriptor, node);
        }

        let present = node
            .entries()
            .iter()
            .filter(|entry| entry.key != TYPE_KEY)
            .map(|entry| (&*entry.key, &entry.node));
        let mut message = DynamicMessage::new(descriptor.clone());
        for (key, node) in present {
            self.below(Step::Key(key.to_owned()), |writer| {
                if let Some(extension) = descriptor.get_extension_by_json_name(key) {
                    return writer.set_extension(&mut message, &extension, node);
                }
                let field = descriptor
                    .get_field_by_name(key)
                    .or_else(|| descriptor.get_field_by_json_name(key));
                writer.set(&mut message, field, node)
            })?;
        }
        Ok(message)
    }

    fn set(
        &mut self,
        message: &mut DynamicMessage,
        field: Option<FieldDescriptor>,
        node: &Node<'_>,
    ) -> Outcome<()> {
        let field = field.ok_or_else(|| self.misfit())?;
        let value = match (field.kind(), &node.value) {
            (Kind::Message(entry), Value::Table(entries)) if field.is_map() => Proto::Map(
                entries
                    .iter()
                    .map(|each| self.map_entry(&entry, each))
                    .collect::<Outcome<_>>()?,
            ),
            (kind, Value::List(items)) if field.is_list() => self.list(&kind, items)?,
            (kind, _) => self.single(&kind, node)?,
        };
        message
            .try_set_field(&field, value)
            .map_err(|_| self.misfit())
    }

    fn set_extension(
        &mut self,
        message: &mut DynamicMessage,
        extension: &ExtensionDescriptor,
        node: &Node<'_>,
    ) -> Outcome<()> {
        let options = extension
            .containing_message()
            .descriptor_proto()
            .options
            .clone();
        if options.is_some_and(|options| options.message_set_wire_format()) {
            return Err(self
                .pool
                .unconvertible(&self.path, "a message set cannot be converted"));
        }
        let value = match &node.value {
            Value::List(items) if extension.is_list() => self.list(&extension.kind(), items)?,
            _ => self.single(&extension.kind(), node)?,
        };
        if !value.is_valid(&extension.kind()) && !extension.is_list() {
            return Err(self.misfit());
        }
        message.set_extension(extension, value);
        Ok(())
    }

    fn list(&mut self, kind: &Kind, items: &[Node<'_>]) -> Outcome<Proto> {
        let mut values = Vec::new();
        for (index, item) in items.iter().enumerate() {
            values.push(self.below(Step::Index(index), |writer| writer.single(kind, item))?);
        }
        Ok(Proto::List(values))
    }

    fn map_entry(
        &mut self,
        descriptor: &MessageDescriptor,
        entry: &Entry<'_>,
    ) -> Outcome<(prost_reflect::MapKey, Proto)> {
        self.below(Step::Key(entry.key.to_string()), |writer| {
            let kind = descriptor.map_entry_key_field().kind();
            let key = match Value::from_key(&entry.key) {
                Some(key) if kind != Kind::String => key,
                _ => Value::Text(entry.key.to_string().into()),
            };
            let key = writer
                .single(&kind, &key.into())?
                .into_map_key()
                .ok_or_else(|| writer.misfit())?;
            Ok((
                key,
                writer.single(&descriptor.map_entry_value_field().kind(), &entry.node)?,
            ))
        })
    }

    fn single(&mut self, kind: &Kind, node: &Node<'_>) -> Outcome<Proto> {
        let spelled = |text: &str| {
            Number::parse(text).or_else(|| Some(text.parse::<ByteSize>().ok()?.as_u64().into()))
        };
        let number = if let Value::Number(number) = node.value {
            Some(number)
        } else {
            node.as_str().and_then(spelled)
        };
        let integer = if let Some(Number::Int(integer)) = number {
            Some(integer)
        } else {
            None
        };
        let value = match kind {
            Kind::Message(descriptor) => return self.message(descriptor, node).map(Proto::Message),
            Kind::Double => number.map(|number| Proto::F64(number.to_f64())),
            Kind::Float => number.and_then(Number::to_f32).map(Proto::F32),
            Kind::Int32 | Kind::Sint32 | Kind::Sfixed32 => integer
                .and_then(|value| value.try_into().ok())
                .map(Proto::I32),
            Kind::Int64 | Kind::Sint64 | Kind::Sfixed64 => integer
                .and_then(|value| value.try_into().ok())
                .map(Proto::I64),
            Kind::Uint32 | Kind::Fixed32 => integer
                .and_then(|value| value.try_into().ok())
                .map(Proto::U32),
            Kind::Uint64 | Kind::Fixed64 => integer
                .and_then(|value| value.try_into().ok())
                .map(Proto::U64),
            Kind::Bool => {
                if let Value::Bool(value) = node.value {
                    Some(Proto::Bool(value))
                } else {
                    None
                }
            }
            Kind::String => node.as_str().map(|text| Proto::String(text.to_owned())),
            Kind::Bytes => node
                .as_str()
                .and_then(|text| text.parse::<Bytes>().ok())
                .map(|bytes| Proto::Bytes(Vec::from(bytes).into())),
            Kind::Enum(values) => node
                .as_str()
                .and_then(|name| values.get_value_by_name(name))
                .map(|value| Proto::EnumNumber(value.number())),
        };
        value.ok_or_else(|| self.misfit())
    }

    fn well_known(
        &mut self,
        descriptor: &MessageDescriptor,
        node: &Node<'_>,
    ) -> Outcome<DynamicMessage> {
        let number = |number: i64| Node::from(Value::Number(number.into()));
        let time =
            |(seconds, nanos): (i64, i32)| vec![(1, number(seconds)), (2, number(nanos.into()))];
        let spelled = |node: &Node<'_>| match node.as_str() {
            Some(text) => text.to_owned(),
            None => node.to_inline(),
        };
        let parts = match (descriptor.name(), &node.value) {
            ("Duration", _) => time(
                spelled(node)
                    .parse::<Duration>()
                    .map(|span| (span.seconds(), span.nanos()))
                    .map_err(|_| self.misfit())?,
            ),
            ("Timestamp", _) => time(
                spelled(node)
                    .parse::<Timestamp>()
                    .map(|at| (at.seconds(), at.nanos()))
                    .map_err(|_| self.misfit())?,
            ),
            ("FieldMask", _) => {
                let mask: FieldMask = spelled(node).parse().map_err(|_| self.misfit())?;
                vec![(
                    1,
                    Value::List(
                        mask.paths()
                            .map(|path| Node::text(path.to_owned(), node.span))
                            .collect(),
                    )
                    .into(),
                )]
            }
            ("Any", _) => return self.any(descriptor, node),
            ("Value", Value::Null) => vec![(1, Value::Text("NULL_VALUE".into()).into())],
            ("Value", Value::Number(number))
                if Number::F64(number.to_f64()) != *number && number.is_integer() =>
            {
                return Err(self.pool.unconvertible(
                    &self.path,
                    "protobuf's Value holds a double, which would round this integer",
                ));
            }
            ("Value", Value::Number(_)) => vec![(2, node.clone())],
            ("Value", Value::Text(_) | Value::Datetime(_)) => {
                vec![(3, Value::Text(spelled(node).into()).into())]
            }
            ("Value", Value::Bool(_)) => vec![(4, node.clone())],
            ("Value", Value::Table(_)) => vec![(5, node.clone())],
            ("Value", Value::List(_)) => vec![(6, node.clone())],
            _ => vec![(1, node.clone())],
        };
        let mut message = DynamicMessage::new(descriptor.clone());
        for (number, part) in parts.iter() {
            self.set(&mut message, descriptor.get_field(*number), part)?;
        }
        Ok(message)
    }

    fn any(&mut self, descriptor: &MessageDescriptor, node: &Node<'_>) -> Outcome<DynamicMessage> {
        let mut any = DynamicMessage::new(descriptor.clone());
        let Some(url) = node.entry(TYPE_KEY).and_then(|entry| entry.node.as_str()) else {
            return Ok(any);
        };
        let bytes = match node.entry(BYTES_KEY) {
            Some(bytes) => self.single(&Kind::Bytes, &bytes.node)?,
            None => Proto::Bytes(self.packed(descriptor, url, node)?.into()),
        };
        let set = any.try_set_field_by_number(1, Proto::String(url.to_owned()));
        set.and_then(|()| any.try_set_field_by_number(2, bytes))
            .map_err(|_| self.misfit())?;
        Ok(any)
    }

    /// The bytes of the message whose keys are beside `"@type"`.
    fn packed(&mut self, any: &MessageDescriptor, url: &str, node: &Node<'_>) -> Outcome<Vec<u8>> {
        let Some(inner) = any.parent_pool().get_message_by_name(type_name(url)) else {
            return Err(self.pool.unknown_type(&self.path, url));
        };
        let content = if is_mapped(&inner) {
            &node.entry("value").ok_or_else(|| self.misfit())?.node
        } else {
            node
        };
        Ok(self.message(&inner, content)?.encode_to_vec())
    }
}
