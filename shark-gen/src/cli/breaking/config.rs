//! Finds what would make a valid file fail to load, or mean something else.

use std::collections::{HashSet, VecDeque};

use shark::__dynamic::schema::{Field, Kind, Scalar, Spelling, Table, Type, must_be_set};
use shark::__dynamic::text::quoted;
use shark::__dynamic::tree::{Node, Path, Step};
use shark::Schema;

use super::values::Domain;

pub fn breaks(old: &Schema, new: &Schema) -> Vec<String> {
    let mut comparison = Comparison { old, new, breaks: Vec::new(), seen: HashSet::new(), queue: VecDeque::new() };
    comparison.value(&Path::default(), old.root(), new.root());
    // Breadth first, so that a table with several uses is reported under its shortest path.
    while let Some((path, old_id, new_id)) = comparison.queue.pop_front() {
        comparison.table(&path, old.table(old_id), new.table(new_id));
    }
    comparison.breaks
}

struct Comparison<'s> {
    old: &'s Schema,
    new: &'s Schema,
    breaks: Vec<String>,
    seen: HashSet<(usize, usize)>,
    queue: VecDeque<(Path, usize, usize)>,
}

impl Comparison<'_> {
    fn report(&mut self, path: &Path, what: impl std::fmt::Display) {
        self.breaks.push(if path.0.is_empty() { format!("the top level: {what}") } else { format!("{path}: {what}") });
    }

    fn value(&mut self, path: &Path, old: &Type, new: &Type) {
        let domain = Domain { schema: self.old, ty: old };
        match (&old.kind, &new.kind) {
            (Kind::Table(a), Kind::Table(b)) => {
                self.queue.extend(self.seen.insert((*a, *b)).then(|| (path.clone(), *a, *b)))
            }
            (Kind::List(old), Kind::List(new)) => self.value(&path.with(Step::Each), old, new),
            (Kind::Map(old_key, old), Kind::Map(new_key, new)) => {
                self.value(&path.with_key("KEY"), old_key, new_key);
                self.value(&path.with(Step::Each), old, new);
            }
            (Kind::Enum(a), Kind::Enum(b)) => self.enumeration(path, &domain, *a, *b),
            _ if domain.fits(self.new, new) => {}
            _ => {
                let (before, after) = (label(self.old, old), label(self.new, new));
                return self.report(path, format_args!("the type changed from {before} to {after}"));
            }
        }
        for rule in new.rules.iter().filter(|rule| !domain.keeps(rule, self.new, new)) {
            let before: Vec<_> =
                old.rules.iter().filter(|old| old.name() == rule.name()).map(ToString::to_string).collect();
            match before.as_slice() {
                [] => self.report(path, format_args!("there is a new rule: {rule}")),
                _ if before.contains(&rule.to_string()) => {
                    self.report(path, format_args!("a zero or empty value must now keep the rule: {rule}"))
                }
                _ => self.report(path, format_args!("a rule is narrower: {rule}, where it was {}", before.join("; "))),
            }
        }
    }

    fn enumeration(&mut self, path: &Path, domain: &Domain<'_>, old: usize, new: usize) {
        let (old, new) = (self.old.enumeration(old), self.new.enumeration(new));
        for value in old.values.iter().filter(|value| domain.allows(&Scalar::text(&value.name))) {
            let meaning = new.find(&value.name).map(|value| &value.name);
            for name in [&value.name].into_iter().chain(&value.aliases) {
                match new.find(name) {
                    None => self.report(path, format_args!("the value {} is gone, with no alias", quoted(name))),
                    Some(now) if meaning.is_some_and(|meaning| *meaning != now.name) => {
                        self.report(
                            path,
                            format_args!("the value {} no longer means {}", quoted(name), quoted(&value.name)),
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
        let mut pairs = Vec::new();
        for field in &old.fields {
            let successor = new.any_field(&field.key);
            for name in [&field.key].into_iter().chain(&field.aliases) {
                match new.any_field(name) {
                    None => self.report(&path.with_key(name), "the key is gone, with no alias"),
                    Some(now) if successor.is_some_and(|successor| successor.key != now.key) => {
                        self.report(
                            &path.with_key(name),
                            format_args!("the key now sets '{}', not '{}'", now.key, field.key),
                        );
                    }
                    Some(_) => {}
                }
            }
            pairs.extend(successor.map(|successor| (field, successor)));
        }
        for field in new.fields.iter().filter(|field| field.arm.is_none() && must_be_set(self.new, field)) {
            match pairs.iter().find(|(_, new)| new.key == field.key) {
                None => self.report(&path.with_key(&field.key), "the key is new, and required"),
                Some((old, _)) if old.arm.is_some() || !must_be_set(self.old, old) => {
                    self.report(&path.with_key(&field.key), "the key is now required")
                }
                Some(_) => {}
            }
        }
        self.exclusions(path, (old, new), &pairs);
        pairs.iter().for_each(|(old, new)| self.field(&path.with_key(&old.key), old, new));
    }

    fn exclusions(&mut self, path: &Path, (old, new): (&Table, &Table), pairs: &[(&Field, &Field)]) {
        let choice = |field: &Field| field.arm.map(|arm| arm.choice);
        let excludes = |a: &Field, b: &Field| a.key == b.key || (choice(a).is_some() && choice(a) == choice(b));
        for (position, (old_a, new_a)) in pairs.iter().enumerate() {
            if let Some((old_b, _)) =
                pairs[..position].iter().find(|(old_b, new_b)| excludes(new_a, new_b) && !excludes(old_a, old_b))
            {
                self.report(
                    &path.with_key(&old_a.key),
                    format_args!("it can no longer be set together with '{}'", old_b.key),
                );
            }
        }
        for (id, now) in new.choices.iter().enumerate().filter(|(_, choice)| choice.required) {
            let members: Vec<_> =
                pairs.iter().filter(|(_, new)| choice(new) == Some(id)).map(|(old, _)| *old).collect();
            // Some member was always there: a required key, or one of a required oneof.
            let was_certain = members.iter().any(|member| member.required && old.is_mandatory(member.arm));
            if !was_certain {
                self.report(path, format_args!("a member of the oneof '{}' is now required", now.name));
            }
        }
    }

    fn field(&mut self, path: &Path, old: &Field, new: &Field) {
        let is_secret = old.ty.secret || new.ty.secret;
        let show = |default: Option<&Node<'_>>| default.map_or_else(|| "none".to_owned(), Node::to_inline);
        // The old default is read as the new type would read it, so that 1 and 1.0 are the same.
        let before = old.default.get().map(|default| self.new.tidy(&new.ty, default));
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
        if old.append != new.append {
            self.report(
                path,
                if new.append { "a later layer now adds to the list" } else { "a later layer now replaces the list" },
            );
        }
        if old.env != new.env {
            self.report(path, "its variable has another name");
        }
        self.value(path, &old.ty, &new.ty);
    }
}

fn label(schema: &Schema, ty: &Type) -> String {
    match ty.kind {
        Kind::Int(int) if ty.spelling == Spelling::Plain => int.name.to_owned(),
        Kind::F32 => "float".to_owned(),
        Kind::F64 => "double".to_owned(),
        Kind::Enum(_) => "an enum".to_owned(),
        _ => schema.type_name(ty),
    }
}
