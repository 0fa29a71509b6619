//! Everything that the runtime knows of a config type: keys, types, docs, defaults and rules.
//!
//! The derive and shark-gen declare each type to a [`Builder`] (`builder.rs`, `declaration.rs`).
//! `lower.rs` lays the declarations out as tables of fields (`table.rs`, `field.rs`, `ty.rs`), and
//! `secrecy.rs` works out which of them lead to a secret. What comes out is a [`Schema`], and the
//! other files answer questions with it: where a path leads (`resolve.rs`), which variant a value
//! is (`narrow.rs`), what a node means (`read.rs`), whether a rule fits a type (`fit.rs`) and holds
//! for a node (`apply.rs`), and what to call a type in a message (`words.rs`).

mod apply;
mod builder;
mod declaration;
mod defaults;
mod field;
mod field_set;
mod fit;
mod key_index;
mod leaves;
mod lower;
mod narrow;
mod parts;
mod presence;
mod read;
mod resolve;
mod secrecy;
mod secret_names;
pub mod spelled;
mod table;
mod ty;
mod words;

use std::collections::BTreeSet;
use std::fmt;

use crate::model::path::Keys;
use crate::model::rules::{Name, Probe, Rule};
use crate::model::tree::{Detail, Node};
use crate::model::types::Any;

pub use builder::{Builder, Tagging, Variant};
pub use declaration::Declaration;
#[cfg(feature = "json")]
pub use declaration::Member;
pub use defaults::Defaults;
pub use field::{Field, Flag, Preset};
pub use field_set::FieldSet;
pub use leaves::Leaf;
pub use parts::Parts;
pub use resolve::{Place, Route};
pub use secrecy::Secrecy;
pub use secret_names::may_name_a_secret;
pub use table::{Arm, Choice, Selection, Selector, Table};
pub use ty::{Enum, EnumValue, IntType, Kind, Reader, Spelling, Syntax, Type};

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
    /// The tables as they were written, for an export.
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) enums: Vec<Enum>,
    pub(crate) alternatives: Vec<Vec<Type>>,
    /// For each table, whether a secret can be anywhere below it.
    secret_below: Vec<bool>,
    /// For each table, whether anything that Shark cannot look into can be below it.
    veiled_below: Vec<bool>,
    secret_names: secret_names::SecretNames,
    has_secrets: bool,
    has_veiled: bool,
    secret_in_packed: bool,
    /// For each table, whether a key in it or below it can be spelled in a way that serde would not
    /// understand.
    respelled_below: Vec<bool>,
    /// Whether serde alone notices all that a walk of the schema would, provided that it is made to
    /// stop at a value that it ignores.
    is_plain: bool,
    needs: Needs,
    may_have_two_defaults: std::sync::OnceLock<bool>,
    pub(crate) trials: Trials,
    /// The tables that have been put around the Rust type.
    pub(crate) section: Keys,
    /// Its tables have their extension fields too. Only the schemas that the `shark` command builds
    /// have them.
    pub(crate) has_extensions: bool,
    /// What an `Any` may hold, sorted by the full name of its message. Only the `shark` command
    /// fills this in.
    packed: Vec<(Name, Type)>,
}

/// Ways to try a whole tree on the Rust type, where only that can tell.
#[derive(Clone, Copy, Default)]
pub struct Trials {
    pub probe: Option<Probe>,
    pub rewrite: Option<Rewrite>,
}

/// Reads a tree and writes it again, which fills in its defaults.
pub type Rewrite = fn(&Node<'_>) -> Option<Node<'static>>;

/// The extra work that some types call for.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    /// What serde writes may not be what it reads.
    pub read_back: bool,
    /// There is a type that has not been asked what it reads.
    pub asking: bool,
    /// How closely serde must be watched.
    pub sightings: Detail,
    /// A value may be a path, which needs the folder of its file.
    pub folders: bool,
}

impl Schema {
    /// The type's name: for a generated type, the full name of its message.
    pub fn name(&self) -> &str {
        if let Kind::Enum(id) = self.root.kind {
            return &self.enumeration(id).name;
        }
        match self.table_of(&self.root) {
            Some(table) => &table.name,
            None => "",
        }
    }

    /// The type's documentation.
    pub fn doc(&self) -> &str {
        match self.table_of(&self.root) {
            Some(table) => &table.doc,
            None => "",
        }
    }

    /// The top-level keys, in declaration order.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.table_of(&self.root)
            .into_iter()
            .flat_map(Table::distinct_fields)
            .map(|field| &*field.key)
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

    pub fn enumerations(&self) -> &[Enum] {
        &self.enums
    }

    pub fn enumeration(&self, id: usize) -> &Enum {
        &self.enums[id]
    }

    pub fn alternatives(&self, id: usize) -> &[Type] {
        &self.alternatives[id]
    }

