//! What the builder is given, and `lower` lays out.

use super::{EnumValue, Field, Kind, Selector, Type};
use crate::model::rules::Name;

/// A struct as it was written, before what it flattens is laid out.
#[derive(Default)]
pub struct Declaration {
    pub name: Name,
    pub doc: Name,
    pub allow_unknown: bool,
    pub deny_unknown: bool,
    pub takes_list: bool,
    pub is_foreign: bool,
    pub is_generated: bool,
    pub reserved: Vec<Name>,
    pub members: Vec<Member>,
}

pub enum Member {
    Field(Box<Field>),
    Flatten(Type),
    Choice {
        name: Name,
        selector: Selector,
        required: bool,
        arms: Vec<(EnumValue, Option<Member>)>,
    },
}

impl Declaration {
    /// The types that it flattens, in any arm.
    pub fn flattened(&self) -> Vec<&Type> {
        let mut types = Vec::new();
        let mut members: Vec<_> = self.members.iter().collect();
        while let Some(member) = members.pop() {
            match member {
                Member::Field(_) => {}
                Member::Flatten(ty) => types.push(ty),
                Member::Choice { arms, .. } => {
                    members.extend(arms.iter().filter_map(|(_, member)| member.as_ref()));
                }
            }
        }
        types
    }

    /// Its own fields, in any arm.
    pub(super) fn fields_mut(&mut self) -> Vec<&mut Field> {
        let mut fields = Vec::new();
        let mut members: Vec<_> = self.members.iter_mut().collect();
        while let Some(member) = members.pop() {
            match member {
                Member::Field(field) => fields.push(&mut **field),
                Member::Flatten(_) => {}
                Member::Choice { arms, .. } => {
                    members.extend(arms.iter_mut().filter_map(|(_, member)| member.as_mut()));
                }
            }
        }
        fields
    }

    pub fn about(&mut self, name: &'static str, doc: &'static str) {
        self.name = name.into();
        self.doc = doc.into();
    }

    pub fn field(&mut self, key: impl Into<Name>, ty: Type) -> &mut Field {
        let member = Member::Field(Box::new(Field::new(key, ty)));
        match self.members.push_mut(member) {
            Member::Field(field) => field,
            _ => unreachable!("a field was just pushed"),
        }
    }

    pub fn reserve(&mut self, key: &'static str) {
        self.reserved.push(key.into());
    }

    pub fn push(&mut self, field: Field) {
        self.members.push(Member::Field(Box::new(field)));
    }

    /// A key that serde writes and never reads.
    pub fn ignored(&mut self, key: &'static str) -> &mut Field {
        let field = self.field(key, Type::from(Kind::Free).optional(true));
        field.ignored = true;
        field
    }

    /// The tag that serde writes for a struct with `#[serde(tag = …)]`, and does not ask for.
    pub fn constant(&mut self, key: &'static str) {
        self.field(key, Type::from(Kind::String).optional(true));
    }

    pub fn flatten(&mut self, ty: Type) {
        self.members.push(Member::Flatten(ty));
    }

    pub fn oneof(&mut self, name: Name, required: bool, fields: impl IntoIterator<Item = Field>) {
        let arm = |field: Field| {
            let name = EnumValue {
                name: field.key.clone(),
                ..EnumValue::default()
            };
            let field = Field {
                required: true,
                ..field
            };
            (name, Some(Member::Field(Box::new(field))))
        };
        let arms = fields.into_iter().map(arm).collect();
        self.members.push(Member::Choice {
            name,
            selector: Selector::OneOf,
            required,
            arms,
        });
    }
}
