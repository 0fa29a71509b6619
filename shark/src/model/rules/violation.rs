use std::fmt::{self, Display};

use crate::model::path::{Path, Step};
use crate::model::tree::{Node, Value};
use crate::model::wording::HIDDEN;

/// What a custom rule returns to blame one field of the value it was given.
///
/// A rule that blames the whole value can return any error that implements `Display`.
///
/// ```
/// use shark::{Deserialize, Serialize, SharkConfig, check::Violation};
///
/// #[derive(Debug, Serialize, Deserialize, SharkConfig)]
/// #[shark(custom = ordered)]
/// struct Pool {
///     min: u32,
///     max: u32,
/// }
///
/// fn ordered(pool: &Pool) -> Result<(), Violation> {
///     if pool.min <= pool.max {
///         Ok(())
///     } else {
///         Err(Violation::new("must not be below min").at("max"))
///     }
/// }
///
/// let error = Pool::parse_toml_str("min = 5\nmax = 2").unwrap_err();
/// assert_eq!(error.to_string(), "<string>:2:7: Field 'max': must not be below min");
/// ```
pub struct Violation(Box<Detail>);

struct Detail {
    /// "value" or "length", and what that was. Kept apart so that it can be hidden.
    subject: Option<(&'static str, Option<String>)>,
    complaint: String,
    path: Path,
    /// How many steps from the end of `path` each key of a map is.
    map_keys: Vec<usize>,
    /// It reports a missing key. An unknown key in the same table may be a misspelling of it.
    is_absence: bool,
    is_about_key: bool,
}

impl Violation {
    /// A violation that says `message`.
    #[cold]
    pub fn new(message: impl Display) -> Self {
        let complaint = message.to_string();
        Self(Box::new(Detail {
            subject: None,
            complaint,
            path: Path::default(),
            map_keys: Vec::new(),
            is_absence: false,
            is_about_key: false,
        }))
    }

    pub(crate) fn absence(message: impl Display) -> Self {
        let mut violation = Self::new(message);
        violation.0.is_absence = true;
        violation
    }

    pub(crate) fn is_absence(&self) -> bool {
        self.0.is_absence
    }

    pub(crate) fn is_about_key(&self) -> bool {
        self.0.is_about_key
    }

    /// Makes its path start one value further in.
    pub(crate) fn drop_first_step(&mut self) {
        self.0.path.0.remove(0);
    }

    /// Blames the value at `path`, such as `"max"` or `"backends[2].name"`, below the checked one.
    #[must_use]
    pub fn at(mut self, path: &str) -> Self {
        self.0.path = Path::parse(path).unwrap_or_else(|_| Path::default().with_key(path));
        self
    }

    #[cold]
    pub(crate) fn about(
        subject: &'static str,
        shown: &dyn Display,
        complaint: fmt::Arguments<'_>,
    ) -> Self {
        let mut violation = Self::new(complaint);
        violation.0.subject = Some((subject, Some(shown.to_string())));
        violation
    }

    /// Rewords the violation to be about the key of an entry, not its value.
    pub(crate) fn about_key(&mut self) {
        self.0.is_about_key = true;
        if let Some((subject, _)) = &mut self.0.subject {
            *subject = match *subject {
                "length" => "key length",
                "length in bytes" => "key length in bytes",
                _ => "key",
            };
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0.path
    }

    #[doc(hidden)]
    pub fn message(&self) -> String {
        match &self.0.subject {
            Some((subject, Some(shown))) => format!("{subject} {shown} {}", self.0.complaint),
            Some((subject, None)) => format!("{subject} {}", self.0.complaint),
            None => self.0.complaint.clone(),
        }
    }

    /// Takes the values inside `node` out of a message that Rust code has worded. A value of one or
    /// two bytes is left in, since most messages contain it by chance.
    pub(crate) fn hide_parts(&mut self, node: &Node<'_>) {
        for (_, part) in node.parts() {
            if part.has_parts() {
                self.hide_parts(part);
                continue;
            }
            let length = match part.as_str() {
                Some(text) => text.len(),
                None => part.to_inline().len(),
            };
            if length > 2 {
                self.hide(Some(part));
            }
        }
    }

    /// Takes `secret` out of the violation: as its value, as map keys in its path, and wherever a
    /// custom rule has quoted it.
    pub(crate) fn hide(&mut self, secret: Option<&Node<'_>>) {
        let Detail {
            subject,
            complaint,
            path,
            map_keys,
            ..
        } = &mut *self.0;
        match (subject, secret) {
            (Some((_, shown)), _) => *shown = None,
            (None, Some(secret)) => scrub(complaint, secret),
            (None, None) => {}
        }
        for (from_end, step) in path.0.iter_mut().rev().enumerate() {
            if map_keys.contains(&from_end) {
                *step = Step::Key(HIDDEN.to_owned());
            }
        }
    }
}

/// Hides each value inside `secret` wherever `message` has it.
fn scrub(message: &mut String, secret: &Node<'_>) {
    match &secret.value {
        Value::List(items) => {
            for item in items {
                scrub(message, item);
            }
        }
        Value::Table(entries) => {
            for entry in entries {
                scrub(message, &entry.node);
            }
        }
        Value::Text(text) => {
            hide_spelling(message, &text.escape_debug().to_string());
            hide_spelling(message, text);
        }
        _ => hide_spelling(message, &secret.to_inline()),
    }
}

fn hide_spelling(message: &mut String, spelling: &str) {
    if !spelling.is_empty() {
        *message = message.replace(spelling, HIDDEN);
    }
}

// `Violation` must not implement `Display`, or this would overlap with `From<T> for T`.
impl<E: Display> From<E> for Violation {
    fn from(error: E) -> Self {
        Self::new(error)
    }
}

impl fmt::Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Violation")
            .field("path", &self.0.path.to_string())
            .field("message", &self.message())
            .finish()
    }
}

