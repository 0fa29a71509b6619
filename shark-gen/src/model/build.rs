//! Builds the model, and collects every problem on the way.

use std::collections::HashMap;

use prost_reflect::{EnumDescriptor, FileDescriptor, MessageDescriptor};
use shark::__dynamic::schema::{EnumValue, Kind, Rule};
use shark::Schema;

use super::context::Context;
use super::foreign::is_required_oneof;
use super::{
    Enum, Finding, Member, Message, Model, Oneof, Severity, Wanted, builder_with, nested,
    recursion, selection,
};
use crate::error::schema_problem;
use crate::parse::{Comments, Options, Place, Protos};

impl Model {
    pub fn build(protos: &Protos, wanted: Wanted) -> Self {
        let files = selection::files(protos, wanted);
        let messages: Vec<_> = files.iter().flat_map(selection::messages).collect();
        let enums: Vec<_> = files.iter().flat_map(selection::enums).collect();
        let names = messages.iter().map(|message| message.full_name()).zip(0..);
        let names = names.chain(
            enums
                .iter()
                .map(|enumeration| enumeration.full_name())
                .zip(0..),
        );
        let mut context = Context {
            protos,
            wanted,
            ids: names.map(|(name, id)| (name.to_owned(), id)).collect(),
            shapes: shapes(&[], 0),
            comments: files
                .iter()
                .map(|file| (file.name().to_owned(), Comments::of(file)))
                .collect(),
            message: None,
            findings: protos
                .warnings()
                .into_iter()
                .map(|problem| Finding {
                    severity: Severity::Warning,
                    message: None,
                    problem,
                })
                .collect(),
        };

        let enums: Vec<_> = enums
            .into_iter()
            .map(|enumeration| context.enumeration(enumeration))
            .collect();
        context.shapes = shapes(&enums, messages.len());
        let mut messages: Vec<_> = messages
            .into_iter()
            .map(|message| context.message(message))
            .collect();
        if wanted.extensions {
            context.add_extensions(&mut messages);
        }
        recursion::resolve(&mut messages, &mut context);
        nested::add_defaults(&mut messages, &context.shapes);
        context.message = None;
        let mut services = Vec::new();
        if wanted.services {
            for service in files.iter().flat_map(FileDescriptor::services) {
                services.push(context.service(service));
            }
        }
        let model = Self {
            messages,
            enums,
            services,
            findings: Vec::new(),
        };
        #[cfg(feature = "cel")]
        super::expressions::check(&model, &mut context);
        Self {
            findings: context.findings,
            ..model
        }
    }
}

fn shapes(enums: &[Enum], messages: usize) -> Schema {
    let mut builder = builder_with(enums);
    for _ in 0..messages {
        builder.reserve_table();
    }
    builder.finish(Kind::Free.into())
}

