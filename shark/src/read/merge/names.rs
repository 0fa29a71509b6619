//! Matches the name of a variable, a secret's file or a flag against the schema and the lower
//! layers. Nothing is split on underscores blindly, so a key may have them too.

use crate::model::path::{Path, Step};
use crate::model::schema::{Defaults, Kind, Place, Schema, Table, Type};
use crate::model::tree::{MAX_DEPTH, Node, Span};
use crate::model::wording::nearest;
use crate::read::sources::variable_part;

/// A recursive map has exponentially many readings.
const MOST_READINGS: usize = 8;
const MOST_STEPS: usize = 20_000;

/// How a name spells its keys.
#[derive(Clone, Copy)]
pub struct Style<'n> {
    /// `None` for any punctuation.
    pub separator: Option<&'n str>,
    /// Fields are in upper case, and a new key of a map is taken to be in lower case.
    pub is_variable: bool,
}

impl Style<'_> {
    pub fn case_of_fields(self) -> Case {
        if self.is_variable {
            Case::Exact
        } else {
            Case::Loose
        }
    }
}

/// How a name is compared with a key that is spelled as a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    Exact,
    /// A small letter matches its capital, and any punctuation matches an underscore.
    Loose,
}

/// One thing that a name could stand for.
#[derive(Clone, Default)]
pub struct Reading {
    pub path: Path,
    /// The last step is the key of a new entry, which any name would have matched.
    pub ends_in_new_key: bool,
    /// The name is a slip for `path`.
    pub is_near_miss: bool,
    has_new_key: bool,
    has_known_key: bool,
    /// It has come to a value with no type of its own.
    is_untyped: bool,
}

impl Reading {
    fn with(&self, step: Step) -> Self {
        Self {
            path: self.path.with(step),
            ends_in_new_key: false,
            ..*self
        }
    }
}

/// Gives the place that a matched part leads to.
type Enter<'e, 'n> = dyn Fn() -> (Place<'n>, Reading) + 'e;

pub struct Names<'n> {
    pub schema: &'n Schema,
    pub defaults: &'n Defaults,
    pub style: Style<'n>,
    /// The fields that name their own variable.
    pub explicit: &'n [(&'n str, Path)],
    /// The first source of the layer. A name is never taken for a typo of an entry that this layer
    /// has added.
    pub layer: u32,
    /// Takes the last key for the field that it is nearest to.
    pub forgives: bool,
    pub found: Vec<Reading>,
    pub steps: usize,
}

/// Each field that names its own variable, and is in no list or map.
pub fn explicit_names(schema: &Schema) -> Vec<(&str, Path)> {
    let mut explicit: Vec<(&str, Path)> = Vec::new();
    let has_any = schema
        .tables()
        .iter()
        .flat_map(|table| &table.fields)
        .any(|field| field.env.is_some());
    if !has_any {
        return explicit;
    }
    for leaf in schema.leaves() {
        for (depth, (_, field)) in leaf.route.iter().enumerate() {
            let Some(name) = field.env.as_deref() else {
                continue;
            };
            let path = Path(leaf.path().0[..=depth].to_vec());
            if explicit.iter().all(|(_, known)| *known != path) {
                explicit.push((name, path));
            }
        }
    }
    explicit
}

impl<'n> Names<'n> {
    /// The readings so far. An entry that exists wins over a new one.
    pub fn finish(mut self) -> Vec<Reading> {
        if self.found.iter().any(|reading| !reading.is_near_miss) {
            self.found.retain(|reading| !reading.is_near_miss);
        }
        if self
            .found
            .iter()
            .any(|reading| reading.has_known_key && !reading.has_new_key)
        {
            self.found.retain(|reading| !reading.has_new_key);
        }
        self.found.dedup_by(|a, b| a.path == b.path);
        self.found
    }

    /// Matches `name` if it is `part`, or `part` followed by something inside the place that
    /// `enter` gives.
    pub fn after(&mut self, part: &str, name: &str, case: Case, enter: &Enter<'_, 'n>) {
        let Some(rest) = strip_part(name, part, case) else {
            return;
        };
        if rest.is_empty() {
            self.found.push(enter().1);
        } else if let Some(rest) = self.past_separator(rest) {
            let (place, reading) = enter();
            self.inside(place, rest, &reading);
        }
    }

