//! Finds what would make a valid file fail to load, or mean something else.

use std::collections::{HashSet, VecDeque};

use shark::__dynamic::schema::{Field, Kind, Scalar, Selector, Spelling, Table, Type, must_be_set};
use shark::__dynamic::text::quoted;
use shark::__dynamic::tree::{Node, Path, Step};
use shark::Schema;

use super::values::Domain;
use shark::__dynamic::schema::Rule;
use shark::__dynamic::text::lower_camel_case;
use std::collections::HashMap;

/// The breaks, and notes of what breaks only a file that has a certain unknown key.
pub fn breaks(old: &Schema, new: &Schema) -> (Vec<String>, Vec<String>) {
    let mut comparison = Comparison {
        old,
        new,
        breaks: Vec::new(),
        notes: Vec::new(),
        is_secret: false,
        seen: HashSet::new(),
        seen_unions: HashSet::new(),
        queue: VecDeque::new(),
    };
    comparison.value(&Path::default(), old.root(), new.root());
    // Breadth first, so that a table with several uses is reported under its shortest path.
    while let Some((path, old_id, new_id)) = comparison.queue.pop_front() {
        comparison.table(&path, old.table(old_id), new.table(new_id));
    }
    (comparison.breaks, comparison.notes)
}

struct Comparison<'s> {
    old: &'s Schema,
    new: &'s Schema,
    breaks: Vec<String>,
    notes: Vec<String>,
    /// The table at hand is part of a secret.
    is_secret: bool,
    seen: HashSet<(usize, usize)>,
    seen_unions: HashSet<(usize, usize)>,
    queue: VecDeque<(Path, usize, usize)>,
}

