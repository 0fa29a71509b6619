//! Builds from the model the schema that the derive would build from the generated code.

use shark::__dynamic::schema::{Declaration, Kind, Type};
use shark::Schema;

use super::{Field, Member, Message, Model, builder_with};

impl Message {
    fn declaration(&self, messages: &[Self]) -> Declaration {
        let mut declaration = Declaration::default();
        declaration.name = self.descriptor.full_name().to_owned().into();
        (declaration.doc, declaration.allow_unknown) = (self.doc.clone().into(), self.allow_unknown);
        let spec = |field: &Field| {
            let mut spec = field.spec.clone();
            add_message_rules(&mut spec.ty, messages);
            spec
        };
        for member in &self.members {
            match member {
                Member::Field(field) => declaration.push(spec(field)),
                Member::Oneof(oneof) => {
                    declaration.oneof(
                        oneof.descriptor.name().to_owned().into(),
                        oneof.required,
                        oneof.fields.iter().map(spec),
                    );
                }
            }
        }
        declaration
    }
}

fn add_message_rules(ty: &mut Type, messages: &[Message]) {
    match &mut ty.kind {
        Kind::Table(id) if !ty.skip_nested => drop(ty.rules.splice(0..0, messages[*id].rules.iter().cloned())),
        Kind::List(element) | Kind::Map(_, element) => add_message_rules(element, messages),
        _ => {}
    }
}

impl Model {
    /// The schema that the derive would give for the message at `root`.
    pub fn schema(&self, root: usize) -> Schema {
        let mut builder = builder_with(&self.enums);
        for message in &self.messages {
            let id = builder.reserve_table();
            builder.define_table(id, message.declaration(&self.messages));
        }
        let mut root = Kind::Table(root).into();
        add_message_rules(&mut root, &self.messages);
        builder.finish(root)
    }
}
