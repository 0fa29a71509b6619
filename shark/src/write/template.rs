//! Writes a starter file from a schema.

use super::Keep;
use super::banner::{separate, write_banner};
use crate::model::schema::{Field, Kind, Schema, Table, Type};
use crate::model::tree::{Node, write_key};

/// After this many keys, a table that has been shown once is only referred to. Spelling out every
/// route through a large schema would take exponential space.
const REPEAT_BUDGET: usize = 2000;

impl Schema {
    /// A starter file that shows every key with its docs, type, allowed values and rules.
    ///
    /// A required key that has a default is live and every other key is commented out, so that
    /// checking the fresh file lists what is left to fill in.
    pub fn template(&self) -> String {
        self.template_of(Keep::All)
    }

    #[doc(hidden)]
    pub fn template_of(&self, keep: Keep) -> String {
        let shown_at = vec![None; self.tables().len()];
        let mut template = Template { schema: self, keep, out: String::new(), keys: 0, shown_at, open: Vec::new() };
        write_banner(&mut template.out, self.doc().lines());
        template.tables(&self.tables_of(self.root()), "", true, None);
        template.out
    }
}

struct Template<'s> {
    schema: &'s Schema,
    keep: Keep,
    out: String,
    keys: usize,
    /// For each table, the header under which it was first shown.
    shown_at: Vec<Option<String>>,
    open: Vec<usize>,
}

struct Key<'s> {
    table: &'s Table,
    field: &'s Field,
    /// What an empty load gives.
    default: Option<&'s Node<'static>>,
    is_secret: bool,
    /// Which variant of an untagged enum it belongs to.
    form: Option<String>,
}

/// A value that is written under a header.
struct Section {
    /// More than one for an untagged enum.
    tables: Vec<usize>,
    /// `[[…]]`
    is_list: bool,
    /// `[….NAME]`
    is_map: bool,
}

impl Section {
    fn of(schema: &Schema, ty: &Type) -> Option<Self> {
        // Of an enum's forms, the first that has keys.
        let forms = if let Kind::Either(id) = ty.kind { schema.alternatives(id) } else { &[] };
        let tables = schema.tables_of(ty.element().unwrap_or(ty));
        if tables.is_empty() {
            return forms.iter().find_map(|form| Self::of(schema, form));
        }
        Some(Self { tables, is_list: matches!(ty.kind, Kind::List(_)), is_map: matches!(ty.kind, Kind::Map(..)) })
    }
}

impl Template<'_> {
    /// The keys of every variant stand under one header, and those of several are never live.
    fn tables(&mut self, ids: &[usize], header: &str, live: bool, holder: Option<&Key<'_>>) {
        let outer = holder.filter(|key| key.field.ty.element().is_none()).and_then(|key| key.default);
        let is_secret = holder.is_some_and(|key| key.is_secret || self.schema.is_secret(&key.field.ty));
        let mut fields = Vec::new();
        for (variant, &id) in (1..).zip(ids) {
            let table = self.schema.table(id);
            self.shown_at[id].get_or_insert_with(|| header.to_owned());
            let is_wanted =
                |field: &&Field| self.keep == Keep::All || (field.required && table.is_mandatory(field.arm));
            let form = (ids.len() > 1).then(|| format!("Form {variant} of {}.", ids.len()));
            for field in table.fields.iter().filter(|field| !field.ignored).filter(is_wanted) {
                let default = field.default_within(outer);
                let is_secret = is_secret || field.ty.secret;
                fields.push((
                    Key { table, field, default, is_secret, form: form.clone() },
                    Section::of(self.schema, &field.ty),
                ));
            }
        }
        let is_live = |field: &Field| live && ids.len() == 1 && field.required && field.arm.is_none();

        self.open.extend(ids);
        for (key, _) in fields.iter().filter(|(_, section)| section.is_none()) {
            self.banner(key, None);
            let example = key
                .default
                .or(key.field.suggestion.get())
                .filter(|value| !key.is_secret && self.schema.shows(&key.field.ty, value));
            self.out.push_str(if is_live(key.field) && example.is_some() { "" } else { "# " });
            write_key(&mut self.out, &key.field.key);
            let value = example.map_or_else(|| self.schema.placeholder(&key.field.ty), Node::to_inline);
            self.out.extend([" = ", &value, "\n"]);
        }
        for (key, section) in &fields {
            if let Some(section) = section {
                self.section(key, section, header, is_live(key.field) && matches!(key.field.ty.kind, Kind::Table(_)));
            }
        }
        self.open.truncate(self.open.len() - ids.len());
    }

    fn section(&mut self, key: &Key<'_>, section: &Section, outer: &str, live: bool) {
        let (field, first) = (key.field, section.tables[0]);
        let mut header = if outer.is_empty() { String::new() } else { format!("{outer}.") };
        write_key(&mut header, &field.key);
        if let (true, Kind::Map(key, _)) = (section.is_map, &field.ty.kind) {
            let example = self.schema.placeholder(key);
            header.extend([".", if matches!(key.kind, Kind::String) { "NAME" } else { &example }]);
        }
        let must_refer = self.open.contains(&first) || (self.keys > REPEAT_BUDGET && !live);
        let reference = self.shown_at[first].as_deref().filter(|_| must_refer).map(|first| match first {
            "" => "Same keys as the top level.".to_owned(),
            first => format!("Same keys as [{first}]."),
        });
        self.banner(key, reference.as_deref());
        let (open, close) = if section.is_list { ("[[", "]]\n") } else { ("[", "]\n") };
        self.out.extend([if live { "" } else { "# " }, open, &header, close]);
        if reference.is_none() {
            self.tables(&section.tables, &header, live, Some(key));
        }
    }

    fn banner(&mut self, Key { table, field, form, is_secret, .. }: &Key<'_>, reference: Option<&str>) {
        self.keys += 1;
        let mut notes = vec![format!("Type: {}, {}.", self.schema.type_label(&field.ty), table.presence(field))];
        notes.extend((*is_secret || self.schema.is_secret(&field.ty)).then(|| "Secret.".to_owned()));
        notes.extend(form.clone());
        let demands = self.schema.demands(&field.ty);
        if !demands.is_empty() {
            notes.push(format!("Rules: {}.", demands.join("; ")));
        }
        notes.extend(field.deprecated.as_ref().map(|why| format!("Deprecated. {why}").trim_end().to_owned()));
        separate(&mut self.out);
        let notes = notes.iter().map(String::as_str).chain(reference);
        write_banner(&mut self.out, self.schema.doc_of(field).lines().chain(notes));
    }
}