/// The violations found in a Rust value.
///
/// Paths are added on the way back up, to the violations since a `Mark`, so that a valid value
/// builds none.
#[derive(Default)]
pub struct Violations {
    pub(crate) found: Vec<Violation>,
    /// A flattened `Option` was `None`. That may hide a mistake, since serde also gives `None` for
    /// one that has a bad value.
    pub(crate) has_empty_flatten: bool,
}

#[derive(Clone, Copy)]
pub struct Mark(usize);

impl Violations {
    #[inline]
    pub fn record(&mut self, verdict: Result<(), Violation>) {
        if let Err(violation) = verdict {
            self.found.push(violation);
        }
    }

    #[inline]
    pub fn record_custom(&mut self, verdict: Result<(), impl Into<Violation>>) {
        self.record(verdict.map_err(Into::into));
    }

    #[inline]
    pub fn note_empty_flatten(&mut self) {
        self.has_empty_flatten = true;
    }

    /// Forgets those since `mark`, if there are any and `is_excused` says so.
    #[inline]
    pub fn excuse(&mut self, mark: Mark, is_excused: impl FnOnce() -> bool) {
        if self.found.len() > mark.0 && is_excused() {
            self.found.truncate(mark.0);
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark(self.found.len())
    }

    #[inline]
    pub(crate) fn since(&mut self, mark: Mark) -> &mut [Violation] {
        self.found.get_mut(mark.0..).unwrap_or_default()
    }

    #[inline]
    pub fn in_field(&mut self, mark: Mark, key: &str) {
        if self.found.len() > mark.0 {
            self.prepend_key(mark, key);
        }
    }

    #[inline]
    pub fn in_item(&mut self, mark: Mark, index: usize) {
        if self.found.len() > mark.0 {
            self.prepend(mark, &Step::Index(index));
        }
    }

    #[inline]
    pub(crate) fn in_entry(&mut self, mark: Mark, key: impl FnOnce() -> String) {
        if self.found.len() > mark.0 {
            for violation in self.since(mark) {
                violation.0.map_keys.push(violation.0.path.0.len());
            }
            self.prepend(mark, &Step::Key(key()));
        }
    }

    #[inline]
    pub(crate) fn hide<'a>(&mut self, mark: Mark, secret: impl FnOnce() -> Option<Node<'a>>) {
        if self.found.len() > mark.0 {
            let secret = secret();
            for violation in self.since(mark) {
                violation.hide(secret.as_ref());
            }
        }
    }

    #[inline]
    pub(crate) fn about_key(&mut self, mark: Mark) {
        for violation in self.since(mark) {
            violation.about_key();
        }
    }

    #[cold]
    fn prepend_key(&mut self, mark: Mark, key: &str) {
        self.prepend(mark, &Step::Key(key.to_owned()));
    }

    #[cold]
    fn prepend(&mut self, mark: Mark, step: &Step) {
        for violation in self.since(mark) {
            violation.0.path.0.insert(0, step.clone());
        }
    }
}
