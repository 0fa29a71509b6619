//! The type of one value.

use std::sync::LazyLock;

use crate::model::rules::{Name, Probe, Rule, Violations};
use crate::model::tree::{DeError, Node, Number};

#[derive(Clone)]
pub struct Type {
    pub kind: Kind,
    pub rules: Vec<Rule>,
    /// serde reads an absent key as `None`.
    pub optional: bool,
    pub secret: bool,
    /// The rules do not apply to a zero or empty value.
    pub skip_zero: bool,
    /// The rules do not apply to the default of an absent key.
    pub skip_default: bool,
    /// The rules inside the table do not apply.
    pub skip_nested: bool,
    /// It is an `Option` that must be `Some`. A rule demands that, and serde does not.
    pub required_by_rule: bool,
    /// The list is an array, which takes exactly this many items.
    pub fixed_length: Option<usize>,
    /// Rust code reads the value, so `kind` is only what that code has said of it.
    pub reader: Option<Reader>,
    /// A table or list that Shark cannot look into, and that may therefore hold a secret.
    pub veiled: bool,
    pub spelling: Spelling,
    /// The list is a set, so an item that is given twice is kept once.
    pub is_set: bool,
    /// serde reads it from a buffered copy, so Shark learns nothing of its keys.
    pub is_buffered: bool,
    /// Null is one of its values.
    pub takes_null: bool,
    /// The programmer knows that Shark cannot see into it.
    pub is_unchecked: bool,
    /// In protobuf it is a well-known message around this value, such as `Int32Value` or `Struct`.
    pub is_wrapper: bool,
    /// Empty for generated types, and for those that Shark knows itself.
    pub rust_name: &'static str,
}

/// What a file may write for an integer or a string, beyond the plain form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    Plain,
    /// A number of bytes with a unit.
    Size,
    /// A path that is relative to the file.
    Path,
}

#[derive(Clone, Copy)]
pub struct Reader {
    /// Reads the value, and runs its type's rules. A part of a value that is read as a whole has
    /// none.
    pub probe: Option<Probe>,
    /// Any value that the probe accepts is valid, and gets at most a warning.
    pub lenient: bool,
    /// The type's kind is what a derive has declared, and not what serde was asked.
    pub is_declared: bool,
    /// The probe runs rules that the kind does not show.
    pub has_rules: bool,
    /// Compiled code runs the rules of what the value holds.
    pub is_reached: bool,
}

impl Reader {
    /// For a part of a value that is read as a whole.
    pub const OUTER: Self = Self {
        probe: None,
        lenient: false,
        is_declared: false,
        has_rules: false,
        is_reached: false,
    };

    pub fn read(&self, node: &Node<'_>, out: &mut Violations) -> Result<(), DeError> {
        match self.probe {
            Some(probe) => probe(node, out),
            None => Ok(()),
        }
    }
}

