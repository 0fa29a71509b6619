//! Matches the names of variables against a schema. Nothing is split on underscores blindly, so a
//! key may have them too.

use crate::model::path::{Path, Step};
use crate::model::schema::{Kind, Leaf, Schema, Type};
use crate::model::tree::MAX_DEPTH;

/// A key as part of a variable's name: `MAX_AGE` for `max_age`, `max-age` and `maxAge`.
pub fn variable_part(key: &str) -> String {
    let mut name = String::with_capacity(key.len());
    let mut follows_lower = false;
    for c in key.chars() {
        if follows_lower && c.is_uppercase() {
            name.push('_');
        }
        follows_lower = c.is_lowercase() || c.is_ascii_digit();
        name.extend(if c.is_alphanumeric() { c } else { '_' }.to_uppercase());
    }
    name
}

impl Leaf<'_> {
    /// `prefix` ends in its underscore.
    pub fn variable(&self, prefix: &str) -> String {
        let name = self.route.iter().fold(prefix.to_owned(), |name, (_, field)| match &field.env {
            Some(own) => format!("{own}_"),
            None => format!("{name}{}_", variable_part(&field.key)),
        });
        name.strip_suffix('_').unwrap_or(&name).to_owned()
    }
}

pub struct Match<'s> {
    pub path: Path,
    pub ty: &'s Type,
    /// The last step is the key of a map, which any name would have matched.
    pub ends_in_map_key: bool,
}

pub struct Names<'s> {
    schema: &'s Schema,
    prefix: &'s str,
    /// The fields that name their own variable.
    explicit: Vec<(&'s str, Path, &'s Type)>,
}

impl<'s> Names<'s> {
    pub fn new(schema: &'s Schema, prefix: &'s str) -> Self {
        let mut explicit = Vec::new();
        let has_any = schema.tables().iter().flat_map(|table| &table.fields).any(|field| field.env.is_some());
        for leaf in has_any.then(|| schema.leaves()).into_iter().flatten() {
            for (depth, (_, field)) in leaf.route.iter().enumerate() {
                let Some(name) = field.env.as_deref() else { continue };
                let path = Path(leaf.path().0[..=depth].to_vec());
                if explicit.iter().all(|(_, known, _)| *known != path) {
                    explicit.push((name, path, &field.ty));
                }
            }
        }
        Self { schema, prefix, explicit }
    }

    /// Rules out, cheaply, the many variables that are other programs'.
    pub fn may_know(&self, name: &[u8]) -> bool {
        self.explicit.iter().map(|(own, ..)| own).chain([&self.prefix]).any(|start| name.starts_with(start.as_bytes()))
    }

    /// Every value that `name` could stand for.
    pub fn find(&self, name: &str) -> Vec<Match<'s>> {
        let mut found = Vec::new();
        for (own, path, ty) in &self.explicit {
            self.after(own, name, ty, || path.clone(), &mut found);
        }
        if let Some(rest) = name.strip_prefix(self.prefix).filter(|_| found.is_empty()) {
            self.inside(self.schema.root(), rest, &Path::default(), &mut found);
        }
        found.dedup_by(|a, b| a.path == b.path);
        found
    }

    /// Matches `name` if it is `part`, or `part` and something inside `ty`.
    fn after(&self, part: &str, name: &str, ty: &'s Type, path: impl FnOnce() -> Path, found: &mut Vec<Match<'s>>) {
        match name.strip_prefix(part) {
            Some("") => found.push(Match { path: path(), ty, ends_in_map_key: false }),
            Some(rest) if let Some(rest) = rest.strip_prefix('_') => self.inside(ty, rest, &path(), found),
            _ => {}
        }
    }

    fn inside(&self, ty: &'s Type, name: &str, path: &Path, found: &mut Vec<Match<'s>>) {
        // Two readings are a clash already, and a recursive map has exponentially many.
        if path.0.len() >= MAX_DEPTH || found.len() > 1 || name.is_empty() {
            return;
        }
        let before = found.len();
        match &ty.kind {
            Kind::Table(id) => {
                let table = self.schema.table(*id);
                // A field that names its variable has only that name, unless a list or map is on the way.
                let is_renamed = |key: &str| self.explicit.iter().any(|(_, known, _)| *known == path.with_key(key));
                for field in table.distinct_fields().filter(|field| field.env.is_none() || !is_renamed(&field.key)) {
                    for key in [&field.key].into_iter().chain(&field.aliases).filter(|key| starts_alike(key, name)) {
                        let (part, plain) = (variable_part(key), variable_part(&key.to_lowercase()));
                        let part = if name.starts_with(&part) { part } else { plain };
                        self.after(&part, name, &field.ty, || path.with_key(&field.key), found);
                    }
                }
                if let (Some((_, rest)), true) = (table.rest.first(), found.len() == before) {
                    self.inside(rest, name, path, found);
                }
            }
            Kind::List(_) | Kind::Tuple(_) => {
                let digits = name.split('_').next().unwrap_or_default();
                let index = digits.parse::<usize>().ok().filter(|index| index.to_string() == digits);
                if let Some((index, item)) = index.and_then(|index| Some((index, ty.item(index)?))) {
                    self.after(digits, name, item, || path.with(Step::Index(index)), found);
                }
            }
            Kind::Map(_, value) => {
                for (end, _) in name.match_indices('_').filter(|&(end, _)| end > 0 && !value.is_scalar()) {
                    self.inside(value, &name[end + 1..], &path.with_key(&name[..end].to_lowercase()), found);
                }
                if found.len() == before {
                    found.push(Match { path: path.with_key(&name.to_lowercase()), ty: value, ends_in_map_key: true });
                }
            }
            Kind::Either(id) => self.schema.alternatives(*id).iter().for_each(|ty| self.inside(ty, name, path, found)),
            _ => {}
        }
    }
}

/// Spares most keys the work of being spelled as a variable.
fn starts_alike(key: &str, name: &str) -> bool {
    key.bytes()
        .zip(name.bytes())
        .next()
        .is_some_and(|(key, name)| !key.is_ascii_alphanumeric() || key.eq_ignore_ascii_case(&name))
}
