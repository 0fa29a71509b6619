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
        if let Some(Section { table, .. }) = Section::of(self, self.root()) {
            template.table(table, "", true);
        }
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

/// A value that is written under a header.
struct Section {
    table: usize,
    /// `[[…]]`
    is_list: bool,
    /// `[….NAME]`
    is_map: bool,
}

impl Section {
    fn of(schema: &Schema, ty: &Type) -> Option<Self> {
        let plain = |table| Self { table, is_list: false, is_map: false };
        match (&ty.kind, ty.element().map(|element| &element.kind)) {
            (Kind::Table(table), _) => Some(plain(*table)),
            (Kind::List(_), Some(Kind::Table(table))) => Some(Self { is_list: true, ..plain(*table) }),
            (Kind::Map(..), Some(Kind::Table(table))) => Some(Self { is_map: true, ..plain(*table) }),
            (Kind::Either(id), _) => schema.alternatives(*id).iter().find_map(|ty| match ty.kind {
                Kind::Table(table) => Some(plain(table)),
                _ => None,
            }),
            _ => None,
        }
    }
}

impl Template<'_> {
    fn table(&mut self, id: usize, header: &str, live: bool) {
        let table = self.schema.table(id);
        self.shown_at[id].get_or_insert_with(|| header.to_owned());
        self.open.push(id);
        let is_wanted = |field: &&Field| self.keep == Keep::All || (field.required && table.is_mandatory(field.arm));
        let fields = table.fields.iter().filter(|field| !field.ignored).filter(is_wanted);
        let fields: Vec<_> = fields.map(|field| (field, Section::of(self.schema, &field.ty))).collect();
        let is_live = |field: &Field| live && field.required && field.arm.is_none();

        for (field, _) in fields.iter().filter(|(_, section)| section.is_none()) {
            self.banner(table, field, None);
            let example = field.example();
            self.out.push_str(if is_live(field) && example.is_some() { "" } else { "# " });
            write_key(&mut self.out, &field.key);
            let value = example.map_or_else(|| self.schema.placeholder(&field.ty), Node::to_inline);
            self.out.extend([" = ", &value, "\n"]);
        }
        for (field, section) in &fields {
            if let Some(section) = section {
                self.section(table, field, section, header, is_live(field) && matches!(field.ty.kind, Kind::Table(_)));
            }
        }
        self.open.pop();
    }

    fn section(&mut self, parent: &Table, field: &Field, section: &Section, outer: &str, live: bool) {
        let mut header = if outer.is_empty() { String::new() } else { format!("{outer}.") };
        write_key(&mut header, &field.key);
        if let (true, Kind::Map(key, _)) = (section.is_map, &field.ty.kind) {
            let example = self.schema.placeholder(key);
            header.extend([".", if matches!(key.kind, Kind::String) { "NAME" } else { &example }]);
        }
        let must_refer = self.open.contains(&section.table) || (self.keys > REPEAT_BUDGET && !live);
        let reference = self.shown_at[section.table].as_deref().filter(|_| must_refer).map(|first| match first {
            "" => "Same keys as the top level.".to_owned(),
            first => format!("Same keys as [{first}]."),
        });
        self.banner(parent, field, reference.as_deref());
        let (open, close) = if section.is_list { ("[[", "]]\n") } else { ("[", "]\n") };
        self.out.extend([if live { "" } else { "# " }, open, &header, close]);
        if reference.is_none() {
            self.table(section.table, &header, live);
        }
    }

    fn banner(&mut self, table: &Table, field: &Field, reference: Option<&str>) {
        self.keys += 1;
        let mut notes = vec![format!("Type: {}, {}.", self.schema.type_label(&field.ty), table.presence(field))];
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
