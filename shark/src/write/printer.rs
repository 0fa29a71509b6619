//! Prints a document as TOML 1.0, in order, with banners.

use super::banner::{separate, write_banner};
use super::prepare::written_field;
use crate::model::schema::{Schema, Type};
use crate::model::tree::{Node, write_key, write_value};

pub fn print(schema: &Schema, root: &Node<'_>) -> String {
    let mut printer = Printer {
        schema,
        out: String::new(),
        header: String::new(),
    };
    write_banner(&mut printer.out, schema.doc());
    if !root.entries().is_empty() {
        separate(&mut printer.out);
    }
    printer.body(Some(schema.root()), root);
    printer.out
}

/// One table or list of tables under `key`, below the table whose header is `outer`.
#[cfg(any(feature = "edit", all(feature = "cli", feature = "grpc")))]
pub fn print_section(
    schema: &Schema,
    outer: &str,
    key: &str,
    ty: Option<&Type>,
    doc: &str,
    node: &Node<'_>,
) -> String {
    let mut printer = Printer {
        schema,
        out: String::new(),
        header: outer.to_owned(),
    };
    printer.section(key, ty, doc, node);
    printer.out
}

struct Printer<'s> {
    schema: &'s Schema,
    out: String,
    /// The dotted path of the table being printed.
    header: String,
}

impl<'s> Printer<'s> {
    /// Prints a table's entries. With no `ty` they get no banners.
    fn body(&mut self, ty: Option<&'s Type>, node: &Node<'_>) {
        let schema = self.schema;
        let ty = ty.map(|ty| schema.narrow(ty, node));
        let table = ty
            .and_then(|ty| schema.table_of(ty))
            .map(|table| (table, table.select(schema, node.entries())));
        let describe = |key: &str| match &table {
            Some((table, selection)) => match written_field(table, selection, key) {
                Some(field) => (Some(&field.ty), schema.doc_of(field)),
                None => (table.type_of(key, selection), ""),
            },
            None => (ty.and_then(Type::element), ""),
        };
        let is_section = |node: &Node<'_>| node.is_table() || node.is_table_list();

        // A key after a header would belong to that header's table.
        let pairs = node
            .entries()
            .iter()
            .filter(|entry| !is_section(&entry.node));
        for (position, entry) in pairs.enumerate() {
            let (_, doc) = describe(&entry.key);
            if position > 0 && !doc.is_empty() {
                separate(&mut self.out);
            }
            write_banner(&mut self.out, doc);
            write_key(&mut self.out, &entry.key);
            self.out.push_str(" = ");
            write_value(&mut self.out, &entry.node);
            self.out.push('\n');
        }
        for entry in node.entries() {
            if !is_section(&entry.node) {
                continue;
            }
            let (ty, doc) = describe(&entry.key);
            self.section(&entry.key, ty, doc, &entry.node);
        }
    }

    fn section(&mut self, key: &str, ty: Option<&'s Type>, doc: &str, node: &Node<'_>) {
        let outer = self.header.len();
        if outer > 0 {
            self.header.push('.');
        }
        write_key(&mut self.header, key);
        separate(&mut self.out);
        write_banner(&mut self.out, doc);
        if node.is_table() {
            self.out.extend(["[", &self.header, "]\n"]);
            self.body(ty, node);
        }
        for (index, item) in node.items().iter().enumerate() {
            if index > 0 {
                self.out.push('\n');
            }
            self.out.extend(["[[", &self.header, "]]\n"]);
            // Only the first item has banners.
            let item_ty = match ty {
                Some(ty) if index == 0 => ty.item(0),
                _ => None,
            };
            self.body(item_ty, item);
        }
        self.header.truncate(outer);
    }
}