impl Context<'_> {
    fn enumeration(&mut self, descriptor: EnumDescriptor) -> Enum {
        let file = descriptor.parent_file();
        let options = Options::new(descriptor.options()).extension("shark.idl.shark_enum");
        let repr = match options.number("underlying_type") {
            Some(1) => Some(("u8", i32::from(u8::MAX))),
            Some(2) => Some(("u16", i32::from(u16::MAX))),
            Some(3) => Some(("u32", i32::MAX)),
            _ => None,
        };
        let mut declared: Vec<_> = descriptor.values().collect();
        declared.sort_by(|a, b| a.path().cmp(b.path()));
        let mut values: Vec<(i32, EnumValue)> = Vec::new();
        let mut positions = HashMap::new();
        for value in declared {
            let name = value.name().to_owned().into();
            let number = value.number();
            if let Some((repr, _)) = repr.filter(|&(_, max)| !(0..=max).contains(&number)) {
                let problem = schema_problem(format!(
                    "{name} = {number} does not fit the underlying type {repr}"
                ));
                self.error(&Place::new(file.clone(), value.path()), problem);
            }
            let position = *positions.entry(number).or_insert(values.len());
            match values.get_mut(position) {
                Some((_, first)) => first.aliases.push(name),
                None => {
                    let deprecated = Options::new(value.options())
                        .flag("deprecated")
                        .then(Default::default);
                    let doc = self.doc(&file, value.path()).into();
                    values.push((
                        number,
                        EnumValue {
                            name,
                            aliases: Vec::new(),
                            doc,
                            deprecated,
                            nickname: None,
                            number: Some(number),
                        },
                    ));
                }
            }
            let place = Place::new(file.clone(), value.path());
            self.warn_of_unread(
                &Options::new(value.options()),
                &place,
                &format!("value {}", value.name()),
            );
            let taken: Vec<_> = values
                .iter()
                .flat_map(|(_, each)| &each.aliases)
                .map(|name| &**name)
                .collect();
            let adopted = self.cli_enum_name(&value, &taken);
            if let Some(nickname) = adopted {
                values[position].1.aliases.push(nickname.clone().into());
                values[position].1.nickname = Some(nickname.into());
            }
        }
        Enum {
            doc: self.doc(&file, descriptor.path()),
            values,
            repr: repr.map(|(name, _)| name),
            descriptor,
        }
    }

    fn message(&mut self, descriptor: MessageDescriptor) -> Message {
        self.message = self.ids.get(descriptor.full_name()).copied();
        let file = descriptor.parent_file();
        let options = Options::new(descriptor.options());
        let ours = options.extension("shark.idl.shark_message");
        let options_place = Place::new(file.clone(), descriptor.path()).part(&[7]);
        self.warn_of_unread(
            &options,
            &options_place,
            &format!("message '{}'", descriptor.name()),
        );
        let mut rules = self.validate_message(&descriptor);

        let mut declared: Vec<_> = descriptor.fields().collect();
        declared.sort_by(|a, b| a.path().cmp(b.path()));
        let mut members = Vec::new();
        for field in declared {
            let oneof = if field.field_descriptor_proto().proto3_optional() {
                None
            } else {
                field.containing_oneof()
            };
            let field = self.field(field, oneof.is_some());
            if oneof.is_some() && field.spec.required {
                rules.push(Rule::OneOf {
                    keys: vec![field.spec.key.clone()],
                    required: true,
                });
            }
            match (oneof, members.last_mut()) {
                (Some(oneof), Some(Member::Oneof(open))) if open.descriptor == oneof => {
                    open.fields.push(field)
                }
                (Some(oneof), _) => members.push(Member::Oneof(Oneof {
                    doc: self.doc(&file, oneof.path()),
                    required: is_required_oneof(&oneof),
                    fields: vec![field],
                    descriptor: oneof,
                })),
                (None, _) => members.push(Member::Field(Box::new(field))),
            }
        }
        rules.extend(super::rules::expressions(&ours));
        for path in ours.texts("custom") {
            if let Err(problem) = super::rules::check_function(&path) {
                self.error(
                    &options_place,
                    schema_problem(format!("message '{}': {problem}", descriptor.name())),
                );
            }
            rules.push(Rule::Custom(path.into(), None));
        }
        let doc = self.doc(&file, descriptor.path());
        let message = Message {
            descriptor,
            doc,
            members,
            rules,
            allow_unknown: ours.flag("allow_unknown"),
        };
        self.check_aliases(&message);
        message
    }

    fn check_aliases(&mut self, message: &Message) {
        let mut owners: HashMap<&str, &str> = message
            .fields()
            .map(|field| (&*field.spec.key, &*field.spec.key))
            .collect();
        for field in message.fields() {
            for alias in &field.spec.aliases {
                if let Some(owner) = owners.insert(alias, &field.spec.key) {
                    self.field_error(
                        &field.descriptor,
                        &[8],
                        format!("the alias '{alias}' already names the field '{owner}'"),
                    );
                }
            }
        }
    }
}
