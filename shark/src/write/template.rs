//! Writes a starter file from a schema.
//!
//! Each commented line has its whole key from the last live header on, so that uncommenting it alone sets no other key.
//!
//! Few programs use this, so its functions are `#[inline]`: that has them compiled only where they are called.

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
            let form = (ids.len() > 1).then(|| format!("Form {variant} of {}.", ids.len()));
            for field in self.wanted(table) {
                let is_live = outer.mode == Mode::Live
                    && ids.len() == 1
                    && field.required
                    && field.arm.is_none();
                keys.push((
                    Key {
                        table,
                        field,
                        form: form.clone(),
                        is_live,
                    },
                    Section::of(self.schema, &field.ty),
                ));
            }
        }
        // A header takes all the keys below it, so those come last.
        keys.sort_by_key(|(key, section)| {
            section
                .as_ref()
                .map(|_| key.is_live && matches!(key.field.ty.kind, Kind::Table(_)))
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
        self.line(
            mark,
            key,
            outer,
            &example.unwrap_or_else(|| self.schema.placeholder(&key.field.ty)),
        );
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
        let (field, first) = (key.field, section.tables[0]);
        let is_live = key.is_live && matches!(field.ty.kind, Kind::Table(_));
        let mut inner = Outer {
            path: joined(&outer.path, &field.key),
            dotted: if is_live {
                String::new()
            } else {
                joined(&outer.dotted, &field.key)
            },
            mode: if is_live {
                Mode::Live
            } else if outer.mode == Mode::Item {
                Mode::Item
            } else {
                Mode::Dotted
            },
            default: field
                .default_within(outer.default)
                .filter(|_| field.ty.element().is_none()),
            is_secret: outer.is_secret || self.schema.is_secret(&field.ty),
        };
        let must_refer = self.open.contains(&first) || (self.keys > REPEAT_BUDGET && !is_live);
        let reference = self.shown_at[first]
            .as_deref()
            .filter(|_| must_refer)
            .map(|first| match first {
                "" => "Same keys as the top level.".to_owned(),
                first => format!("Same keys as {first}."),
            });
        self.describe(key, outer, reference.as_deref());
        match &section.ty.kind {
            _ if is_live => self.out.extend(["[", &inner.path, "]\n"]),
            _ if reference.is_some() || self.wanted(self.schema.table(first)).next().is_none() => {
                self.line("# ", key, outer, &self.schema.placeholder(section.ty))
            }
            Kind::List(_) => {
                self.line("# ", key, outer, &format!("[{}]", self.item(first, &inner)));
                (inner.mode, inner.path) = (Mode::Item, format!("{}[N]", inner.path));
            }
            Kind::Map(key, _) => {
                let name = if matches!(key.kind, Kind::String) {
                    "NAME".to_owned()
                } else {
                    self.schema.placeholder(key)
                };
                [&mut inner.path, &mut inner.dotted]
                    .into_iter()
                    .for_each(|path| path.extend([".", &name]));
            }
            _ => {}
        }
        if reference.is_none() {
            self.tables(&section.tables, &inner);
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
    fn describe(
        &mut self,
        Key {
            table, field, form, ..
        }: &Key<'s>,
        outer: &Outer<'s>,
        reference: Option<&str>,
    ) {
        self.keys += 1;
        let (schema, demands) = (self.schema, self.schema.demands(&field.ty));
        let notes = [
            (outer.mode == Mode::Item)
                .then(|| format!("Key: {}.", joined(&outer.path, &field.key))),
            Some(format!(
                "Type: {}, {}.",
                schema.type_label(&field.ty),
                table.presence(field)
            )),
            (outer.is_secret || schema.is_secret(&field.ty)).then(|| "Secret.".to_owned()),
            form.clone(),
            (!demands.is_empty()).then(|| format!("Rules: {}.", demands.join("; "))),
            field
                .deprecated
                .as_ref()
                .map(|why| format!("Deprecated. {why}").trim_end().to_owned()),
            reference.map(str::to_owned),
        ];
        let values = schema
            .value_docs(&field.ty)
            .into_iter()
            .filter(|_| !self.is_brief);
        let notes: Vec<_> = notes.into_iter().flatten().chain(values).collect();
        self.comment(schema.doc_of(field), &notes);
    }

    #[inline]
    fn comment(&mut self, doc: &str, notes: &[String]) {
        let notes = notes.iter().map(String::as_str);
        if !self.is_brief {
            separate(&mut self.out);
            return write_banner_lines(&mut self.out, doc.lines().chain(notes));
        }
        let line = doc
            .lines()
            .take_while(|line| !line.is_empty())
            .chain(notes)
            .collect::<Vec<_>>()
            .join(" ");
        self.out
            .extend((!line.is_empty()).then(|| format!("## {}\n", printable(&line))));
    }
}
