//! The comment above a documented key.

use crate::model::wording::{is_unprintable, push_printable};

const TOP: &str = "#############################################\n";
const BOTTOM: &str = "### end\n";

/// Writes nothing for no lines.
pub fn write_banner<'a>(out: &mut String, lines: impl IntoIterator<Item = &'a str>) {
    let mut lines = lines.into_iter().peekable();
    if lines.peek().is_none() {
        return;
    }
    out.push_str(TOP);
    for line in lines {
        out.push_str(if line.is_empty() { "#" } else { "# " });
        // With no early exit, the scan is done many bytes at a time.
        if line.bytes().fold(true, |all, b| all & (b' '..=b'~').contains(&b)) || !line.contains(is_unprintable) {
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
