//! rust-protobuf, with its own parser and dynamic messages, judges our bytes.

use protobuf::MessageDyn;
use protobuf::reflect::{
    FileDescriptor, MessageDescriptor, ReflectValueBox, RuntimeFieldType, RuntimeType,
};
use shark::__dynamic::tree::{Node, Number, Value, to_node};
use shark::types::{Bytes, Duration, FieldMask, Timestamp};
use shark::{Serialize, SharkWire};
use shark_e2e::awkward::{Awkward, samples};
use shark_e2e::kinds;

fn descriptor(name: &str) -> MessageDescriptor {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/proto");
    let parsed = protobuf_parse::Parser::new()
        .pure()
        .include(folder)
        .input(format!("{folder}/kinds.proto"))
        .parse_and_typecheck()
        .unwrap();
    let mut files = parsed.file_descriptors;
    // rust-protobuf has no groups. Python judges those.
    files
        .iter_mut()
        .filter(|file| file.name() == "shared.proto")
        .for_each(|file| file.message_type[0].field.clear());
    // In proto3 its dynamic messages drop a zero even from a oneof.
    for file in &mut files {
        file.clear_syntax();
    }
    let files = FileDescriptor::new_dynamic_fds(files, &[]).unwrap();
    files
        .iter()
        .find_map(|file| file.message_by_full_name(name))
        .unwrap()
}

/// Fills in a dynamic message by field name, from what serde says of a value.
fn message(descriptor: &MessageDescriptor, node: &Node<'_>) -> Box<dyn MessageDyn> {
    let text = || node.as_str().unwrap();
    let integer = |value: i64| Node::from(Value::Number(Number::Int(value.into())));
    let time = |seconds, nanos: i32| {
        vec![
            ("seconds", integer(seconds)),
            ("nanos", integer(nanos.into())),
        ]
    };
    let parts = match descriptor.name() {
        "Duration" => text()
            .parse()
            .map(|span: Duration| time(span.seconds(), span.nanos()))
            .unwrap(),
        "Timestamp" => text()
            .parse()
            .map(|at: Timestamp| time(at.seconds(), at.nanos()))
            .unwrap(),
        "FieldMask" => {
            let paths = text()
                .parse::<FieldMask>()
                .unwrap()
                .paths()
                .map(|path| Value::Text(path.to_owned().into()).into())
                .collect();
            vec![("paths", Value::List(paths).into())]
        }
        name if name.ends_with("Value") => vec![("value", node.clone())],
        _ => node
            .entries()
            .iter()
            .map(|entry| (entry.key.as_ref(), entry.node.clone()))
            .collect(),
    };
    let mut message = descriptor.new_instance();
    for (name, node) in parts.iter().filter(|(_, node)| !node.is_null()) {
        let field = descriptor.field_by_name(name).unwrap();
        match field.runtime_field_type() {
            RuntimeFieldType::Singular(ty) => {
                let value = single(&ty, node);
                // The files are proto3, where only these fields tell a zero from an absent value.
                let has_presence =
                    field.proto().has_oneof_index() || matches!(ty, RuntimeType::Message(_));
                if has_presence
                    || format!("{:?}", value.as_value_ref())
                        != format!("{:?}", field.singular_default_value())
                {
                    field.set_singular_field(&mut *message, value);
                }
            }
            RuntimeFieldType::Repeated(ty) => node
                .items()
                .iter()
                .for_each(|item| field.mut_repeated(&mut *message).push(single(&ty, item))),
            RuntimeFieldType::Map(key, value) => node.entries().iter().for_each(|entry| {
                let name = Value::Text(entry.key.clone()).into();
                field
                    .mut_map(&mut *message)
                    .insert(single(&key, &name), single(&value, &entry.node));
            }),
        }
    }
    message
}

fn single(ty: &RuntimeType, node: &Node<'_>) -> ReflectValueBox {
    let text = match &node.value {
        Value::Text(text) => text.to_string(),
        Value::Bool(value) => value.to_string(),
        Value::Number(Number::Int(value)) => value.to_string(),
        Value::Number(Number::F32(value)) => value.to_string(),
        Value::Number(number) => number.to_f64().to_string(),
        _ => String::new(),
    };
    match ty {
        RuntimeType::I32 => ReflectValueBox::I32(text.parse().unwrap()),
        RuntimeType::I64 => ReflectValueBox::I64(text.parse().unwrap()),
        RuntimeType::U32 => ReflectValueBox::U32(text.parse().unwrap()),
        RuntimeType::U64 => ReflectValueBox::U64(text.parse().unwrap()),
        RuntimeType::F32 => ReflectValueBox::F32(text.parse().unwrap()),
        RuntimeType::F64 => ReflectValueBox::F64(text.parse().unwrap()),
        RuntimeType::Bool => ReflectValueBox::Bool(text.parse().unwrap()),
        RuntimeType::String => ReflectValueBox::String(text),
        RuntimeType::VecU8 => ReflectValueBox::Bytes(text.parse::<Bytes>().unwrap().to_vec()),
        RuntimeType::Enum(names) => {
            ReflectValueBox::Enum(names.clone(), names.value_by_name(&text).unwrap().value())
        }
        RuntimeType::Message(descriptor) => ReflectValueBox::Message(message(descriptor, node)),
    }
}

fn agree<T: Awkward + PartialEq + Serialize + SharkWire>(name: &str) {
    let descriptor = descriptor(name);
    for value in samples::<T>(200) {
        let theirs = message(&descriptor, &to_node(&value).unwrap());
        assert_eq!(
            T::decode_strict(&theirs.write_to_bytes_dyn().unwrap()).unwrap(),
            value
        );
        let ours = descriptor.parse_from_bytes(&value.encode_to_vec()).unwrap();
        assert!(
            ours.reflect_eq_dyn(&*theirs, &Default::default()),
            "{ours:?}\n{theirs:?}"
        );
    }
}

#[test]
fn scalars_lists_and_maps() {
    agree::<kinds::Scalars>(".kinds.Scalars");
    agree::<kinds::Lists>(".kinds.Lists");
    agree::<kinds::Maps>(".kinds.Maps");
}

#[test]
fn oneofs_and_well_known_types() {
    agree::<kinds::WellKnown>(".kinds.WellKnown");
    agree::<kinds::Choice>(".kinds.Choice");
}

#[test]
fn recursive_messages() {
    agree::<kinds::Menu>(".kinds.Menu");
    agree::<kinds::Chain>(".kinds.Chain");
}
