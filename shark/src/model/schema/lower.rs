//! Turns declarations into tables, by laying out what each one flattens.

use super::declaration::{Declaration, Member};
use super::key_index::KeyIndex;
use super::{
    Arm, Choice, Enum, EnumValue, Field, Kind, Needs, Schema, Selector, Spelling, Table, Trials,
    Type,
};
use crate::model::rules::{Name, Rule};
use crate::model::tree::Detail;

pub(super) fn schema(
    root: Type,
    mut declarations: Vec<Declaration>,
    enums: Vec<Enum>,
    alternatives: Vec<Vec<Type>>,
    mut needs: Needs,
    packed: Vec<(Name, Type)>,
) -> Schema {
    hide_computed_defaults(&mut declarations, &alternatives);
    let tables: Vec<_> = (0..declarations.len())
        .map(|id| table(&declarations, &alternatives, id))
        .collect();
    let is_plain = is_plain(&declarations, &enums, &root);
    let has_part = |test: fn(&Type) -> bool| {
        tables
            .iter()
            .flat_map(Table::types)
            .chain([&root])
            .any(|ty| ty.any_part(&alternatives, &mut |part| test(part)))
    };
    let has_readers = has_part(|part| part.reader.is_some());
    needs.folders = has_readers
        || has_part(|part| part.spelling == Spelling::Path || matches!(part.kind, Kind::Any));
    if has_readers {
        needs.sightings = Detail::Everything;
    } else if has_part(|part| !part.rust_name.is_empty()) {
        needs.sightings = Detail::Tables;
    }
    let table_count = tables.len();
    let mut schema = Schema {
        root,
        tables,
        declarations,
        enums,
        alternatives,
        secret_below: vec![false; table_count],
        veiled_below: vec![false; table_count],
        secret_names: Default::default(),
        has_secrets: false,
        has_veiled: false,
        secret_in_packed: false,
        respelled_below: vec![false; table_count],
        trials: Trials::default(),
        has_extensions: false,
        section: Default::default(),
        is_plain,
        needs,
        packed,
        may_have_two_defaults: std::sync::OnceLock::new(),
    };
    schema.find_secrets();
    find_respelled(&mut schema);
    schema
}

/// The default of a table has those of its fields in it, so it is not shown if one of them is
/// computed.
fn hide_computed_defaults(declarations: &mut [Declaration], alternatives: &[Vec<Type>]) {
    let mut has_computed = vec![false; declarations.len()];
    let mut has_changed = declarations
        .iter_mut()
        .flat_map(Declaration::fields_mut)
        .any(|field| field.has_computed_default);
    while has_changed {
        has_changed = false;
        for (id, declaration) in declarations.iter_mut().enumerate() {
            let leads_to_one = |ty: &Type| {
                ty.any_part(
                    alternatives,
                    &mut |part| matches!(part.kind, Kind::Table(id) if has_computed[id]),
                )
            };
            let mut has_one = declaration.flattened().into_iter().any(leads_to_one);
            for field in declaration.fields_mut() {
                if field.has_computed_default || leads_to_one(&field.ty) {
                    field.default.hide();
                    has_one = true;
                }
            }
            if has_one && !has_computed[id] {
                has_computed[id] = true;
                has_changed = true;
            }
        }
    }
}

/// Fills in `respelled_below`. Tables can hold each other, so this repeats until nothing changes.
fn find_respelled(schema: &mut Schema) {
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for id in (0..schema.tables.len()).rev() {
            let table = &schema.tables[id];
            let has_alias = table.fields.iter().any(|field| !field.aliases.is_empty());
            if !schema.respelled_below[id]
                && (has_alias || table.types().any(|ty| schema.respells_keys(ty)))
            {
                schema.respelled_below[id] = true;
                has_changed = true;
            }
        }
    }
}

