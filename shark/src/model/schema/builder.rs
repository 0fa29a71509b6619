//! Collects types as they are declared. The derive and shark-gen both build their schemas here.

use std::any::TypeId;

use super::declaration::{Declaration, Member};
use super::{Enum, EnumValue, Field, Kind, Needs, Schema, Selector, Type, lower};
use crate::model::path::Keys;
use crate::model::rules::{Name, Probe, Rule};
use crate::model::types::Any;

/// serde's ways to say which variant of an enum a value is.
#[derive(Clone, Copy)]
pub enum Tagging {
    External,
    Internal {
        tag: &'static str,
    },
    Adjacent {
        tag: &'static str,
        content: &'static str,
    },
}

impl Tagging {
    /// How a variant's `content` stands in the table that has the tag.
    fn beside_tag(self, content: Field) -> Member {
        let Field { ty, doc, .. } = content;
        if let Self::Adjacent { content: key, .. } = self {
            Member::Field(Box::new(Field {
                doc,
                ..Field::new(key, ty)
            }))
        } else {
            Member::Flatten(ty)
        }
    }
}

/// Describes a variant's content, as a field named after the variant.
pub type Payload = fn(&mut Builder, &mut Declaration);

#[derive(Clone, Copy)]
pub struct Variant {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub doc: &'static str,
    pub deprecated: Option<&'static str>,
    pub number: Option<i32>,
    pub untagged: bool,
    pub other: bool,
    pub payload: Option<Payload>,
}

impl Variant {
    pub const fn new(name: &'static str, doc: &'static str) -> Self {
        Self {
            name,
            aliases: &[],
            doc,
            deprecated: None,
            number: None,
            untagged: false,
            other: false,
            payload: None,
        }
    }

    fn value(&self) -> EnumValue {
        EnumValue {
            name: self.name.into(),
            aliases: self.aliases.iter().map(|&alias| alias.into()).collect(),
            doc: self.doc.into(),
            deprecated: self.deprecated.map(Into::into),
            nickname: None,
            number: self.number,
        }
    }

    fn content(&self, builder: &mut Builder) -> Option<Field> {
        let mut holder = Declaration::default();
        let describe = self.payload?;
        describe(builder, &mut holder);
        let Member::Field(field) = holder.members.pop()? else {
            return None;
        };
        let EnumValue {
            aliases,
            doc,
            deprecated,
            ..
        } = self.value();
        Some(Field {
            aliases,
            doc,
            deprecated,
            ..*field
        })
    }
}

type Fill = Box<dyn FnOnce(&mut Builder, &mut Declaration)>;

