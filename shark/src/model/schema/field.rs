//! One key of a table.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::{Arm, Kind, Type};
use crate::model::rules::Name;
use crate::model::tree::{Node, reading_back};
use crate::model::wording::lower_camel_case;

#[derive(Clone)]
pub struct Field {
    pub key: Name,
    pub aliases: Vec<Name>,
    /// Other keys of a foreign struct that serde reads into the same field. serde does not tell
    /// which of them are the aliases.
    pub twins: Vec<Name>,
    /// The key that serde writes, where that is not the one it reads.
    pub written_key: Option<Name>,
    pub json_key: Option<Name>,
    pub doc: Name,
    pub ty: Type,
    pub required: bool,
    /// The value of an absent key.
    pub default: Preset,
    /// What templates and hints offer for a required key.
    pub suggestion: Preset,
    pub deprecated: Option<Name>,
    /// serde writes the key but never reads it.
    pub ignored: bool,
    /// Later layers add to the list instead of replacing it.
    pub append: bool,
    /// A later layer's table takes the place of the earlier one.
    pub replace: bool,
    /// Protobuf's text format calls it by the name of its type.
    pub is_group: bool,
    /// It is an extension, which only the `shark` command has. Its key is its full name in
    /// brackets.
    pub is_extension: bool,
    /// The field names its own function for its default, which therefore probably differs from its
    /// type's.
    pub has_own_default: bool,
    /// Its default depends on the machine, and is shown nowhere but in a load.
    pub has_computed_default: bool,
    pub env: Option<Name>,
    pub flag: Flag,
    /// The field exists only when this arm of a choice is selected.
    pub arm: Option<Arm>,
}

#[derive(Clone, Default)]
pub struct Flag {
    pub name: Option<Name>,
    pub short: Option<char>,
    pub usage: Option<Name>,
    pub deprecated: Option<Name>,
    pub hidden: bool,
    pub skip: bool,
    /// Bytes are given as hex, not base64.
    pub hex: bool,
    /// `strptime` formats that a timestamp may be given in.
    pub formats: Vec<Name>,
    /// What the help calls the value.
    pub placeholder: Option<Name>,
    /// With flags in use, some layer must set the key.
    pub required: bool,
    /// The name and the short letter are dropped if another flag has them. The name that is made
    /// from the key works too.
    pub adopted: bool,
}

/// A value that the schema supplies. A Rust function that makes one is called only when needed.
#[derive(Clone, Default)]
pub struct Preset {
    make: Option<fn() -> Node<'static>>,
    value: OnceLock<Option<Box<Node<'static>>>>,
}

impl Preset {
    pub fn fixed(node: Node<'static>) -> Self {
        Self {
            make: None,
            value: OnceLock::from(Some(Box::new(node))),
        }
    }

    fn lazy(make: fn() -> Node<'static>) -> Self {
        Self {
            make: Some(make),
            value: OnceLock::new(),
        }
    }

    /// Whether there is a value, even one that is `None` or cannot be written.
    pub fn is_declared(&self) -> bool {
        self.make.is_some() || self.get().is_some()
    }

    /// Keeps a function's value out of all that is written about the schema.
    pub(super) fn hide(&mut self) {
        if self.is_function() {
            self.value = OnceLock::from(None);
        }
    }

    pub fn is_function(&self) -> bool {
        self.make.is_some()
    }

    /// The value for a template, the docs or a help text. It is made once, so a load must not use
    /// it.
    pub fn get(&self) -> Option<&Node<'static>> {
        self.value
            .get_or_init(|| self.evaluate_for_reading().map(Box::new))
            .as_deref()
    }

    /// The value as it is now. A function that panics has none.
    pub fn evaluate(&self) -> Option<Node<'static>> {
        let Some(make) = self.make else {
            return self.value.get()?.as_deref().cloned();
        };
        let mut node = std::panic::catch_unwind(make).ok()?;
        node.drop_nulls();
        let is_usable = node.drop_gaps();
        if !is_usable || node.is_null() {
            return None;
        }
        Some(node)
    }

    /// The same, without the parts that would not read back as they are.
    pub fn evaluate_for_reading(&self) -> Option<Node<'static>> {
        reading_back(|| self.evaluate())
    }
}

impl Field {
    pub fn new(key: impl Into<Name>, ty: Type) -> Self {
        Self {
            key: key.into(),
            aliases: Vec::new(),
            twins: Vec::new(),
            written_key: None,
            json_key: None,
            doc: Name::default(),
            required: !ty.optional,
            ty,
            default: Preset::default(),
            suggestion: Preset::default(),
            deprecated: None,
            ignored: false,
            append: false,
            replace: false,
            is_group: false,
            is_extension: false,
            has_own_default: false,
            has_computed_default: false,
            env: None,
            flag: Flag::default(),
            arm: None,
        }
    }

    /// The key in protobuf's JSON: `maxAge` for `max_age`, unless the schema names another.
    pub fn json_key(&self) -> Cow<'_, str> {
        match &self.json_key {
            Some(key) => Cow::Borrowed(key),
            None => Cow::Owned(lower_camel_case(&self.key)),
        }
    }

    /// The value that a template shows.
    pub fn example(&self) -> Option<&Node<'static>> {
        self.default.get().or_else(|| self.suggestion.get())
    }
}

/// Setters, which keep the derive's output to one short statement per field.
impl Field {
    pub fn doc(&mut self, doc: &'static str) -> &mut Self {
        self.doc = doc.into();
        self
    }

    pub fn alias(&mut self, alias: &'static str) -> &mut Self {
        self.aliases.push(alias.into());
        self
    }

    pub fn written_as(&mut self, key: &'static str) -> &mut Self {
        self.written_key = Some(key.into());
        self
    }

    pub fn json_name(&mut self, key: &'static str) -> &mut Self {
        self.json_key = Some(key.into());
        self
    }

    pub fn default(&mut self, make: fn() -> Node<'static>) -> &mut Self {
        self.required = false;
        self.default = Preset::lazy(make);
        self
    }

    pub fn computed_default(&mut self) -> &mut Self {
        self.has_computed_default = true;
        self
    }

    pub fn own_default(&mut self) -> &mut Self {
        self.has_own_default = true;
        self
    }

    pub fn suggest(&mut self, make: fn() -> Node<'static>) -> &mut Self {
        self.suggestion = Preset::lazy(make);
        self
    }

    pub fn deprecated(&mut self, why: &'static str) -> &mut Self {
        self.deprecated = Some(why.into());
        self
    }

    pub fn replace(&mut self) -> &mut Self {
        self.replace = true;
        self
    }

    pub fn group(&mut self) -> &mut Self {
        self.is_group = true;
        self
    }

    /// Marks the value as a protobuf wrapper. A list or a map of free values is itself the wrapper:
    /// a `ListValue` or a `Struct`. In any other list or map, the elements are the wrappers.
    pub fn wrapper(&mut self) -> &mut Self {
        if let Kind::List(element) | Kind::Map(_, element) = &mut self.ty.kind
            && !matches!(element.kind, Kind::Free)
        {
            element.is_wrapper = true;
        } else {
            self.ty.is_wrapper = true;
        }
        self
    }

    pub fn append(&mut self, append: bool) -> &mut Self {
        self.append = append;
        self
    }

    pub fn env(&mut self, name: &'static str) -> &mut Self {
        self.env = Some(name.into());
        self
    }

    pub fn flag(&mut self, flag: Flag) -> &mut Self {
        self.flag = flag;
        self
    }
}