/// Whether serde alone notices all that a walk of the schema would. It does not if there is:
/// - `flatten` or an enum with content, which hide unknown keys from a deserializer;
/// - anything deprecated, because a warning needs its position;
/// - an `Any`, which reads its type as a free-form value;
/// - a foreign type, which may depend on the order of keys.
fn is_plain(declarations: &[Declaration], enums: &[Enum], root: &Type) -> bool {
    let is_known = |ty: &Type| {
        !ty.any_part(&[], &mut |part| {
            part.reader.is_some()
                || part.spelling == Spelling::Path
                || matches!(part.kind, Kind::Any | Kind::Either(_) | Kind::Opaque)
        })
    };
    let is_plain_field = |member: &Member| match member {
        Member::Field(field) => field.deprecated.is_none() && is_known(&field.ty),
        Member::Flatten(_) | Member::Choice { .. } => false,
    };
    is_known(root)
        && declarations
            .iter()
            .flat_map(|declaration| &declaration.members)
            .all(is_plain_field)
        && enums
            .iter()
            .flat_map(|names| &names.values)
            .all(|value| value.deprecated.is_none())
}

fn table(declarations: &[Declaration], alternatives: &[Vec<Type>], id: usize) -> Table {
    let declaration = &declarations[id];
    let table = Table {
        name: declaration.name.clone(),
        doc: declaration.doc.clone(),
        deny_unknown: declaration.deny_unknown,
        takes_list: declaration.takes_list,
        is_foreign: declaration.is_foreign,
        is_generated: declaration.is_generated,
        ..Table::default()
    };
    let mut layout = Layout {
        declarations,
        alternatives,
        table,
        open: Vec::new(),
    };
    layout.inline(id, Place::default());

    let mut table = layout.table;
    table.has_required_by_rule = table.fields.iter().any(|field| field.ty.required_by_rule);
    table.index = KeyIndex::new(&table.fields);
    table
}

struct Layout<'b> {
    declarations: &'b [Declaration],
    alternatives: &'b [Vec<Type>],
    table: Table,
    /// The declarations being inlined, to notice one that flattens itself.
    open: Vec<usize>,
}

/// What a member inherits from the types that it is flattened through.
#[derive(Clone, Copy, Default)]
struct Place {
    arm: Option<Arm>,
    secret: bool,
    veiled: bool,
    optional: bool,
    is_option: bool,
    is_unchecked: bool,
    is_foreign: bool,
}