#[derive(Default)]
pub struct Builder {
    declarations: Vec<Declaration>,
    enums: Vec<Enum>,
    alternatives: Vec<Vec<Type>>,
    /// A Rust type, and which of its struct variants if it is an enum.
    known: Vec<((TypeId, &'static str), Kind)>,
    /// Tables are filled in from a queue: recursing would take a stack as deep as the schema.
    pending: Vec<(usize, Fill)>,
    open_newtypes: Vec<TypeId>,
    /// The tables of foreign structs, by Rust name and keys, which is all that a `Deserialize`
    /// tells.
    foreign_tables: Vec<((&'static str, &'static [&'static str]), usize)>,
    /// The listed types that are being described. One whose `Deserialize` is written by hand may
    /// lead back to itself.
    open_listed: Vec<TypeId>,
    must_not_ask: bool,
    needs: Needs,
    packed: Vec<(Name, Type)>,
}

impl Builder {
    /// A builder that runs no code of the user's, and so leaves each foreign type opaque.
    pub fn without_asking() -> Self {
        Self {
            must_not_ask: true,
            ..Self::default()
        }
    }

    /// Call this before asking a `Deserialize` what it reads.
    pub fn may_ask(&mut self) -> bool {
        self.needs.asking |= self.must_not_ask;
        !self.must_not_ask
    }

    pub fn add_alternatives(&mut self, alternatives: Vec<Type>) -> Kind {
        self.alternatives.push(alternatives);
        Kind::Either(self.alternatives.len() - 1)
    }

    pub fn reserve_table(&mut self) -> usize {
        self.declarations.push(Declaration::default());
        self.declarations.len() - 1
    }

    pub fn define_table(&mut self, id: usize, declaration: Declaration) {
        self.declarations[id] = declaration;
    }

    pub fn add_enum(&mut self, enumeration: Enum) -> Kind {
        self.enums.push(enumeration);
        Kind::Enum(self.enums.len() - 1)
    }

    /// Lets an `Any` hold the message `name`. `content` has its keys, and `rules` are those across
    /// them.
    pub fn add_packed(&mut self, name: Name, mut content: Declaration, rules: Vec<Rule>) {
        let type_key = Field::new(Any::TYPE_KEY, Kind::String.into());
        content.members.insert(0, Member::Field(Box::new(type_key)));
        let id = self.reserve_table();
        self.define_table(id, content);
        let ty = Type {
            rules,
            ..Kind::Table(id).into()
        };
        self.packed.push((name, ty));
    }

    /// The table for a foreign struct, and whether it is still to be defined.
    pub fn foreign_table(
        &mut self,
        rust_name: &'static str,
        keys: &'static [&'static str],
    ) -> (usize, bool) {
        if let Some(&id) = find(&self.foreign_tables, (rust_name, keys)) {
            return (id, false);
        }
        let id = self.reserve_table();
        self.foreign_tables.push(((rust_name, keys), id));
        (id, true)
    }

    /// Whether the listed type `id` is not open already. If so,
    /// [`has_described`](Self::has_described) must follow.
    pub fn may_describe(&mut self, id: TypeId) -> bool {
        let is_new = !self.open_listed.contains(&id);
        if is_new {
            self.open_listed.push(id);
        }
        is_new
    }

    pub fn has_described(&mut self) {
        self.open_listed.pop();
    }

    pub fn may_not_read_back(&mut self) -> &mut Self {
        self.needs.read_back = true;
        self
    }

    fn defer(&mut self, fill: Fill) -> Kind {
        let id = self.reserve_table();
        self.pending.push((id, fill));
        Kind::Table(id)
    }

    /// The struct `id`, or its struct variant `variant`.
    pub fn table(&mut self, id: TypeId, variant: &'static str, fill: Payload) -> Type {
        if let Some(kind) = find(&self.known, (id, variant)) {
            return kind.clone().into();
        }
        let kind = self.defer(Box::new(fill));
        self.known.push(((id, variant), kind.clone()));
        kind.into()
    }

    /// A type that is spelled like its content. Where it occurs inside itself, it is opaque and
    /// `probe` reads it.
    pub fn newtype(&mut self, id: TypeId, content: fn(&mut Self) -> Type, probe: Probe) -> Type {
        if self.open_newtypes.contains(&id) {
            return Type::from(Kind::Opaque)
                .lenient(probe)
                .with_rules_in_probe(true)
                .reached(true);
        }
        self.open_newtypes.push(id);
        let ty = content(self);
        self.open_newtypes.pop();
        ty
    }

    /// The enum `id`: names, a table with a choice, or either of those and its untagged variants.
    pub fn variants(
        &mut self,
        id: TypeId,
        about: Payload,
        tagging: Tagging,
        variants: &[Variant],
    ) -> Type {
        if let Some(kind) = find(&self.known, (id, "")) {
            return kind.clone().into();
        }
        let (untagged, tagged): (Vec<_>, Vec<_>) = variants
            .iter()
            .copied()
            .partition(|variant| variant.untagged);
        let mut heading = Declaration::default();
        about(self, &mut heading);
        let (names, tables): (Vec<_>, Vec<_>) = tagged
            .into_iter()
            .partition(|variant| matches!(tagging, Tagging::External) && variant.payload.is_none());
        let mut forms = Vec::new();
        if !names.is_empty() {
            forms.push(self.names(heading.name.clone(), &names));
        }
        if !tables.is_empty() {
            forms.push(self.defer(Box::new(move |builder, table| {
                *table = heading;
                builder.declare_tagged(table, tagging, &tables);
            })));
        }
        if untagged.is_empty()
            && let [only] = forms.as_slice()
        {
            self.known.push(((id, ""), only.clone()));
            return only.clone().into();
        }

        // An earlier variant may take what an untagged one writes.
        if !untagged.is_empty() {
            self.may_not_read_back();
        }
        let either = self.alternatives.len();
        self.alternatives
            .push(forms.into_iter().map(Type::from).collect());
        self.known.push(((id, ""), Kind::Either(either)));
        for variant in untagged {
            let Some(Field { ty, .. }) = variant.content(self) else {
                continue;
            };
            // An inner enum's alternatives are copied in, so that no list of alternatives refers to
            // another, and none can form a cycle.
            let types = if let Kind::Either(inner) = ty.kind {
                self.alternatives[inner].clone()
            } else {
                vec![ty]
            };
            self.alternatives[either].extend(types);
        }
        Kind::Either(either).into()
    }

    fn names(&mut self, name: Name, variants: &[Variant]) -> Kind {
        let open = variants.iter().any(|variant| variant.other);
        self.add_enum(Enum {
            name,
            open,
            values: variants.iter().map(Variant::value).collect(),
        })
    }

    fn declare_tagged(&mut self, table: &mut Declaration, tagging: Tagging, variants: &[Variant]) {
        let name = table.name.clone();
        let (Tagging::Internal { tag } | Tagging::Adjacent { tag, .. }) = tagging else {
            // serde takes exactly one key here, unless the enum is flattened.
            table.deny_unknown = true;
            let required = true;
            let fields = variants.iter().filter_map(|variant| variant.content(self));
            table.oneof(name, required, fields);
            return;
        };
        table.takes_list = true;
        table.field(tag, self.names(name.clone(), variants).into());
        let mut arms = Vec::with_capacity(variants.len());
        for variant in variants {
            let content = variant.content(self);
            let member = content.map(|content| tagging.beside_tag(content));
            arms.push((variant.value(), member));
        }
        table.members.push(Member::Choice {
            name,
            selector: Selector::Tag(tag.into()),
            required: true,
            arms,
        });
    }

    /// The type of a document that has `ty` at `section`.
    fn nest(&mut self, mut ty: Type, section: &Keys) -> Type {
        for key in section.iter().rev() {
            let mut table = Declaration::default();
            table.field(key.to_owned(), ty);
            let id = self.reserve_table();
            self.define_table(id, table);
            ty = Kind::Table(id).into();
        }
        ty
    }

    /// The schema of a whole file that has `root` at `at`.
    pub fn finish_at(mut self, root: Type, at: &Keys) -> Schema {
        let root = self.nest(root, at);
        let mut schema = self.finish(root);
        schema.section = at.clone();
        schema
    }

    pub fn finish(mut self, root: Type) -> Schema {
        while let Some((id, fill)) = self.pending.pop() {
            let mut declaration = Declaration::default();
            fill(&mut self, &mut declaration);
            self.define_table(id, declaration);
        }
        self.packed.sort_by(|a, b| a.0.cmp(&b.0));
        lower::schema(
            root,
            self.declarations,
            self.enums,
            self.alternatives,
            self.needs,
            self.packed,
        )
    }
}

/// The latest entry with `key`.
fn find<K: PartialEq<Q>, Q, V>(entries: &[(K, V)], key: Q) -> Option<&V> {
    entries
        .iter()
        .rfind(|(each, _)| *each == key)
        .map(|(_, value)| value)
}
