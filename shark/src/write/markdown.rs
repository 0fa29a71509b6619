//! Writes a Markdown reference from a schema, with a section for each table.
//!
//! Few programs use this, so its functions are `#[inline]`: that has them compiled only where they
//! are called.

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
            page.first_at.insert(table, String::new());
            page.queue.push_back(Section {
                table,
                path: String::new(),
                variable: Env::new(env_prefix, None).prefix,
                outer: Vec::new(),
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
    /// The default of the table as a whole.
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
            let gap = if self.out.is_empty() { "" } else { "\n" };
            format!("{gap}# {}", text(&table.name))
        } else {
            format!("\n## {}", code(&section.path))
        };
        self.out.extend([&heading, "\n\n"]);
        if !table.doc.is_empty() {
            self.out.extend([&prose(&table.doc), "\n\n"]);
        }
        self.out
            .push_str("| Key | Type | Default | Rules | Variable | Description |\n");
        self.out.push_str("|---|---|---|---|---|---|\n");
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
        let variable = match field.env.as_deref() {
            Some(own) if !section.is_element => own.to_owned(),
            _ => format!("{}{}", section.variable, variable_part(&field.key)),
        };
        let default = self.default_cell(section, table, field);

        let mut notes = self.notes(field);
        // Several variants may have the key, each with a table of its own.
        let mut reference = None;
        for at in table.positions(&field.key) {
            reference = self
                .descend_all(section, &table.fields[at], &path, &variable)
                .or(reference);
        }
        if let Some(reference) = reference {
            notes.push(reference);
        }

        let mut ty = text(&self.schema.type_label(&field.ty));
        if section.is_secret || field.ty.secret {
            ty.push_str(", secret");
        }
        let rules = text(&self.schema.demands(&field.ty).join("\n"));
        [
            code(&path),
            ty,
            default,
            rules,
            code(&variable),
            notes.join("<br>"),
        ]
    }

    /// The default, or for a key that may have to be set, when that is and what is usual.
    #[inline]
    fn default_cell(&self, section: &Section<'s>, table: &Table, field: &'s Field) -> String {
        let example = field
            .default_within(section.default)
            .or(field.suggestion.get());
        let example = example.map(|value| {
            if !section.is_secret && self.schema.shows(&field.ty, value) {
                code(&value.to_inline())
            } else {
                code(HIDDEN)
            }
        });
        if !field.required && field.arm.is_none() {
            return example.unwrap_or_default();
        }
        let presence = text(&table.presence(field));
        match example {
            Some(example) => format!("{presence}, usually {example}"),
            None => presence,
        }
    }

    /// The lines of a key's description.
    #[inline]
    fn notes(&self, field: &Field) -> Vec<String> {
        let mut notes = Vec::new();
        let doc = prose(self.schema.doc_of(field));
        if !doc.is_empty() {
            notes.push(doc);
        }
        let value_docs: Vec<_> = self
            .schema
            .value_docs(&field.ty)
            .iter()
            .map(|doc| prose(doc))
            .collect();
        let value_docs = value_docs.join("<br>");
        if !value_docs.is_empty() {
            notes.push(value_docs);
        }
        if let Some(why) = &field.deprecated {
            let note = format!("**Deprecated.** {}", text(why));
            notes.push(note.trim_end().to_owned());
        }
        if !field.aliases.is_empty() {
            let aliases: Vec<_> = field.aliases.iter().map(|alias| code(alias)).collect();
            notes.push(format!("Also {}.", aliases.join(", ")));
        }
        if field.append {
            notes.push("Later layers add to it.".to_owned());
        }
        if field.replace {
            notes.push("A later layer replaces all of it.".to_owned());
        }
        notes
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
        let mut ty = &field.ty;
        let mut path = path.to_owned();
        let mut variable = format!("{variable}_");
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
        let must_refer = outer.contains(&table) || self.sections > REPEAT_BUDGET;
        if must_refer && let Some(first) = self.first_at.get(&table) {
            if first.is_empty() {
                return Some("Same keys as the top level.".to_owned());
            }
            return Some(format!("Same keys as {}.", code(first)));
        }
        if self.schema.table(table).fields.is_empty() {
            return None;
        }
        self.sections += 1;
        let has_elements = field.ty.element().is_some();
        let default = if has_elements {
            None
        } else {
            field.default_within(section.default)
        };
        self.first_at.entry(table).or_insert_with(|| path.clone());
        self.queue.push_back(Section {
            table,
            path,
            variable,
            outer,
            is_secret: section.is_secret || self.schema.is_secret(&field.ty),
            default,
            is_element: section.is_element || has_elements,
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
        match lines.last_mut() {
            Some(last) if !last.is_empty() && !line.is_empty() && !is_item => {
                last.extend([" ", line])
            }
            _ => lines.push(line.to_owned()),
        }
    }
    let lines: Vec<_> = lines.iter().map(|line| text_with_code(line)).collect();
    lines.join("<br>")
}

/// One line, with what stands between backticks as code, if they pair up.
#[inline]
fn text_with_code(line: &str) -> String {
    let parts: Vec<_> = line.split('`').collect();
    if parts.len() % 2 == 0 || line.contains("``") {
        return text(line);
    }
    let mut out = String::new();
    for (index, part) in parts.iter().enumerate() {
        if index % 2 == 1 {
            out.push_str(&code(part));
            continue;
        }
        // `text` trims the start, which would lose the space after the code.
        if index > 0 && part.starts_with(' ') {
            out.push(' ');
        }
        out.push_str(&text(part));
    }
    out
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
            if starts_block || "\\`*_[]<>|&#~$!".contains(c) {
                out.push('\\');
            }
            out.push(c);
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