/// Named types are indices into the schema, so that they can be recursive.
#[derive(Clone)]
pub enum Kind {
    Bool,
    Int(IntType),
    F32,
    F64,
    String,
    /// A string with a syntax of its own, such as an IP address.
    Parsed(&'static Syntax),
    Bytes,
    Duration,
    Timestamp,
    /// One of several names.
    Enum(usize),
    List(Box<Type>),
    Tuple(Vec<Type>),
    Map(Box<Type>, Box<Type>),
    Table(usize),
    /// The first of several types that fits.
    Either(usize),
    /// Any value at all.
    Free,
    /// A table that names its type under `"@type"`.
    Any,
    /// Whatever its reader accepts. The reader has not said what that is.
    Opaque,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct IntType {
    pub name: &'static str,
    pub min: i128,
    pub max: u128,
    pub nonzero: bool,
}

impl IntType {
    #[inline]
    pub fn contains(&self, number: Number) -> bool {
        match number {
            Number::Int(0) => !self.nonzero,
            Number::Int(value) => match u128::try_from(value) {
                Ok(positive) => positive <= self.max,
                Err(_) => value >= self.min,
            },
            Number::Huge(value) => value <= self.max,
            Number::F32(_) | Number::F64(_) => false,
        }
    }
}

pub struct Syntax {
    /// With its article: "an IP address".
    pub name: &'static str,
    pub example: &'static str,
    pub accepts: fn(&str) -> bool,
}

#[derive(Default)]
pub struct Enum {
    pub name: Name,
    pub values: Vec<EnumValue>,
    /// `#[serde(other)]`: any name is accepted.
    pub open: bool,
}

#[derive(Clone, Default)]
pub struct EnumValue {
    pub name: Name,
    pub aliases: Vec<Name>,
    pub doc: Name,
    pub deprecated: Option<Name>,
    /// The one of its aliases that only Shark knows, and protobuf does not.
    pub nickname: Option<Name>,
    /// In protobuf.
    pub number: Option<i32>,
}

impl EnumValue {
    pub fn answers_to(&self, name: &str) -> bool {
        self.name == name || self.aliases.iter().any(|alias| alias == name)
    }
}

impl Enum {
    pub fn find(&self, name: &str) -> Option<&EnumValue> {
        self.values.iter().find(|value| value.answers_to(name))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.values.iter().map(|value| &*value.name)
    }
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Self {
        Self {
            kind,
            rules: Vec::new(),
            optional: false,
            secret: false,
            skip_zero: false,
            skip_default: false,
            skip_nested: false,
            required_by_rule: false,
            fixed_length: None,
            reader: None,
            veiled: false,
            spelling: Spelling::Plain,
            is_set: false,
            is_buffered: false,
            takes_null: false,
            is_unchecked: false,
            is_wrapper: false,
            rust_name: "",
        }
    }
}

impl Type {
    pub fn list(item: Self) -> Self {
        Kind::List(Box::new(item)).into()
    }

    pub fn tuple<const N: usize>(items: [Self; N]) -> Self {
        Kind::Tuple(items.into()).into()
    }

    pub fn map(key: Self, value: Self) -> Self {
        Kind::Map(Box::new(key), Box::new(value)).into()
    }

    pub fn rule(mut self, rule: Rule) -> Self {
        self.rules.push(rule);
        self
    }

    pub fn optional(self, optional: bool) -> Self {
        Self { optional, ..self }
    }

    pub fn secret(self) -> Self {
        Self {
            secret: true,
            ..self
        }
    }

    /// Marks the type as a secret if `is_made_of_one`, which says that it is made of a secret. A
    /// table is left alone, because its own fields say where its secrets are.
    pub fn secret_scalar(self, is_made_of_one: bool) -> Self {
        Self {
            secret: self.secret || (is_made_of_one && !matches!(self.kind, Kind::Table(_))),
            ..self
        }
    }

    pub fn read_by(self, reader: Reader) -> Self {
        Self {
            reader: Some(reader),
            ..self
        }
    }

    pub fn lenient(self, probe: Probe) -> Self {
        let reader = Reader {
            probe: Some(probe),
            lenient: true,
            is_declared: self.reader.is_none() && !matches!(self.kind, Kind::Opaque),
            ..Reader::OUTER
        };
        // The rules that the type came with are dropped, because the probe runs them.
        Self {
            rules: Vec::new(),
            ..self.read_by(reader)
        }
    }

    pub fn with_rules_in_probe(mut self, has_rules: bool) -> Self {
        if let Some(reader) = &mut self.reader {
            reader.has_rules = has_rules;
        }
        self
    }

    pub fn reached(mut self, is_reached: bool) -> Self {
        if let Some(reader) = &mut self.reader {
            reader.is_reached = is_reached;
        }
        self
    }

    pub fn named<T>(self) -> Self {
        Self {
            rust_name: std::any::type_name::<T>(),
            ..self
        }
    }

    pub fn unchecked(self) -> Self {
        Self {
            is_unchecked: true,
            ..self
        }
    }

    pub fn wrapper(self) -> Self {
        Self {
            is_wrapper: true,
            ..self
        }
    }

    /// The type of whatever is inside a free or an opaque value.
    pub fn inside(&self) -> &'static Self {
        static FREE: LazyLock<Type> = LazyLock::new(|| Kind::Free.into());
        static OPAQUE: LazyLock<Type> = LazyLock::new(|| Type {
            veiled: true,
            is_buffered: true,
            ..Kind::Opaque.into()
        });
        if matches!(self.kind, Kind::Free) {
            &FREE
        } else {
            &OPAQUE
        }
    }

    pub fn is_field_mask(&self) -> bool {
        matches!(self.kind, Kind::Parsed(syntax) if syntax.name == "a field mask")
    }

    pub fn is_lenient(&self) -> bool {
        self.reader.is_some_and(|reader| reader.lenient)
    }

    pub fn skip_zero(self) -> Self {
        Self {
            skip_zero: true,
            ..self
        }
    }

    pub fn skip_default(self) -> Self {
        Self {
            skip_default: true,
            ..self
        }
    }

    /// Drops the rules that the type, or that of its items, has come with.
    pub fn skip_nested(self) -> Self {
        let skip_nested = self.element().is_none();
        Self {
            rules: Vec::new(),
            skip_nested,
            ..self.each(Self::skip_nested)
        }
    }

    pub fn required_by_rule(self) -> Self {
        Self {
            optional: false,
            required_by_rule: true,
            ..self
        }
    }

    /// Changes the type of a list's items or a map's values.
    pub fn each(mut self, change: fn(Self) -> Self) -> Self {
        if !self.is_lenient()
            && let Kind::List(element) | Kind::Map(_, element) = &mut self.kind
        {
            **element = change((**element).clone());
        }
        self
    }

    /// Changes the type of a map's keys.
    pub fn keys(mut self, change: fn(Self) -> Self) -> Self {
        if !self.is_lenient()
            && let Kind::Map(key, _) = &mut self.kind
        {
            **key = change((**key).clone());
        }
        self
    }

    /// The type of a list's items or a map's values.
    pub fn element(&self) -> Option<&Self> {
        let (Kind::List(element) | Kind::Map(_, element)) = &self.kind else {
            return None;
        };
        Some(element)
    }

    /// The type of the item at `index` of a list or tuple.
    pub fn item(&self, index: usize) -> Option<&Self> {
        match &self.kind {
            Kind::List(item) => Some(item),
            Kind::Tuple(items) => items.get(index),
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
            | Kind::Map(..)
            | Kind::Table(_)
            | Kind::Either(_)
            | Kind::Free
            | Kind::Any
            | Kind::Opaque => None,
        }
    }

    /// Whether values of this type are single values, which [`Schema::read`](super::Schema::read)
    /// reads.
    pub fn is_scalar(&self) -> bool {
        use Kind::{Any, Either, Free, List, Map, Opaque, Table, Tuple};
        !matches!(
            self.kind,
            List(_) | Tuple(_) | Map(..) | Table(_) | Either(_) | Free | Any | Opaque
        )
    }

    /// Tests this type and those inside it, stopping at tables.
    pub(super) fn any_part(
        &self,
        alternatives: &[Vec<Self>],
        test: &mut dyn FnMut(&Self) -> bool,
    ) -> bool {
        let mut pending = vec![self];
        let mut expanded = Vec::new();
        while let Some(ty) = pending.pop() {
            if test(ty) {
                return true;
            }
            match &ty.kind {
                Kind::List(item) => pending.push(item),
                Kind::Map(key, value) => pending.extend([&**key, &**value]),
                Kind::Tuple(items) => pending.extend(items),
                Kind::Either(id) if !expanded.contains(id) => {
                    expanded.push(*id);
                    pending.extend(&alternatives[*id]);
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
                | Kind::Table(_)
                | Kind::Either(_)
                | Kind::Free
                | Kind::Any
                | Kind::Opaque => {}
            }
        }
        false
    }

    /// Calls `visit` on this type and those inside it, stopping at tables.
    pub(super) fn visit_parts(&self, alternatives: &[Vec<Self>], visit: &mut dyn FnMut(&Self)) {
        self.any_part(alternatives, &mut |part| {
            visit(part);
            false
        });
    }
}