impl Comparison<'_> {
    fn report(&mut self, path: &Path, what: impl std::fmt::Display) {
        self.breaks.push(if path.0.is_empty() {
            format!("the top level: {what}")
        } else {
            format!("{path}: {what}")
        });
    }

    fn value(&mut self, path: &Path, old: &Type, new: &Type) {
        let domain = Domain {
            schema: self.old,
            ty: old,
        };
        match (&old.kind, &new.kind) {
            (Kind::Table(a), Kind::Table(b)) => {
                if self.seen.insert((*a, *b)) {
                    self.queue.push_back((path.clone(), *a, *b));
                }
            }
            (Kind::List(old_item), Kind::List(new_item)) => {
                if let Some(length) = new.fixed_length
                    && old.fixed_length != new.fixed_length
                {
                    self.report(path, format_args!("the list must now have {length} items"));
                }
                if new.is_set && !old.is_set {
                    self.report(
                        path,
                        "the list is now a set, which drops an item that repeats",
                    );
                }
                self.value(&path.with(Step::Each), old_item, new_item);
            }
            (Kind::Tuple(old), Kind::Tuple(new)) if old.len() == new.len() => {
                for (index, (old, new)) in old.iter().zip(new).enumerate() {
                    self.value(&path.with(Step::Index(index)), old, new);
                }
            }
            // The first variant that fits is taken, so only one that is added at the end is
            // harmless.
            (Kind::Either(a), Kind::Either(b))
                if self.old.alternatives(*a).len() <= self.new.alternatives(*b).len() =>
            {
                if self.seen_unions.insert((*a, *b)) {
                    for (old, new) in self
                        .old
                        .alternatives(*a)
                        .iter()
                        .zip(self.new.alternatives(*b))
                    {
                        self.value(path, old, new);
                    }
                }
            }
            (Kind::Map(old_key, old), Kind::Map(new_key, new)) => {
                // A key is text in every file, so a plain string takes any.
                if !matches!(new_key.kind, Kind::String) || !new_key.rules.is_empty() {
                    self.value(&path.with_key("KEY"), old_key, new_key);
                }
                self.value(&path.with(Step::Each), old, new);
            }
            (Kind::Enum(a), Kind::Enum(b)) => self.enumeration(path, &domain, *a, *b),
            _ if domain.fits(self.new, new) => {}
            (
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
                | Kind::Table(_)
                | Kind::Either(_)
                | Kind::Free
                | Kind::Any
                | Kind::Opaque,
                _,
            ) => {
                let (before, after) = (label(self.old, old), label(self.new, new));
                self.report(
                    path,
                    format_args!("the type changed from {before} to {after}"),
                );
                return;
            }
        }
        for rule in new
            .rules
            .iter()
            .filter(|rule| !domain.keeps(rule, self.new, new))
        {
            let before: Vec<_> = old
                .rules
                .iter()
                .filter(|old| old.name() == rule.name())
                .map(ToString::to_string)
                .collect();
            match before.as_slice() {
                [] => self.report(path, format_args!("there is a new rule: {rule}")),
                _ if matches!(rule, Rule::Unique)
                    || (before.contains(&rule.to_string())
                        && (old.skip_zero, new.skip_zero) != (true, false)) =>
                {
                    self.report(
                        path,
                        format_args!("the rule now applies to other values: {rule}"),
                    )
                }
                _ if matches!(rule, Rule::Pattern(_) | Rule::Custom(..) | Rule::Format(_))
                    && !before.contains(&rule.to_string()) =>
                {
                    self.report(
                        path,
                        format_args!("a rule changed: {rule}, where it was {}", before.join("; ")),
                    )
                }
                _ if before.contains(&rule.to_string()) => self.report(
                    path,
                    format_args!("a zero or empty value must now keep the rule: {rule}"),
                ),
                _ => self.report(
                    path,
                    format_args!(
                        "a rule is narrower: {rule}, where it was {}",
                        before.join("; ")
                    ),
                ),
            }
        }
    }

    fn enumeration(&mut self, path: &Path, domain: &Domain<'_>, old: usize, new: usize) {
        let (old, new) = (self.old.enumeration(old), self.new.enumeration(new));
        if old.open && !new.open {
            self.report(path, "an unknown value is no longer allowed");
        }
        for value in old
            .values
            .iter()
            .filter(|value| domain.allows(&Scalar::text(&value.name)))
        {
            let meaning = new.find(&value.name).map(|value| &value.name);
            for name in [&value.name].into_iter().chain(&value.aliases) {
                match new.find(name) {
                    None => self.report(
                        path,
                        format_args!("the value {} is gone, with no alias", quoted(name)),
                    ),
                    Some(now) if meaning.is_some_and(|meaning| *meaning != now.name) => {
                        self.report(
                            path,
                            format_args!(
                                "the value {} no longer means {}",
                                quoted(name),
                                quoted(&value.name)
                            ),
                        );
                    }
                    Some(_) => {}
                }
            }
        }
    }

    fn table(&mut self, path: &Path, old: &Table, new: &Table) {
        if old.allow_unknown && !new.allow_unknown {
            self.report(path, "unknown keys are no longer allowed");
        }
        self.is_secret = old.is_in_secret || new.is_in_secret;
        let (before, now) = (spellings(old), spellings(new));
        let mut pairs = Vec::new();
        for field in &old.fields {
            let successor = successor(old, field, new);
            if successor.is_none() && new.any_field(&field.key).is_some() {
                self.report(
                    &path.with_key(&field.key),
                    "the key is gone from its variant",
                );
            }
            let own = |name: &String| {
                before
                    .get(name)
                    .is_some_and(|owner| std::ptr::eq(*owner, field))
            };
            // Without its key, its other spellings are no news.
            for name in names(field)
                .into_iter()
                .filter(own)
                .filter(|name| successor.is_some() || old.any_field(name).is_some())
            {
                let is_in_toml = old.any_field(&name).is_some();
                let is_gone_from_toml = is_in_toml && new.any_field(&name).is_none();
                let found = if is_gone_from_toml {
                    None
                } else {
                    now.get(&name)
                };
                match found {
                    None if is_in_toml => {
                        self.report(&path.with_key(&name), "the key is gone, with no alias")
                    }
                    None => self.report(
                        &path.with_key(&name),
                        "this spelling for JSON and YAML is gone, with no alias",
                    ),
                    Some(now) if successor.is_some_and(|successor| successor.key != now.key) => {
                        self.report(
                            &path.with_key(&name),
                            format_args!("the key now sets '{}', not '{}'", now.key, field.key),
                        );
                    }
                    Some(_) => {}
                }
            }
            pairs.extend(successor.map(|successor| (field, successor)));
        }
        let mut predecessors = HashMap::new();
        for (old, new) in &pairs {
            match predecessors.insert(std::ptr::from_ref(*new), *old) {
                Some(other)
                    if other.arm.is_none()
                        || other.arm.map(|arm| arm.choice) != old.arm.map(|arm| arm.choice) =>
                {
                    self.report(
                        &path.with_key(&old.key),
                        format_args!("it can no longer be set together with '{}'", other.key),
                    );
                }
                _ => {}
            }
        }
        for field in &new.fields {
            let is_in_old_variant = variant(new, field).is_some_and(|own| has_variant(old, &own));
            let is_required =
                (field.arm.is_none() || is_in_old_variant) && must_be_set(self.new, field);
            match predecessors.get(&std::ptr::from_ref(field)) {
                None if is_required => {
                    self.report(&path.with_key(&field.key), "the key is new, and required")
                }
                Some(old)
                    if is_required
                        && ((old.arm.is_some() && !is_in_old_variant)
                            || !must_be_set(self.old, old)) =>
                {
                    self.report(&path.with_key(&field.key), "the key is now required");
                }
                _ => {}
            }
            for name in [&field.key]
                .into_iter()
                .chain(&field.aliases)
                .filter(|name| {
                    (old.allow_unknown || !old.rest.is_empty()) && !before.contains_key(&***name)
                })
            {
                self.notes.push(format!(
                    "{}: the key was ignored, and a file that has it will now be read and checked",
                    path.with_key(name)
                ));
            }
        }
        match (old.rest.first(), new.rest.first()) {
            (Some((_, old)), Some((_, new))) => self.value(path, old, new),
            (Some(_), None) => self.report(path, "keys of any name are no longer allowed"),
            (None, _) => {}
        }
        self.exclusions(path, (old, new), &pairs);
        for (old, new) in &pairs {
            self.field(&path.with_key(&old.key), old, new);
        }
    }

    fn exclusions(
        &mut self,
        path: &Path,
        (old, new): (&Table, &Table),
        pairs: &[(&Field, &Field)],
    ) {
        let choice = |field: &Field| field.arm.map(|arm| arm.choice);
        // Members of one oneof must all have been members of one.
        let mut members: HashMap<usize, Vec<&Field>> = HashMap::new();
        for (old_a, new_a) in pairs {
            let Some(id) = choice(new_a) else { continue };
            let earlier = members.entry(id).or_default();
            if let Some(old_b) = earlier
                .first()
                .filter(|old_b| choice(old_a).is_none() || choice(old_a) != choice(old_b))
            {
                self.report(
                    &path.with_key(&old_a.key),
                    format_args!("it can no longer be set together with '{}'", old_b.key),
                );
            }
            earlier.push(old_a);
        }
        for (id, now) in new
            .choices
            .iter()
            .enumerate()
            .filter(|(_, choice)| choice.required && choice.selector == Selector::OneOf)
        {
            let members = members.remove(&id).unwrap_or_default();
            // Some member was always there: a required key, or one of a required oneof.
            let was_certain = members
                .iter()
                .any(|member| member.required && old.is_mandatory(member.arm));
            if !was_certain {
                self.report(
                    path,
                    format_args!("a member of the oneof '{}' is now required", now.name),
                );
            }
        }
    }

    fn field(&mut self, path: &Path, old: &Field, new: &Field) {
        let is_secret =
            self.is_secret || self.old.holds_secret(&old.ty) || self.new.holds_secret(&new.ty);
        let show = |default: Option<&Node<'_>>| match default {
            Some(node) => node.to_inline(),
            None => "none".to_owned(),
        };
        // The old default is read as the new type would read it, so that 1 and 1.0 are the same.
        let before = old
            .default
            .get()
            .map(|default| self.new.tidy(&new.ty, default));
        let is_same = show(before.as_ref()) == show(new.default.get());
        if !is_same && !must_be_set(self.old, old) && !must_be_set(self.new, new) {
            let (before, after) = (show(old.default.get()), show(new.default.get()));
            self.report(
                path,
                if is_secret {
                    "the default changed".to_owned()
                } else {
                    format!("the default changed from {before} to {after}")
                },
            );
        }
        let is_untold =
            |field: &Field| field.default.is_declared() && field.default.get().is_none();
        if is_untold(old) && is_untold(new) {
            self.notes.push(format!(
                "{path}: its default is in neither schema, and was not compared"
            ));
        }
        if old.append != new.append {
            self.report(
                path,
                if new.append {
                    "a later layer now adds to the list"
                } else {
                    "a later layer now replaces the list"
                },
            );
        }
        if old.replace != new.replace {
            self.report(
                path,
                if new.replace {
                    "a later layer now replaces the table"
                } else {
                    "a later layer now merges into the table"
                },
            );
        }
        if old.env != new.env {
            self.report(path, "its variable has another name");
        }
        self.value(path, &old.ty, &new.ty);
    }
}

