//! Writes a starter file from a schema.
//!
//! Each commented line has its whole key from the last live header on, so that uncommenting it
//! alone sets no other key.
//!
//! Few programs use this, so its functions are `#[inline]`: that has them compiled only where they
//! are called.

use super::Keep;
use super::banner::{separate, write_banner_lines};
use crate::model::schema::{Field, Kind, Schema, Table, Type};
use crate::model::tree::{Node, write_key};
use crate::model::wording::printable;

/// After this many keys, a table that has been shown once is only referred to. Spelling out every
/// route through a large schema would take exponential space.
const REPEAT_BUDGET: usize = 2000;

impl Schema {
    /// A starter file that shows every key with its docs, type, allowed values and rules.
    ///
    /// A required key that has a default is live and every other key is commented out, so that
    /// checking the fresh file lists what is left to fill in.
    #[inline]
    pub fn template(&self) -> String {
        self.template_of(Keep::All, false)
    }

    /// `is_brief` has one line of comment for a key, in place of a banner.
    #[doc(hidden)]
    #[inline]
    pub fn template_of(&self, keep: Keep, is_brief: bool) -> String {
        let shown_at = vec![None; self.tables().len()];
        let mut template = Template {
            schema: self,
            keep,
            is_brief,
            out: String::new(),
            keys: 0,
            shown_at,
            open: Vec::new(),
        };
        template.comment(self.doc(), &[]);
        let root = Outer {
            path: String::new(),
            dotted: String::new(),
            mode: Mode::Live,
            default: None,
            is_secret: false,
        };
        template.tables(&self.tables_of(self.root()), &root);
        template.out
    }
}

struct Template<'s> {
    schema: &'s Schema,
    keep: Keep,
    is_brief: bool,
    out: String,
    keys: usize,
    /// For each table, the path at which it was first shown.
    shown_at: Vec<Option<String>>,
    open: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// Under a header of its own.
    Live,
    /// Commented out, with dotted keys.
    Dotted,
    /// Inside a list, whose one line has its keys. They are only described.
    Item,
}

/// The table whose keys are being shown.
struct Outer<'s> {
    path: String,
    /// The same from the last live header on.
    dotted: String,
    mode: Mode,
    default: Option<&'s Node<'static>>,
    is_secret: bool,
}

struct Key<'s> {
    table: &'s Table,
    field: &'s Field,
    /// Which variant of an untagged enum it belongs to.
    form: Option<String>,
    is_live: bool,
}

impl Key<'_> {
    /// Whether it is shown as a live `[header]`.
    #[inline]
    fn has_header(&self) -> bool {
        self.is_live && matches!(self.field.ty.kind, Kind::Table(_))
    }
}

/// A value that has keys of its own.
struct Section<'s> {
    /// More than one for an untagged enum.
    tables: Vec<usize>,
    /// The type that is one of them, or a list or map of them.
    ty: &'s Type,
}

impl<'s> Section<'s> {
    #[inline]
    fn of(schema: &'s Schema, ty: &'s Type) -> Option<Self> {
        // Of an enum's forms, the first that has keys.
        let forms = if let Kind::Either(id) = ty.kind {
            schema.alternatives(id)
        } else {
            &[]
        };
        let tables = schema.tables_of(ty.element().unwrap_or(ty));
        if tables.is_empty() {
            return forms.iter().find_map(|form| Self::of(schema, form));
        }
        Some(Self { tables, ty })
    }
}

#[inline]
fn joined(outer: &str, key: &str) -> String {
    let mut path = if outer.is_empty() {
        String::new()
    } else {
        format!("{outer}.")
    };
    write_key(&mut path, key);
    path
}

impl<'s> Template<'s> {
    /// The keys of every variant stand together, and those of several are never live.
    #[inline]
    fn tables(&mut self, ids: &[usize], outer: &Outer<'s>) {
        let mut keys = Vec::new();
        for (variant, &id) in (1..).zip(ids) {
            let table = self.schema.table(id);
            self.shown_at[id].get_or_insert_with(|| outer.path.clone());
            let form = if ids.len() > 1 {
                Some(format!("Form {variant} of {}.", ids.len()))
            } else {
                None
            };
            for field in self.wanted(table) {
                let is_live = outer.mode == Mode::Live
                    && ids.len() == 1
                    && field.required
                    && field.arm.is_none();
                let key = Key {
                    table,
                    field,
                    form: form.clone(),
                    is_live,
                };
                keys.push((key, Section::of(self.schema, &field.ty)));
            }
        }
        // Plain keys come first. A header takes all the keys below it, so tables with one come
        // last.
        keys.sort_by_key(|(key, section)| {
            (section.is_some(), section.is_some() && key.has_header())
        });
        self.open.extend(ids);
        for (key, section) in &keys {
            match section {
                Some(section) => self.section(key, section, outer),
                None => self.plain(key, outer),
            }
        }
        self.open.truncate(self.open.len() - ids.len());
    }

    #[inline]
    fn wanted(&self, table: &'s Table) -> impl Iterator<Item = &'s Field> + use<'s> {
        let keep = self.keep;
        table.fields.iter().filter(move |field| {
            !field.ignored
                && (keep == Keep::All || (field.required && table.is_mandatory(field.arm)))
        })
    }

    #[inline]
    fn example(&self, field: &'s Field, outer: &Outer<'s>) -> Option<String> {
        let example = field
            .default_within(outer.default)
            .or(field.suggestion.get());
        example
            .filter(|value| !outer.is_secret && self.schema.shows(&field.ty, value))
            .map(Node::to_inline)
    }