    fn past_separator<'t>(&self, text: &'t str) -> Option<&'t str> {
        match self.style.separator {
            Some(separator) => text.strip_prefix(separator),
            None => text
                .strip_prefix("__")
                .or_else(|| text.strip_prefix(|c: char| !c.is_alphanumeric())),
        }
    }

    pub fn inside(&mut self, place: Place<'n>, name: &str, so_far: &Reading) {
        self.steps += 1;
        if so_far.path.0.len() >= MAX_DEPTH
            || self.found.len() > MOST_READINGS
            || self.steps > MOST_STEPS
            || name.is_empty()
        {
            return;
        }
        let place = place.opened(self.defaults);
        match &place.ty.kind {
            Kind::Table(id) => self.table(self.schema.table(*id), place, name, so_far),
            Kind::Map(_, value) => self.map(place, None, value, name, so_far),
            Kind::Free | Kind::Opaque
                if place.node.is_some_and(|node| !node.items().is_empty()) =>
            {
                self.item(place, |_| Some(place.ty.inside()), name, so_far);
            }
            // A single underscore may be part of a key. So it counts as a separator only if a table
            // is there already, or if the type may be a table.
            Kind::Free | Kind::Opaque
                if place.node.is_some_and(Node::is_table)
                    || (place.may_have_parts() && !so_far.is_untyped) =>
            {
                self.untyped(place, name, so_far);
            }
            Kind::Free | Kind::Opaque if place.may_have_parts() && self.has_own_separator() => {
                self.untyped(place, name, so_far)
            }
            Kind::List(_) | Kind::Tuple(_) => {
                self.item(place, |index| place.ty.item(index), name, so_far)
            }
            Kind::Either(_) => {
                let before = self.found.len();
                for form in place.forms(self.schema) {
                    if self.found.len() == before || place.node.is_none() {
                        self.inside(form, name, so_far);
                    }
                }
            }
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
            | Kind::Any
            | Kind::Opaque => {}
        }
    }

    fn item(
        &mut self,
        list: Place<'n>,
        type_of: impl Fn(usize) -> Option<&'n Type>,
        name: &str,
        so_far: &Reading,
    ) {
        let digits = name
            .split(|c: char| !c.is_ascii_digit())
            .next()
            .unwrap_or_default();
        let Ok(index) = digits.parse::<usize>() else {
            return;
        };
        // An index has no leading zero.
        if index.to_string() != digits {
            return;
        }
        let Some(ty) = type_of(index) else { return };
        let item = list.node.and_then(|node| node.items().get(index));
        self.after(digits, name, Case::Exact, &|| {
            (Place::element(ty, item), so_far.with(Step::Index(index)))
        });
    }

    /// Matches inside a table whose keys are known only from the lower layers.
    fn untyped(&mut self, place: Place<'n>, name: &str, so_far: &Reading) {
        self.map(place, None, place.ty.inside(), name, so_far);
    }

    /// Whether the separator is one that no key has.
    fn has_own_separator(&self) -> bool {
        self.style
            .separator
            .is_some_and(|separator| separator != "_")
    }

    fn table(&mut self, table: &'n Table, place: Place<'n>, name: &str, so_far: &Reading) {
        let schema = self.schema;
        let explicit = self.explicit;
        let before = self.found.len();
        let selection = place.selection(schema, table);
        // A field that names its variable has only that name, unless a list or map is on the way.
        let is_renamed = |key: &str| {
            explicit
                .iter()
                .any(|(_, known)| *known == so_far.path.with_key(key))
        };
        let is_variable = self.style.is_variable;
        let fields = || {
            table.fields.iter().filter(|field| {
                !(field.ignored || (is_variable && field.env.is_some() && is_renamed(&field.key)))
            })
        };
        // The fields of the selected variants are tried first.
        for is_selected in [true, false] {
            for field in fields().filter(|field| selection.includes(field.arm) == is_selected) {
                for key in [&field.key].into_iter().chain(&field.aliases) {
                    let enter = || {
                        (
                            place.in_field(schema, table, field),
                            so_far.with(Step::Key(place.key_of(field).to_owned())),
                        )
                    };
                    self.after_key(key, name, self.style.case_of_fields(), &enter);
                }
            }
            if self.found.len() > before {
                return;
            }
        }
        if let Some(value) = table.rest.first().and_then(|(_, map)| map.element()) {
            self.map(place, Some(table), value, name, so_far);
        } else if self.forgives
            && let Some(key) = nearest(name, fields().map(|field| &*field.key))
        {
            self.found.push(Reading {
                is_near_miss: true,
                ..so_far.with(Step::Key(key.to_owned()))
            });
        }
    }

    /// `maxAge` answers to `MAX_AGE` and to `MAXAGE`.
    fn after_key(&mut self, key: &str, name: &str, case: Case, enter: &Enter<'_, 'n>) {
        // Comparing the first letters spares most keys the work of being spelled as a variable.
        let (Some(wanted), Some(typed)) = (key.bytes().next(), name.bytes().next()) else {
            return;
        };
        if wanted.is_ascii_alphanumeric() && !wanted.eq_ignore_ascii_case(&typed) {
            return;
        }
        self.after(&variable_part(key), name, case, enter);
        if key.contains(char::is_uppercase) {
            let plain = variable_part(&key.to_lowercase());
            if plain != variable_part(key) {
                self.after(&plain, name, case, enter);
            }
        }
    }

    /// Matches an entry of a map, or else a new one. With a `table`, the map is made of the keys
    /// that are not its fields.
    fn map(
        &mut self,
        place: Place<'n>,
        table: Option<&Table>,
        value: &'n Type,
        name: &str,
        so_far: &Reading,
    ) {
        let is_untyped = matches!(value.kind, Kind::Free | Kind::Opaque) && value.reader.is_none();
        let so_far = &Reading {
            is_untyped,
            ..so_far.clone()
        };
        let entries = place
            .entries()
            .iter()
            .filter(|entry| table.is_none_or(|table| table.any_field(&entry.key).is_none()));
        let before = self.found.len();
        let depth = so_far.path.0.len();
        let is_variable = self.style.is_variable;
        let new_key = |typed: &str| {
            if is_variable {
                typed.to_lowercase()
            } else {
                typed.to_owned()
            }
        };
        for entry in entries.clone() {
            let reading = || Reading {
                has_known_key: true,
                ..so_far.with(Step::Key(entry.key.to_string()))
            };
            self.after_key(&entry.key, name, Case::Loose, &|| {
                (Place::element(value, Some(&entry.node)), reading())
            });
        }
        if self.found.len() > before {
            self.prefer_as_typed(before, depth, &new_key(name));
            return;
        }

        let own_sources = self.layer..Span::NONE.source;
        let may_be_slip = is_variable && has_named_keys(place);
        let reading = |typed: &str| {
            let meant = entries.clone().find(|entry| {
                may_be_slip
                    && !own_sources.contains(&entry.span.source)
                    && is_slip(typed, &variable_part(&entry.key))
            });
            let key = match meant {
                Some(entry) => entry.key.to_string(),
                None => new_key(typed),
            };
            Reading {
                has_new_key: true,
                is_near_miss: so_far.is_near_miss || meant.is_some(),
                ..so_far.with(Step::Key(key))
            }
        };
        if !value.is_scalar() {
            // The new key may end at any separator.
            for (end, _) in name.char_indices().skip(1) {
                let Some(rest) = self.past_separator(&name[end..]) else {
                    continue;
                };
                self.inside(Place::element(value, None), rest, &reading(&name[..end]));
                // Below a value with no type any name matches, so the first match is enough.
                if is_untyped && self.found.len() > before {
                    break;
                }
            }
        }
        if self.found.len() == before && !self.forgives {
            self.found.push(Reading {
                ends_in_new_key: true,
                ..reading(name)
            });
        }
    }

    /// A name may match several entries of a map. If one has the key that the name would give a new
    /// entry, which is `spelled`, this drops the others. The readings of these entries begin at
    /// index `start`, and have the key at `depth` in their paths.
    fn prefer_as_typed(&mut self, start: usize, depth: usize, spelled: &str) {
        let is_as_typed = |reading: &Reading| match &reading.path.0[depth] {
            Step::Key(key) => spelled.starts_with(key),
            Step::Index(_) | Step::Each => false,
        };
        if !self.found[start..].iter().any(is_as_typed) {
            return;
        }
        let mut index = 0;
        self.found.retain(|reading| {
            let is_kept = index < start || is_as_typed(reading);
            index += 1;
            is_kept
        });
    }
}

