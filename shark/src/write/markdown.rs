//! Writes a Markdown reference from a schema, with a section for each table.
//!
//! Few programs use this, so its functions are `#[inline]`: that has them compiled only where they are called.

use std::collections::{HashMap, VecDeque};

use crate::model::path::{Path, Step};
use crate::model::schema::{Field, Kind, Schema, Table};
use crate::model::tree::Node;
use crate::model::wording::{HIDDEN, printable};
use crate::read::sources::{Env, variable_part};

/// After this many sections, a table that has one already is only referred to.
const REPEAT_BUDGET: usize = 200;

impl Schema {
    /// A Markdown reference of every key, with its type, default, rules, docs and variable.
    ///
    /// `env_prefix` is the one given to [`Loader::env`](crate::Loader::env).
    #[inline]
    pub fn markdown(&self, env_prefix: &str) -> String {
        let mut page = Page {
            schema: self,
            out: String::new(),
            queue: VecDeque::new(),
            first_at: HashMap::new(),
            sections: 0,
        };
        for table in self.tables_of(self.root()) {
            let (path, variable, outer) =
                (String::new(), Env::new(env_prefix, None).prefix, Vec::new());
            page.first_at.insert(table, String::new());
            page.queue.push_back(Section {
                table,
                path,
                variable,
                outer,
                is_secret: self.root().secret,
                is_element: false,
                default: None,
            });
        }
        while let Some(section) = page.queue.pop_front() {
            page.section(&section);
        }
        page.out
    }
}

struct Section<'s> {
    /// Of the table as a whole.
    default: Option<&'s Node<'static>>,
    table: usize,
    path: String,
    /// What the names of its keys' variables start with.
    variable: String,
    /// The tables that it is inside.
    outer: Vec<usize>,
    is_secret: bool,
    /// It is inside a list or a map, where no field can have a variable all to itself.
    is_element: bool,
}

struct Page<'s> {
    schema: &'s Schema,
    out: String,
    queue: VecDeque<Section<'s>>,
    first_at: HashMap<usize, String>,
    sections: usize,
}

impl<'s> Page<'s> {
    #[inline]
    fn section(&mut self, section: &Section<'s>) {
        let table = self.schema.table(section.table);
        let heading = if section.path.is_empty() {
            format!(
                "{}# {}",
                if self.out.is_empty() { "" } else { "\n" },
                text(&table.name)
            )
        } else {
            format!("\n## {}", code(&section.path))
        };
        self.out.extend([&heading, "\n\n"]);
        if !table.doc.is_empty() {
            self.out.extend([&prose(&table.doc), "\n\n"]);
        }
        self.out.push_str("| Key | Type | Default | Rules | Variable | Description |\n|---|---|---|---|---|---|\n");
        for field in table.distinct_fields() {
            let cells = self.row(section, table, field).join(" | ");
            self.out.extend(["| ", &cells, " |\n"]);
        }
    }

