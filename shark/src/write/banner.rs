//! The comment above a documented key.

use crate::model::schema::{Schema, Table};
use crate::model::wording::{is_unprintable, push_printable};

const TOP: &str = "#############################################\n";
const BOTTOM: &str = "### end\n";

/// The banner of each field of `table`. They are made once, since they can be most of a file.
pub fn banners<'s>(schema: &Schema, table: &'s Table) -> &'s [String] {
    table.banners.get_or_init(|| {
        let mut banners = vec![String::new(); table.fields.len()];
        for (banner, field) in banners.iter_mut().zip(&table.fields) {
            write_banner(banner, schema.doc_of(field));
        }
        banners
    })
}

/// Writes nothing if `doc` is empty.
pub fn write_banner(out: &mut String, doc: &str) {
    write_banner_lines(out, doc.lines());
}

pub fn write_banner_lines<'a>(out: &mut String, lines: impl IntoIterator<Item = &'a str>) {
    let mut lines = lines.into_iter().peekable();
    if lines.peek().is_none() {
        return;
    }
    out.push_str(TOP);
    for line in lines {
        out.push_str(if line.is_empty() { "#" } else { "# " });
        if !line.contains(is_unprintable) {
            out.push_str(line);
        } else {
            for c in line.chars() {
                if c == '\t' {
                    out.push(c);
                } else {
                    push_printable(out, c);
                }
            }
        }
        out.push('\n');
    }
    out.push_str(BOTTOM);
}

/// Ends `out` with an empty line, unless nothing has been written yet.
pub fn separate(out: &mut String) {
    if !out.is_empty() && !out.ends_with("\n\n") {
        out.push('\n');
    }
}