    pub fn table_of(&self, ty: &Type) -> Option<&Table> {
        let Kind::Table(id) = ty.kind else {
            return None;
        };
        Some(self.table(id))
    }

    /// The table that `ty` is, or those of its variants if it is an untagged enum.
    pub fn tables_of(&self, ty: &Type) -> Vec<usize> {
        let types = if let Kind::Either(id) = ty.kind {
            self.alternatives(id)
        } else {
            std::slice::from_ref(ty)
        };
        let mut ids = Vec::new();
        for ty in types {
            if let Kind::Table(id) = ty.kind {
                ids.push(id);
            }
        }
        ids
    }

    /// The table that `ty` is, or that each of its items or entries is.
    pub fn table_below(&self, ty: &Type) -> Option<&Table> {
        if let Some(table) = self.table_of(ty) {
            return Some(table);
        }
        self.table_below(ty.element()?)
    }

    /// A field's own docs, else those of the table that it holds.
    pub fn doc_of<'s>(&'s self, field: &'s Field) -> &'s str {
        match self.table_below(&field.ty) {
            Some(table) if field.doc.is_empty() => &table.doc,
            _ => &field.doc,
        }
    }

    /// The table that the `Any` in `node` is, `"@type"` included.
    pub fn packed_type(&self, node: &Node<'_>) -> Option<&Type> {
        let name = Any::name_in(node)?;
        if node.entry(Any::BYTES_KEY).is_some() {
            return None;
        }
        let position = self
            .packed
            .binary_search_by_key(&name, |(name, _)| name)
            .ok()?;
        let (_, ty) = &self.packed[position];
        Some(ty)
    }

    pub fn with_extensions(self) -> Self {
        Self {
            has_extensions: true,
            ..self
        }
    }

    pub fn looks_into_any(&self) -> bool {
        !self.packed.is_empty()
    }

    /// Whether a key inside a `ty` can be an alias, or a number.
    pub fn respells_keys(&self, ty: &Type) -> bool {
        match &ty.kind {
            Kind::Table(id) => self.respelled_below[*id],
            Kind::Map(key, value) => {
                matches!(key.kind, Kind::Int(_) | Kind::Bool) || self.respells_keys(value)
            }
            Kind::List(item) => self.respells_keys(item),
            Kind::Tuple(items) => items.iter().any(|item| self.respells_keys(item)),
            Kind::Either(_) => true,
            Kind::Any => self.looks_into_any(),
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
            | Kind::Free
            | Kind::Opaque => false,
        }
    }

    pub fn needs(&self) -> Needs {
        self.needs
    }

    /// Whether asking the types would add nothing.
    pub fn is_whole(&self) -> bool {
        !self.needs.asking
    }

    /// Whether Rust code reads any of its values.
    pub fn has_readers(&self) -> bool {
        self.needs.sightings == Detail::Everything
    }

    /// The tables whose keys a flattened `ty` brings.
    pub fn flattened_tables(&self, ty: &Type) -> Vec<usize> {
        match ty.kind {
            Kind::Table(id) => vec![id],
            Kind::Either(id) => self
                .alternatives(id)
                .iter()
                .flat_map(|ty| self.flattened_tables(ty))
                .collect(),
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
            | Kind::List(_)
            | Kind::Tuple(_)
            | Kind::Map(..)
            | Kind::Free
            | Kind::Any
            | Kind::Opaque => Vec::new(),
        }
    }

    /// The names of the rules and the types that only Rust code can judge, in every table of the
    /// schema.
    pub fn custom_rules(&self) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        let flattened = self.declarations.iter().flat_map(Declaration::flattened);
        for ty in self.all_types().chain(flattened) {
            ty.visit_parts(&self.alternatives, &mut |part| {
                for rule in &part.rules {
                    if let Rule::Custom(name, _) = rule {
                        names.insert(name.to_string());
                    }
                }
            });
        }
        names
    }

    /// The types of the fields and the flattened maps of every table, and then the root's.
    fn all_types(&self) -> impl Iterator<Item = &Type> {
        self.tables
            .iter()
            .flat_map(Table::types)
            .chain([&self.root])
    }

    /// Whether merging layers may take more than a plain deep merge.
    pub fn has_rules_for_merging(&self) -> bool {
        let has_rule = |field: &Field| field.append || field.replace;
        let has_rules =
            |table: &Table| !table.choices.is_empty() || table.fields.iter().any(has_rule);
        self.tables.iter().any(has_rules) || !self.alternatives.is_empty()
    }

    pub fn is_plain(&self) -> bool {
        self.is_plain
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keys: Vec<_> = self.keys().collect();
        f.debug_struct("Schema")
            .field("name", &self.name())
            .field("keys", &keys)
            .finish_non_exhaustive()
    }
}
