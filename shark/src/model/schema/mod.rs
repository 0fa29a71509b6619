//! Everything that the runtime knows of a config type: keys, types, docs, defaults and rules.

mod builder;
mod declaration;
mod field;
mod fit;
mod leaves;
mod lower;
mod read;
mod resolve;
mod table;
mod ty;
mod words;

use std::fmt;

pub use builder::{Builder, Tagging, Variant};
pub use declaration::Declaration;
pub use field::{Field, Flag, Preset};
pub use leaves::Leaf;
pub use table::{Arm, Choice, Selection, Selector, Table};
pub use ty::{Enum, EnumValue, IntType, Kind, Syntax, Type};

use crate::model::tree::Node;

/// The description of a config type that diagnostics, templates, variables and flags are made from.
///
/// ```
/// use shark::{Deserialize, Serialize, SharkConfig};
///
/// /// A web server.
/// #[derive(Serialize, Deserialize, SharkConfig)]
/// #[serde(rename_all = "kebab-case")]
/// struct Server {
///     listen_port: u16,
/// }
///
/// assert_eq!(Server::schema().doc(), "A web server.");
/// assert_eq!(Server::schema().keys().collect::<Vec<_>>(), ["listen-port"]);
/// ```
pub struct Schema {
    root: Type,
    tables: Vec<Table>,
    enums: Vec<Enum>,
    alternatives: Vec<Vec<Type>>,
    /// For each table, whether a secret can be anywhere below it.
    secret_below: Vec<bool>,
    /// Whether any key can be spelled in a way that serde would not understand as it is.
    respells_keys: bool,
    /// Whether serde notices all that a walk of the schema would, if an ignored value stops it.
    is_plain: bool,
}

impl Schema {
    /// The type's name: for a generated type, the full name of its message.
    pub fn name(&self) -> &str {
        match self.root.kind {
            Kind::Enum(id) => &self.enumeration(id).name,
            _ => self.table_of(&self.root).map_or("", |table| &table.name),
        }
    }

    /// The type's documentation.
    pub fn doc(&self) -> &str {
        self.table_of(&self.root).map_or("", |table| &table.doc)
    }

    /// The top-level keys, in declaration order.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.table_of(&self.root).into_iter().flat_map(Table::distinct_fields).map(|field| &*field.key)
    }
}

/// The interface for shark-gen and the rest of this crate.
#[doc(hidden)]
impl Schema {
    pub fn root(&self) -> &Type {
        &self.root
    }

    pub fn tables(&self) -> &[Table] {
        &self.tables
    }

    pub fn table(&self, id: usize) -> &Table {
        &self.tables[id]
    }

    pub fn enumeration(&self, id: usize) -> &Enum {
        &self.enums[id]
    }

    pub fn alternatives(&self, id: usize) -> &[Type] {
        &self.alternatives[id]
    }

    pub fn table_of(&self, ty: &Type) -> Option<&Table> {
        match ty.kind {
            Kind::Table(id) => Some(self.table(id)),
            _ => None,
        }
    }

    /// The table that `ty` is, or that each of its items or entries is.
    pub fn table_below(&self, ty: &Type) -> Option<&Table> {
        self.table_of(ty).or_else(|| self.table_below(ty.element()?))
    }

    /// A field's own docs, else those of the table that it holds.
    pub fn doc_of<'s>(&'s self, field: &'s Field) -> &'s str {
        match self.table_below(&field.ty) {
            Some(table) if field.doc.is_empty() => &table.doc,
            _ => &field.doc,
        }
    }

    /// Whether a value of `ty` is a secret or can hold one.
    pub fn holds_secret(&self, ty: &Type) -> bool {
        ty.any_part(&self.alternatives, &|part| {
            part.secret || matches!(part.kind, Kind::Table(id) if self.secret_below[id])
        })
    }

    /// Whether a value of `ty` is a secret, or holds one without a table in between.
    pub fn is_secret(&self, ty: &Type) -> bool {
        ty.any_part(&self.alternatives, &|part| part.secret)
    }

    pub fn respells_keys(&self) -> bool {
        self.respells_keys
    }

    pub fn is_plain(&self) -> bool {
        self.is_plain
    }

    /// `ty`, or for an untagged enum the variant that `node` looks like. This is a guess from the
    /// outermost level, for walks that report nothing.
    pub fn narrow<'s>(&'s self, ty: &'s Type, node: &Node<'_>) -> &'s Type {
        let Kind::Either(id) = ty.kind else { return ty };
        let mut candidates = self.alternatives(id).iter().filter(|candidate| self.admits(candidate, node));
        let complete = |ty: &&Type| self.table_of(ty).is_none_or(|table| table.looks_complete(self, node));
        candidates.clone().find(complete).or_else(|| candidates.next()).unwrap_or(ty)
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keys: Vec<_> = self.keys().collect();
        f.debug_struct("Schema").field("name", &self.name()).field("keys", &keys).finish_non_exhaustive()
    }
}
