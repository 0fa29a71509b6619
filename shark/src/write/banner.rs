//! The comment above a documented key.

use crate::model::wording::{is_unprintable, push_printable};

const TOP: &str = "#############################################\n";
const BOTTOM: &str = "### end\n";

/// Writes nothing for no text.
pub fn write_banner(out: &mut String, doc: &str) {
    if doc.is_empty() || !is_one_plain_line(doc) {
        return write_banner_lines(out, doc.lines());
    }
    out.push_str(TOP);
    out.push_str("# ");
    out.push_str(doc);
    out.push('\n');
    out.push_str(BOTTOM);
}

/// With no early exit, the scan is done many bytes at a time.
fn is_one_plain_line(text: &str) -> bool {
    text.bytes().fold(true, |all, byte| all & (b' '..=b'~').contains(&byte))
}

pub fn write_banner_lines<'a>(out: &mut String, lines: impl IntoIterator<Item = &'a str>) {
    let mut lines = lines.into_iter().peekable();
    if lines.peek().is_none() {
        return;
    }
    out.push_str(TOP);
    for line in lines {
        out.push_str(if line.is_empty() { "#" } else { "# " });
        if is_one_plain_line(line) || !line.contains(is_unprintable) {
            out.push_str(line);
        } else {
            line.chars().for_each(|c| if c == '\t' { out.push(c) } else { push_printable(out, c) });
        }
        out.push('\n');
    }
    out.push_str(BOTTOM);
}

/// Leaves one empty line, unless nothing is above.
pub fn separate(out: &mut String) {
    if !out.is_empty() && !out.ends_with("\n\n") {
        out.push('\n');
    }
}