/// The rest of `name`, if it starts with `part`.
fn strip_part<'t>(name: &'t str, part: &str, case: Case) -> Option<&'t str> {
    let mut rest = name.chars();
    for wanted in part.chars() {
        let typed = rest.next()?;
        let is_alike = || is_lower_of(typed, wanted) || (wanted == '_' && !typed.is_alphanumeric());
        let is_match = typed == wanted || (case == Case::Loose && is_alike());
        if !is_match {
            return None;
        }
    }
    Some(rest.as_str())
}

fn has_named_keys(map: Place<'_>) -> bool {
    !matches!(&map.ty.kind, Kind::Map(key, _) if matches!(key.kind, Kind::Enum(_)))
}

/// Whether the names differ by one typo, in a word of five letters or more. Names that are numbered
/// or lettered, as `DB2` and `SHARDB`, differ on purpose.
fn is_slip(typed: &str, known: &str) -> bool {
    let mut differing = typed
        .split('_')
        .zip(known.split('_'))
        .filter(|(typed, known)| typed != known);
    let is_slip = |(typed, known): (&str, &str)| {
        let mut a = typed.chars();
        let mut b = known.chars();
        // The words are the same but for their last letters.
        let is_lettered = a.next_back().is_some() && b.next_back().is_some() && a.eq(b);
        known.len() >= 5
            && !is_lettered
            && typed.chars().chain(known.chars()).all(char::is_alphabetic)
    };
    typed.len().abs_diff(known.len()) <= 1
        && differing.next().is_some_and(is_slip)
        && strsim::osa_distance(typed, known) == 1
}

fn is_lower_of(typed: char, wanted: char) -> bool {
    if typed.is_ascii() {
        return typed.to_ascii_uppercase() == wanted;
    }
    typed.to_uppercase().eq([wanted])
}
