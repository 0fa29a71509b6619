use std::sync::{Arc, OnceLock};

use super::Name;

type Matcher = Arc<dyn Fn(&str) -> bool + Send + Sync>;

/// A regular expression that is compiled on first use: that costs more than loading a small file.
#[derive(Clone)]
pub struct Pattern {
    source: Name,
    /// Only `new` names the engine, so a program with no pattern does not link it.
    compile: fn(&str) -> Result<Matcher, String>,
    compiled: OnceLock<Result<Matcher, String>>,
}

impl Pattern {
    pub const fn new(source: Name) -> Self {
        Self { source, compile, compiled: OnceLock::new() }
    }

    /// A pattern in RE2's syntax, which protovalidate's and CEL's are in.
    pub fn from_re2(source: &str) -> Self {
        Self::new(with_ascii_classes(source).into())
    }

    pub fn as_str(&self) -> &str {
        &self.source
    }

    /// The error says why the pattern is not valid.
    pub fn is_match(&self, text: &str) -> Result<bool, &str> {
        match self.compiled.get_or_init(|| (self.compile)(&self.source)) {
            Ok(matcher) => Ok(matcher(text)),
            Err(why) => Err(why),
        }
    }
}

fn compile(source: &str) -> Result<Matcher, String> {
    let regex = regex::Regex::new(source).map_err(|error| {
        // The lines before the last draw the pattern.
        let error = error.to_string();
        let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
        format!("/{source}/ is not a valid regular expression: {cause}")
    })?;
    Ok(Arc::new(move |text| regex.is_match(text)))
}

/// RE2's `\d`, `\w`, `\s` and `\b` are ASCII, where Rust's are Unicode.
fn with_ascii_classes(pattern: &str) -> String {
    let mut out = String::with_capacity(pattern.len());
    let mut chars = pattern.chars();
    while let Some(c) = chars.next() {
        match (c, (c == '\\').then(|| chars.next()).flatten()) {
            (_, Some('d')) => out.push_str("[0-9]"),
            (_, Some('D')) => out.push_str("[^0-9]"),
            (_, Some('w')) => out.push_str("[0-9A-Za-z_]"),
            (_, Some('W')) => out.push_str("[^0-9A-Za-z_]"),
            (_, Some('s')) => out.push_str(r"[\t\n\f\r ]"),
            (_, Some('S')) => out.push_str(r"[^\t\n\f\r ]"),
            (_, Some('b')) => out.push_str(r"(?-u:\b)"),
            (_, Some('B')) => out.push_str(r"(?-u:\B)"),
            // To RE2 these are the characters themselves, to Rust the edges of a word.
            (_, Some(literal @ ('<' | '>'))) => out.push(literal),
            (c, escaped) => out.extend([c].into_iter().chain(escaped)),
        }
    }
    out
}