/// The tag's value that the field goes with, or the place of its untagged variant. A member of a
/// oneof has none.
fn variant(table: &Table, field: &Field) -> Option<String> {
    let arm = field.arm?;
    variant_name(table, arm.choice, arm.index)
}

fn variant_name(table: &Table, choice: usize, index: usize) -> Option<String> {
    match &table.choices[choice].selector {
        Selector::OneOf => None,
        Selector::Tag(key) => Some(format!(
            "{key} = {}",
            table.choices[choice].arms[index].0.name
        )),
        Selector::Fit => Some(format!("{choice}.{index}")),
    }
}

fn has_variant(table: &Table, name: &str) -> bool {
    let has = |id: usize| {
        (0..table.choices[id].arms.len())
            .any(|index| variant_name(table, id, index).as_deref() == Some(name))
    };
    (0..table.choices.len()).any(has)
}

/// The field of `new` that takes the key of `field`. Several variants may have that key.
fn successor<'n>(old: &Table, field: &Field, new: &'n Table) -> Option<&'n Field> {
    let own = variant(old, field);
    let is_its_variant = |other: &&Field| {
        let theirs = variant(new, other);
        // A variant that has been renamed is compared with the first that has the key.
        theirs.is_none() || theirs == own || own.as_ref().is_some_and(|own| !has_variant(new, own))
    };
    new.positions(&field.key)
        .map(|position| &new.fields[position])
        .find(is_its_variant)
}

