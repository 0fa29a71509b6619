//! A file that the editor has open, and positions in it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value as Json, json};
use shark::__dynamic::stream;
use shark::Format;

use crate::cli::documents::Documents;
use crate::cli::loaded::Loaded;

/// What the editor counts columns in.
#[derive(Clone, Copy)]
pub enum Columns {
    Utf8,
    Utf16,
    Utf32,
}

impl Columns {
    pub fn by_name(name: &str) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32]
            .into_iter()
            .find(|columns| columns.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    fn width(self, c: char) -> usize {
        match self {
            Self::Utf8 => c.len_utf8(),
            Self::Utf16 => c.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

pub struct Document {
    pub uri: String,
    pub path: PathBuf,
    pub format: Format,
    /// `None` if TOML is only assumed.
    pub named_format: Option<Format>,
    pub text: String,
    pub columns: Columns,
    /// Its problems have not been published since it changed.
    pub is_stale: bool,
    line_starts: Vec<usize>,
}

pub fn uri_of(path: &Path) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'/')
        .remove(b'.')
        .remove(b'-')
        .remove(b'_')
        .remove(b':');
    let path = std::path::absolute(path)
        .unwrap_or_else(|_| path.to_owned())
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/");
    match path.strip_prefix("//") {
        Some(share) if cfg!(windows) => format!("file://{}", utf8_percent_encode(share, ESCAPED)),
        _ => format!(
            "file:///{}",
            utf8_percent_encode(path.trim_start_matches('/'), ESCAPED)
        ),
    }
}

fn path_of(uri: &str) -> PathBuf {
    let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let Some(rest) = uri.strip_prefix("file:") else {
        return decoded(uri).into();
    };
    // A local file's URI may name its host, and need not have the two slashes for one.
    let rest = match rest.strip_prefix("//localhost") {
        Some(local) if local.starts_with('/') => local,
        _ => rest.strip_prefix("//").unwrap_or(rest),
    };
    if !cfg!(windows) {
        return decoded(rest).into();
    }
    // Either a drive follows, as in `file:///c%3A/a`, or a server, as in `file://server/share/a`.
    let path = match rest.strip_prefix('/') {
        Some(on_drive) => decoded(on_drive),
        None => format!("//{}", decoded(rest)),
    };
    path.replace('/', "\\").into()
}

impl Document {
    pub fn new(uri: &str, text: &str, columns: Columns) -> Self {
        let path = path_of(uri);
        let mut document = Self {
            uri: uri.to_owned(),
            format: Format::of(&path),
            named_format: Format::by_extension(&path),
            path,
            text: String::new(),
            columns,
            is_stale: true,
            line_starts: vec![0],
        };
        document.change(&json!({ "text": text }));
        document
    }

    pub fn set_format(&mut self, format: Option<Format>) {
        self.named_format = format;
        self.format = format.unwrap_or(Format::Toml);
    }

    /// Its YAML documents, or else itself, with the groups that they belong to.
    pub fn documents(&self, groups: &[&Loaded]) -> Documents {
        let loadings: Vec<_> = groups.iter().map(|group| &group.loading).collect();
        Documents::of(&self.text, self.named_format, &loadings)
    }

    /// The file with nothing but `part` in it, which stays on its lines.
    pub fn only(&self, part: &stream::Document) -> Self {
        let text = "\n".repeat(part.lines_above) + &self.text[part.range.clone()];
        let mut only = Self::new(&self.uri, &text, self.columns);
        only.set_format(self.named_format);
        only
    }

    /// The part that has `line`, if it belongs to one of `groups`.
    pub fn part_at<'l>(&self, groups: &[&'l Loaded], line: usize) -> Option<(Self, &'l Loaded)> {
        let at = *self.line_starts.get(line)?;
        let has_line = |part: &stream::Document| {
            part.range.contains(&at) || (at == part.range.end && at == self.text.len())
        };
        let (part, group) = self
            .documents(groups)
            .chosen
            .into_iter()
            .find(|(part, _)| has_line(part))?;
        Some((self.only(&part), groups[group]))
    }

    pub fn change(&mut self, change: &Json) {
        let range = self.offsets(&change["range"]).unwrap_or(0..self.text.len());
        self.text
            .replace_range(range, change["text"].as_str().unwrap_or_default());
        self.line_starts = [0]
            .into_iter()
            .chain(self.text.match_indices('\n').map(|(at, _)| at + 1))
            .collect();
        self.is_stale = true;
    }

    /// Past the end of its line is that end.
    fn find(&self, line: usize, mut column: usize, columns: Columns) -> usize {
        let start = self
            .line_starts
            .get(line)
            .copied()
            .unwrap_or(self.text.len());
        let passed = self.text[start..].chars().take_while(|&c| {
            c != '\n'
                && c != '\r'
                && column
                    .checked_sub(columns.width(c))
                    .inspect(|&left| column = left)
                    .is_some()
        });
        start + passed.map(char::len_utf8).sum::<usize>()
    }

    pub fn offset(&self, position: &Json) -> Option<usize> {
        Some(self.find(
            position["line"].as_u64()?.try_into().ok()?,
            position["character"].as_u64()?.try_into().ok()?,
            self.columns,
        ))
    }

    pub fn offsets(&self, range: &Json) -> Option<Range<usize>> {
        let (start, end) = (self.offset(&range["start"])?, self.offset(&range["end"])?);
        Some(start..end.max(start))
    }

    /// How long a byte-order mark that the editor has left in the text is. Shark counts from after
    /// it.
    pub fn mark(&self) -> usize {
        if self.text.starts_with('\u{feff}') {
            3
        } else {
            0
        }
    }

    pub fn offset_of(&self, location: &shark::Location) -> Option<usize> {
        let (line, column) = (location.line()? - 1, location.column()? - 1);
        Some(self.find(
            line,
            column + usize::from(line == 0 && self.mark() > 0),
            Columns::Utf32,
        ))
    }

    pub fn range(&self, range: &Range<usize>) -> Json {
        let position = |at: usize| {
            let at = self.text.floor_char_boundary(at);
            let line = self.line_starts.partition_point(|&start| start <= at) - 1;
            let before = &self.text[self.line_starts[line]..at];
            let character: usize = before.chars().map(|c| self.columns.width(c)).sum();
            json!({ "line": line, "character": character })
        };
        json!({ "start": position(range.start), "end": position(range.end) })
    }

    /// Whether the line of `at` is a TOML header up to there.
    pub fn is_in_header(&self, at: usize) -> bool {
        let line = self.text[..at]
            .rsplit('\n')
            .next()
            .unwrap_or_default()
            .trim_start_matches(['\u{feff}', ' ', '\t']);
        line.starts_with('[') && !line.contains(['{', '=', ']'])
    }

    /// In text format, the name in brackets that `at` is in.
    pub fn extension_name(&self, at: usize) -> Option<Range<usize>> {
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.';
        let before = self.text[..at]
            .trim_end_matches(is_in_name)
            .strip_suffix('[')?;
        let after = self.text[at..]
            .trim_start_matches(is_in_name)
            .strip_prefix(']')?;
        let is_name = self.format == Format::Textproto && !before.trim_end().ends_with(':');
        if !is_name {
            return None;
        }
        Some(before.len()..self.text.len() - after.len())
    }

    /// The word at `at`, which may be empty.
    pub fn word(&self, at: usize) -> Range<usize> {
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '-';
        self.text[..at].trim_end_matches(is_in_word).len()
            ..self.text.len() - self.text[at..].trim_start_matches(is_in_word).len()
    }
}

#[cfg(test)]
mod tests {
    use super::{path_of, uri_of};

    #[test]
    fn a_path_and_its_uri_lead_to_each_other() {
        let pairs: &[_] = if cfg!(windows) {
            &[
                (r"C:\a b\c.proto", "file:///C:/a%20b/c.proto"),
                (r"\\server\share\c.proto", "file://server/share/c.proto"),
            ]
        } else {
            &[("/a b/c.proto", "file:///a%20b/c.proto")]
        };
        for (path, uri) in pairs {
            assert_eq!(uri_of(path.as_ref()), *uri);
            for start in ["file:///", "file:/", "file://localhost/"] {
                let spelled = uri.replace("file:///", start);
                assert_eq!(path_of(&spelled).to_str(), Some(*path));
            }
        }
    }
}
