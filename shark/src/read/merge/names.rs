//! Matches the name of a variable, a secret's file or a flag against the schema and the lower layers.
//! Nothing is split on underscores blindly, so a key may have them too.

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
    /// The first source of the layer. Its own entries are none to be missed.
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
    for leaf in has_any.then(|| schema.leaves()).into_iter().flatten() {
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

    /// Matches `name` if it is `part`, or `part` and something inside `place`.
    pub fn after(&mut self, part: &str, name: &str, is_exact: bool, enter: &Enter<'_, 'n>) {
        let is_same = |(typed, wanted): (char, char)| {
            typed == wanted
                || (!is_exact
                    && (is_lower_of(typed, wanted) || (wanted == '_' && !typed.is_alphanumeric())))
        };
        let end = name
            .char_indices()
            .map(|(at, _)| at)
            .chain([name.len()])
            .nth(part.chars().count());
        let Some(rest) = end
            .filter(|_| name.chars().zip(part.chars()).all(is_same))
            .map(|end| &name[end..])
        else {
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
            // One underscore may be part of a key, so it leads only into a table that is there, or that the type may be.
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
            _ => {}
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
        let Some(index) = digits
            .parse::<usize>()
            .ok()
            .filter(|index| index.to_string() == digits)
        else {
            return;
        };
        let Some(ty) = type_of(index) else { return };
        let item = list.node.and_then(|node| node.items().get(index));
        self.after(digits, name, true, &|| {
            (Place::element(ty, item), so_far.with(Step::Index(index)))
        });
    }

    /// A table whose keys only the lower layers tell.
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
        let (schema, before, explicit) = (self.schema, self.found.len(), self.explicit);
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
        for is_selected in [true, false] {
            for field in fields().filter(|field| selection.includes(field.arm) == is_selected) {
                for key in [&field.key].into_iter().chain(&field.aliases) {
                    let enter = || {
                        (
                            place.in_field(schema, table, field),
                            so_far.with(Step::Key(place.key_of(field).to_owned())),
                        )
                    };
                    self.after_key(key, name, is_variable, &enter);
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
    fn after_key(&mut self, key: &str, name: &str, is_exact: bool, enter: &Enter<'_, 'n>) {
        // This spares most keys the work of being spelled as a variable.
        let mut starts = key.bytes().zip(name.bytes());
        if starts.next().is_some_and(|(key, name)| {
            !key.is_ascii_alphanumeric() || key.eq_ignore_ascii_case(&name)
        }) {
            self.after(&variable_part(key), name, is_exact, enter);
            if key.contains(char::is_uppercase)
                && let plain = variable_part(&key.to_lowercase())
                && plain != variable_part(key)
            {
                self.after(&plain, name, is_exact, enter);
            }
        }
    }

    /// With a `table`, the entries are those that are none of its fields.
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
        let (before, depth) = (self.found.len(), so_far.path.0.len());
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
            self.after_key(&entry.key, name, false, &|| {
                (Place::element(value, Some(&entry.node)), reading())
            });
        }
        if self.found.len() > before {
            // Of entries that a name cannot tell apart, the one that it would have made.
            let spelled = new_key(name);
            let is_as_typed = |reading: &Reading| matches!(&reading.path.0[depth], Step::Key(key) if spelled.starts_with(key));
            if self.found[before..].iter().any(is_as_typed) {
                self.found
                    .extract_if(before.., |reading| !is_as_typed(reading))
                    .for_each(drop);
            }
            return;
        }

        let lower = self.layer..Span::NONE.source;
        let reading = |typed: &str| {
            let mut lower = entries
                .clone()
                .filter(|entry| is_variable && !lower.contains(&entry.span.source));
            let meant = lower
                .find(|entry| is_slip(typed, &variable_part(&entry.key)))
                .filter(|_| has_named_keys(place));
            let key = meant.map_or_else(|| new_key(typed), |entry| entry.key.to_string());
            Reading {
                has_new_key: true,
                is_near_miss: so_far.is_near_miss || meant.is_some(),
                ..so_far.with(Step::Key(key))
            }
        };
        for (end, _) in name.char_indices().skip(1).filter(|_| !value.is_scalar()) {
            if let Some(rest) = self.past_separator(&name[end..]) {
                self.inside(Place::element(value, None), rest, &reading(&name[..end]));
                // Below it, any name would do.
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
}

fn has_named_keys(map: Place<'_>) -> bool {
    !matches!(&map.ty.kind, Kind::Map(key, _) if matches!(key.kind, Kind::Enum(_)))
}

/// One slip in a word of five letters or more. Names that are numbered or lettered, as `DB2` and `SHARDB`, differ on purpose.
fn is_slip(typed: &str, known: &str) -> bool {
    let mut differing = typed
        .split('_')
        .zip(known.split('_'))
        .filter(|(typed, known)| typed != known);
    let is_slip = |(typed, known): (&str, &str)| {
        let (mut a, mut b) = (typed.chars(), known.chars());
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
