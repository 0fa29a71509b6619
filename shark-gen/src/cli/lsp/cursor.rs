//! Works out which key or value the cursor is on, in a text that may be half typed.
//!
//! The word there is replaced by a marker, in each way that could make the text whole, and the
//! marker is looked for in the tree.

use std::ops::Range;

use shark::__dynamic::parse;
use shark::__dynamic::tree::{Node, Path, Step};
use shark::Format;

use super::document::Document;
use crate::cli::loaded::Loaded;

const MARKER: &str = "shark_cursor_marker";

pub struct Cursor {
    pub root: Node<'static>,
    /// Of the value, or of the table that the key is in.
    pub path: Path,
    pub is_key: bool,
    pub word: Range<usize>,
    pub is_quoted: bool,
}

impl Cursor {
    pub fn at(loaded: &Loaded, document: &Document, at: usize) -> Option<Self> {
        let schema = &loaded.schema;
        let text = &document.text;
        let word = document.extension_name(at).unwrap_or(document.word(at));
        let quote = text[..word.start]
            .chars()
            .next_back()
            .filter(|c| matches!(c, '"' | '\''));
        let before =
            &text[document.mark().min(word.start)..word.start - usize::from(quote.is_some())];
        let after = &text[word.end..];
        let after = quote
            .and_then(|quote| after.strip_prefix(quote))
            .unwrap_or(after);
        let attempt = |form: &&str| {
            let marker = form.replace('_', MARKER);
            let (root, slips) = parse(
                loaded.document_schema(),
                &format!("{before}{marker}{after}"),
                document.format,
            );
            let root = root.find(loaded.loading.at.steps())?.clone();
            let mut path = Path::default();
            let is_key = find(&root, &mut path)?;
            // In YAML a lone word below a key is that key's value, but is more likely to become a
            // key.
            let is_misfit = !is_key
                && !schema
                    .route(Some(&root), &path)
                    .is_ok_and(|route| route.end.ty.is_scalar());
            Some((
                slips + usize::from(is_misfit),
                Self {
                    root,
                    path,
                    is_key,
                    word: word.clone(),
                    is_quoted: quote.is_some(),
                },
            ))
        };
        let mut best: Option<(usize, Self)> = None;
        for (slips, cursor) in forms(document.format).iter().filter_map(attempt) {
            if slips == 0 {
                return Some(cursor);
            }
            best = best
                .filter(|(fewest, _)| *fewest <= slips)
                .or(Some((slips, cursor)));
        }
        best.map(|(_, cursor)| cursor)
    }
}

/// The ways to write the marker, which `_` stands for.
fn forms(format: Format) -> &'static [&'static str] {
    match format {
        Format::Toml => &["\"_\"", "\"_\" = 0", "\"_\"]", "\"_\"]]", "\"_\" = 0 }"],
        Format::Textproto => &["_", "_: 0", "\"_\"", "_ }", "_: 0 }"],
        _ => &["\"_\"", "\"_\": 0", "\"_\"]"],
    }
}

/// Says whether the marker is a key, and leaves the way to it in `path`.
fn find(node: &Node<'_>, path: &mut Path) -> Option<bool> {
    if node.as_str() == Some(MARKER) || node.entry(MARKER).is_some() {
        return Some(node.is_table());
    }
    let items = node
        .items()
        .iter()
        .enumerate()
        .map(|(index, item)| (Step::Index(index), item));
    for (step, part) in node
        .entries()
        .iter()
        .map(|entry| (Step::Key(entry.key.to_string()), &entry.node))
        .chain(items)
    {
        path.0.push(step);
        if let found @ Some(_) = find(part, path) {
            return found;
        }
        path.0.pop();
    }
    None
}