    #[inline]
    fn row(&mut self, section: &Section<'s>, table: &'s Table, field: &'s Field) -> [String; 6] {
        let key = Path(vec![Step::Key(field.key.to_string())]);
        let path = if section.path.is_empty() {
            key.to_string()
        } else {
            format!("{}.{key}", section.path)
        };
        let variable = field
            .env
            .as_deref()
            .filter(|_| !section.is_element)
            .map_or_else(
                || format!("{}{}", section.variable, variable_part(&field.key)),
                str::to_owned,
            );
        let is_secret = section.is_secret || field.ty.secret;
        let is_shown = |value| !section.is_secret && self.schema.shows(&field.ty, value);
        let example = field
            .default_within(section.default)
            .or(field.suggestion.get())
            .map(|value| {
                code(&if is_shown(value) {
                    value.to_inline()
                } else {
                    HIDDEN.to_owned()
                })
            });
        let default = match (example, field.required || field.arm.is_some()) {
            (Some(example), true) => format!("{}, usually {example}", text(&table.presence(field))),
            (None, true) => text(&table.presence(field)),
            (example, false) => example.unwrap_or_default(),
        };
        let notes = [
            Some(prose(self.schema.doc_of(field))).filter(|doc| !doc.is_empty()),
            Some(
                self.schema
                    .value_docs(&field.ty)
                    .iter()
                    .map(|doc| prose(doc))
                    .collect::<Vec<_>>()
                    .join("<br>"),
            )
            .filter(|docs| !docs.is_empty()),
            field.deprecated.as_ref().map(|why| {
                format!("**Deprecated.** {}", text(why))
                    .trim_end()
                    .to_owned()
            }),
            (!field.aliases.is_empty()).then(|| {
                format!(
                    "Also {}.",
                    field
                        .aliases
                        .iter()
                        .map(|alias| code(alias))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }),
            field.append.then(|| "Later layers add to it.".to_owned()),
            field
                .replace
                .then(|| "A later layer replaces all of it.".to_owned()),
            // Several variants may have the key, each with a table of its own.
            table.positions(&field.key).fold(None, |found, at| {
                self.descend_all(section, &table.fields[at], &path, &variable)
                    .or(found)
            }),
        ];
        let ty = format!(
            "{}{}",
            text(&self.schema.type_label(&field.ty)),
            if is_secret { ", secret" } else { "" }
        );
        let rules = text(&self.schema.demands(&field.ty).join("\n"));
        [
            code(&path),
            ty,
            default,
            rules,
            code(&variable),
            notes.into_iter().flatten().collect::<Vec<_>>().join("<br>"),
        ]
    }

    /// Each variant of an untagged enum has a section of its own.
    #[inline]
    fn descend_all(
        &mut self,
        section: &Section<'s>,
        field: &'s Field,
        path: &str,
        variable: &str,
    ) -> Option<String> {
        let (mut ty, mut path, mut variable) = (&field.ty, path.to_owned(), format!("{variable}_"));
        while let Some(element) = ty.element() {
            let is_list = matches!(ty.kind, Kind::List(_));
            path.push_str(if is_list { "[N]" } else { ".NAME" });
            variable.push_str(if is_list { "N_" } else { "NAME_" });
            ty = element;
        }
        let mut reference = None;
        for table in self.schema.tables_of(ty) {
            reference = self
                .descend(section, field, table, path.clone(), variable.clone())
                .or(reference);
        }
        reference
    }

    /// Queues a section for a table that `field` holds, or says where it has one already.
    #[inline]
    fn descend(
        &mut self,
        section: &Section<'s>,
        field: &'s Field,
        table: usize,
        path: String,
        variable: String,
    ) -> Option<String> {
        let outer = [&section.outer[..], &[section.table]].concat();
        match self
            .first_at
            .get(&table)
            .filter(|_| outer.contains(&table) || self.sections > REPEAT_BUDGET)
        {
            Some(first) if first.is_empty() => {
                return Some("Same keys as the top level.".to_owned());
            }
            Some(first) => return Some(format!("Same keys as {}.", code(first))),
            None if self.schema.table(table).fields.is_empty() => return None,
            None => self.sections += 1,
        }
        self.first_at.entry(table).or_insert_with(|| path.clone());
        self.queue.push_back(Section {
            table,
            path,
            variable,
            outer,
            is_secret: section.is_secret || self.schema.is_secret(&field.ty),
            default: field
                .default_within(section.default)
                .filter(|_| field.ty.element().is_none()),
            is_element: section.is_element || field.ty.element().is_some(),
        });
        None
    }
}

/// A comment, with its wrapped lines joined and its inline code kept. All else in it is plain text.
#[inline]
pub fn prose(doc: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for line in doc.lines().map(str::trim) {
        let is_item = line
            .trim_start_matches(|c: char| c.is_ascii_digit())
            .get(..2)
            .is_some_and(|start| ["- ", "* ", ". "].contains(&start));
        match lines
            .last_mut()
            .filter(|last| !last.is_empty() && !line.is_empty() && !is_item)
        {
            Some(last) => last.extend([" ", line]),
            None => lines.push(line.to_owned()),
        }
    }
    let with_code = |line: &String| {
        let parts: Vec<_> = line.split('`').collect();
        if parts.len() % 2 == 0 || line.contains("``") {
            return text(line);
        }
        let spell = |(index, part): (usize, &&str)| match index % 2 {
            1 => code(part),
            _ => format!(
                "{}{}",
                if index > 0 && part.starts_with(' ') {
                    " "
                } else {
                    ""
                },
                text(part)
            ),
        };
        parts.iter().enumerate().map(spell).collect()
    };
    lines
        .iter()
        .map(with_code)
        .collect::<Vec<String>>()
        .join("<br>")
}

/// Text that Markdown shows as it is, on one line of a table.
#[inline]
fn text(text: &str) -> String {
    let line = |line: &str| {
        let mut out = String::with_capacity(line.len());
        let line = printable(line.trim_start());
        let number_end = line.find(|c: char| !c.is_ascii_digit());
        for (at, c) in line.char_indices() {
            let starts_block = (at == 0 && "-+=".contains(c))
                || (at > 0 && Some(at) == number_end && ".)".contains(c));
            out.extend(
                (starts_block || "\\`*_[]<>|&#~$!".contains(c))
                    .then_some('\\')
                    .into_iter()
                    .chain([c]),
            );
        }
        out
    };
    text.lines().map(line).collect::<Vec<_>>().join("<br>")
}

#[inline]
fn code(text: &str) -> String {
    let fence = "`".repeat(text.split(|c| c != '`').map(str::len).max().unwrap_or(0) + 1);
    let pad = if fence.len() > 1 { " " } else { "" };
    format!(
        "{fence}{pad}{}{pad}{fence}",
        printable(text).replace('|', "\\|")
    )
}
