//! Builds from the model the schema that the derive would build from the generated code.

use shark::__dynamic::schema::{Declaration, Kind, Rule, Type};
use shark::__dynamic::tree::Keys;
use shark::Schema;

use super::types::well_known;
use super::{Field, Member, Message, Model, Severity, builder_with};

impl Model {
    /// The schema of the message at `root`. Unlike the derive's, it lets an `Any` hold any message
    /// of the model.
    ///
    /// It is that of a file which has the message at `at`.
    #[cfg(feature = "cli")]
    pub fn schema(&self, root: usize, at: &Keys) -> Schema {
        let has_any = self
            .reached_from([root])
            .into_iter()
            .any(|id| self.messages[id].holds_any());
        self.schema_of(Kind::Table(root).into(), has_any, at)
    }

    pub fn schema_of(&self, mut root: Type, with_packed: bool, at: &Keys) -> Schema {
        let mut builder = builder_with(&self.enums);
        for message in &self.messages {
            let id = builder.reserve_table();
            builder.define_table(id, self.declaration(message));
        }
        if with_packed {
            for (id, message) in self.messages.iter().enumerate() {
                builder.add_packed(
                    message.descriptor.full_name().to_owned().into(),
                    self.declaration(message),
                    self.rules_of(id),
                );
            }
            let pool = self
                .messages
                .first()
                .map(|message| message.descriptor.parent_pool());
            for message in pool.into_iter().flat_map(|pool| pool.all_messages()) {
                if let Some(ty) = well_known(&message) {
                    let mut declaration = Declaration {
                        name: message.full_name().to_owned().into(),
                        ..Declaration::default()
                    };
                    declaration.field("value", ty.optional(true));
                    builder.add_packed(declaration.name.clone(), declaration, Vec::new());
                }
            }
        }
        self.add_message_rules(&mut root);
        builder.finish_at(root, at)
    }

    /// The rules that go with each use of a message. No value passes for one whose schema is at
    /// fault.
    fn rules_of(&self, id: usize) -> Vec<Rule> {
        match self
            .findings
            .iter()
            .find(|finding| finding.message == Some(id) && finding.severity == Severity::Error)
        {
            Some(finding) => vec![Rule::failing(format!(
                "the schema of this table has an error: {}",
                finding.problem
            ))],
            None => self.messages[id].rules.clone(),
        }
    }

    fn add_message_rules(&self, ty: &mut Type) {
        match &mut ty.kind {
            Kind::Table(id) if !ty.skip_nested => drop(ty.rules.splice(0..0, self.rules_of(*id))),
            Kind::List(element) | Kind::Map(_, element) => self.add_message_rules(element),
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
            | Kind::Tuple(_)
            | Kind::Table(_)
            | Kind::Either(_)
            | Kind::Free
            | Kind::Any
            | Kind::Opaque => {}
        }
    }

    fn declaration(&self, message: &Message) -> Declaration {
        let mut declaration = Declaration {
            name: message.descriptor.full_name().to_owned().into(),
            doc: message.doc.clone().into(),
            allow_unknown: message.allow_unknown,
            reserved: message
                .descriptor
                .reserved_names()
                .map(|name| name.to_owned().into())
                .collect(),
            ..Declaration::default()
        };
        let spec = |field: &Field| {
            let mut spec = field.spec.clone();
            self.add_message_rules(&mut spec.ty);
            spec
        };
        for member in &message.members {
            match member {
                Member::Field(field) => declaration.push(spec(field)),
                Member::Oneof(oneof) => declaration.oneof(
                    oneof.descriptor.name().to_owned().into(),
                    oneof.required,
                    oneof.fields.iter().map(spec),
                ),
            }
        }
        declaration
    }
}