/// Each way that a file may spell the field, with those that TOML takes first.
fn names(field: &Field) -> Vec<String> {
    let plain = [&field.key]
        .into_iter()
        .chain(&field.aliases)
        .map(ToString::to_string);
    let camel = [field.json_key().into_owned()]
        .into_iter()
        .chain(field.aliases.iter().map(|alias| lower_camel_case(alias)));
    let mut seen = HashSet::new();
    plain
        .chain(camel)
        .filter(|name| seen.insert(name.clone()))
        .collect()
}

/// The field that each spelling sets, as the loader ranks them.
fn spellings(table: &Table) -> HashMap<String, &Field> {
    let mut fields = HashMap::new();
    for field in table.fields.iter().rev() {
        fields.extend(
            field
                .aliases
                .iter()
                .map(|alias| (lower_camel_case(alias), field)),
        );
    }
    fields.extend(
        table
            .fields
            .iter()
            .rev()
            .map(|field| (field.json_key().into_owned(), field)),
    );
    for field in table.fields.iter().rev() {
        fields.extend(
            [&field.key]
                .into_iter()
                .chain(&field.aliases)
                .map(|name| (name.to_string(), field)),
        );
    }
    fields
}

fn label(schema: &Schema, ty: &Type) -> String {
    match ty.kind {
        Kind::Int(int) if ty.spelling == Spelling::Plain => int.name.to_owned(),
        Kind::F32 => "float".to_owned(),
        Kind::F64 => "double".to_owned(),
        Kind::Enum(_) => "an enum".to_owned(),
        Kind::Bool
        | Kind::Int(_)
        | Kind::String
        | Kind::Parsed(_)
        | Kind::Bytes
        | Kind::Duration
        | Kind::Timestamp
        | Kind::List(_)
        | Kind::Tuple(_)
        | Kind::Map(..)
        | Kind::Table(_)
        | Kind::Either(_)
        | Kind::Free
        | Kind::Any
        | Kind::Opaque => schema.type_name(ty),
    }
}