impl Layout<'_> {
    fn inline(&mut self, id: usize, place: Place) {
        if self.open.contains(&id) {
            self.take_any_key(&Kind::Opaque.into(), place);
            return;
        }
        let declaration = &self.declarations[id];
        self.table.allow_unknown |= declaration.allow_unknown;
        self.table.reserved.extend_from_slice(&declaration.reserved);
        self.open.push(id);
        match declaration.members.as_slice() {
            [only @ Member::Choice { .. }] => self.member(only, place),
            _ if place.optional => self.optional_group(id, place),
            members => {
                for member in members {
                    self.member(member, place);
                }
            }
        }
        self.open.pop();
    }

    /// A flattened `Option<struct>` is there if any of its keys is, and must then be whole.
    fn optional_group(&mut self, id: usize, place: Place) {
        let declaration = &self.declarations[id];
        let required = false;
        let choice = self.choice(&declaration.name, Selector::Fit, required, place);
        self.arm(choice, EnumValue::default(), place, |layout, place| {
            for member in &declaration.members {
                layout.member(member, place);
            }
        });
    }

    fn member(&mut self, member: &Member, place: Place) {
        match member {
            Member::Field(field) => {
                let ty = Type {
                    secret: field.ty.secret || place.secret,
                    veiled: field.ty.veiled || place.veiled,
                    is_unchecked: field.ty.is_unchecked || place.is_unchecked,
                    ..field.ty.clone()
                };
                if place.is_foreign {
                    self.table.unreached.push(self.table.fields.len());
                }
                self.table.fields.push(Field {
                    arm: place.arm,
                    ty,
                    ..(**field).clone()
                });
            }
            Member::Flatten(ty) => self.flatten(ty, place),
            Member::Choice {
                name,
                selector,
                required,
                arms,
            } => {
                let required = *required && !place.optional;
                let choice = self.choice(name, selector.clone(), required, place);
                for (name, member) in arms {
                    self.arm(choice, name.clone(), place, |layout, place| {
                        if let Some(member) = member {
                            layout.member(member, place);
                        }
                    });
                }
            }
        }
    }

    fn flatten(&mut self, ty: &Type, outer: Place) {
        let place = Place {
            secret: outer.secret || ty.secret,
            veiled: outer.veiled || ty.veiled || ty.is_lenient(),
            optional: outer.optional || ty.optional,
            is_option: outer.is_option || ty.optional || ty.required_by_rule,
            is_unchecked: outer.is_unchecked || ty.is_unchecked,
            is_foreign: outer.is_foreign || ty.reader.is_some(),
            ..outer
        };
        let start = self.table.fields.len();
        match &ty.kind {
            _ if ty.is_lenient() => self.take_any_key(ty, place),
            Kind::Table(id) => self.inline(*id, place),
            Kind::Map(key, value) => {
                let value = Type {
                    secret: value.secret || place.secret,
                    veiled: value.veiled || place.veiled,
                    ..(**value).clone()
                };
                self.table
                    .rest
                    .push((place.arm, Type::map((**key).clone(), value)));
            }
            Kind::Either(id) => self.flatten_either(*id, place),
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
            | Kind::Free
            | Kind::Any
            | Kind::Opaque => self.take_any_key(ty, place),
        }
        if ty.rules.iter().any(|rule| matches!(rule, Rule::Custom(..))) {
            self.table
                .flattened_rules
                .push((start..self.table.fields.len(), ty.rules.clone()));
        }
    }

    fn flatten_either(&mut self, id: usize, place: Place) {
        let alternatives = self.alternatives[id].iter();
        let tables: Vec<_> = alternatives
            .filter(|ty| !ty.is_scalar() && ty.item(0).is_none())
            .collect();
        if let [only] = tables.as_slice() {
            self.flatten(only, place);
            return;
        }
        let required = !place.optional;
        let choice = self.choice(&Name::default(), Selector::Fit, required, place);
        for ty in tables {
            self.arm(choice, EnumValue::default(), place, |layout, place| {
                layout.flatten(ty, place)
            });
        }
    }

    /// For a flattened type whose keys only serde knows.
    fn take_any_key(&mut self, ty: &Type, place: Place) {
        let is_free = matches!(ty.kind, Kind::Free) || ty.takes_null;
        let kind = if is_free { Kind::Free } else { Kind::Opaque };
        let value = Type {
            secret: place.secret,
            veiled: true,
            is_buffered: !is_free,
            ..kind.into()
        };
        if !is_free && !ty.is_unchecked {
            self.table.unseen.push((place.arm, ty.rust_name));
        }
        self.table
            .rest
            .push((place.arm, Type::map(Kind::String.into(), value)));
    }

    fn choice(&mut self, name: &Name, selector: Selector, required: bool, place: Place) -> usize {
        self.table.choices.push(Choice {
            name: name.clone(),
            selector,
            required,
            is_option: place.is_option,
            arms: Vec::new(),
            parent: place.arm,
        });
        self.table.choices.len() - 1
    }

    /// Adds an arm to `choice`. The fields that `fill` lays out belong to it.
    fn arm(
        &mut self,
        choice: usize,
        name: EnumValue,
        place: Place,
        fill: impl FnOnce(&mut Self, Place),
    ) {
        let arm = Some(Arm {
            choice,
            index: self.table.choices[choice].arms.len(),
        });
        let start = self.table.fields.len();
        let inside = Place {
            arm,
            optional: false,
            ..place
        };
        fill(self, inside);
        self.table.choices[choice]
            .arms
            .push((name, start..self.table.fields.len()));
    }
}