    #[inline]
    fn plain(&mut self, key: &Key<'s>, outer: &Outer<'s>) {
        self.describe(key, outer, None);
        let example = self.example(key.field, outer);
        let mark = if key.is_live && example.is_some() {
            ""
        } else {
            "# "
        };
        let value = example.unwrap_or_else(|| self.schema.placeholder(&key.field.ty));
        self.line(mark, key, outer, &value);
    }

    #[inline]
    fn line(&mut self, mark: &str, key: &Key<'s>, outer: &Outer<'s>, value: &str) {
        if outer.mode != Mode::Item {
            self.out.extend([
                mark,
                &joined(&outer.dotted, &key.field.key),
                " = ",
                value,
                "\n",
            ]);
        }
    }

    #[inline]
    fn section(&mut self, key: &Key<'s>, section: &Section<'s>, outer: &Outer<'s>) {
        let first = section.tables[0];
        let is_live = key.has_header();
        let mut inner = self.inner(key, outer);
        let must_refer = self.open.contains(&first) || (self.keys > REPEAT_BUDGET && !is_live);
        let reference = if must_refer {
            self.reference(first)
        } else {
            None
        };
        self.describe(key, outer, reference.as_deref());
        if is_live {
            self.out.extend(["[", &inner.path, "]\n"]);
        } else if reference.is_some() || self.wanted(self.schema.table(first)).next().is_none() {
            self.line("# ", key, outer, &self.schema.placeholder(section.ty));
        } else if let Kind::List(_) = section.ty.kind {
            self.line("# ", key, outer, &format!("[{}]", self.item(first, &inner)));
            inner.mode = Mode::Item;
            inner.path.push_str("[N]");
        } else if let Kind::Map(key, _) = &section.ty.kind {
            let name = if matches!(key.kind, Kind::String) {
                "NAME".to_owned()
            } else {
                self.schema.placeholder(key)
            };
            inner.path.extend([".", &name]);
            inner.dotted.extend([".", &name]);
        }
        if reference.is_none() {
            self.tables(&section.tables, &inner);
        }
    }

    /// The table that `key` holds, for showing its keys in turn.
    #[inline]
    fn inner(&self, key: &Key<'s>, outer: &Outer<'s>) -> Outer<'s> {
        let field = key.field;
        let mode = if key.has_header() {
            Mode::Live
        } else if outer.mode == Mode::Item {
            Mode::Item
        } else {
            Mode::Dotted
        };
        let dotted = if mode == Mode::Live {
            String::new()
        } else {
            joined(&outer.dotted, &field.key)
        };
        // The default of a list or a map says nothing about any one of its elements.
        let default = match field.ty.element() {
            Some(_) => None,
            None => field.default_within(outer.default),
        };
        Outer {
            path: joined(&outer.path, &field.key),
            dotted,
            mode,
            default,
            is_secret: outer.is_secret || self.schema.is_secret(&field.ty),
        }
    }

    /// A note that says where the table `id` has been shown, if it has.
    #[inline]
    fn reference(&self, id: usize) -> Option<String> {
        match self.shown_at[id].as_deref()? {
            "" => Some("Same keys as the top level.".to_owned()),
            path => Some(format!("Same keys as {path}.")),
        }
    }

    /// An inline table with the keys that are not in a choice.
    #[inline]
    fn item(&self, id: usize, inner: &Outer<'s>) -> String {
        let fields = self
            .wanted(self.schema.table(id))
            .filter(|field| field.arm.is_none() && (field.required || field.ty.is_scalar()));
        let pair = |field: &'s Field| {
            format!(
                "{} = {}",
                joined("", &field.key),
                self.example(field, inner)
                    .unwrap_or_else(|| self.schema.placeholder(&field.ty))
            )
        };
        format!("{{ {} }}", fields.map(pair).collect::<Vec<_>>().join(", "))
    }

    #[inline]
    fn describe(&mut self, key: &Key<'s>, outer: &Outer<'s>, reference: Option<&str>) {
        self.keys += 1;
        let schema = self.schema;
        let field = key.field;
        let mut notes = Vec::new();
        if outer.mode == Mode::Item {
            notes.push(format!("Key: {}.", joined(&outer.path, &field.key)));
        }
        let label = schema.type_label(&field.ty);
        notes.push(format!("Type: {label}, {}.", key.table.presence(field)));
        if outer.is_secret || schema.is_secret(&field.ty) {
            notes.push("Secret.".to_owned());
        }
        if let Some(form) = &key.form {
            notes.push(form.clone());
        }
        let demands = schema.demands(&field.ty);
        if !demands.is_empty() {
            notes.push(format!("Rules: {}.", demands.join("; ")));
        }
        if let Some(why) = &field.deprecated {
            notes.push(format!("Deprecated. {why}").trim_end().to_owned());
        }
        if let Some(reference) = reference {
            notes.push(reference.to_owned());
        }
        if !self.is_brief {
            notes.extend(schema.value_docs(&field.ty));
        }
        self.comment(schema.doc_of(field), &notes);
    }

    #[inline]
    fn comment(&mut self, doc: &str, notes: &[String]) {
        let notes = notes.iter().map(String::as_str);
        if !self.is_brief {
            separate(&mut self.out);
            write_banner_lines(&mut self.out, doc.lines().chain(notes));
            return;
        }
        let line = doc
            .lines()
            .take_while(|line| !line.is_empty())
            .chain(notes)
            .collect::<Vec<_>>()
            .join(" ");
        if !line.is_empty() {
            self.out.extend(["## ", &printable(&line), "\n"]);
        }
    }
}
