//! The way from the root of a config to one value: `backends[2].name`.

use std::fmt;

use crate::model::tree::MAX_DEPTH;
use crate::model::wording::quoted;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Step {
    Key(String),
    Index(usize),
    /// `[*]`: every item of a list, or every value of a map.
    Each,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path(pub Vec<Step>);

impl Path {
    /// Reads the form that `Display` writes.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (path, rest) = Self::parse_prefix(text)?;
        match rest.chars().next() {
            None => Ok(path),
            Some(c) => Err(format!(
                "unexpected {c:?}; put a key with special characters in double quotes"
            )),
        }
    }

    /// Reads as much of `text` as is a path, and returns the rest.
    pub fn parse_prefix(text: &str) -> Result<(Self, &str), String> {
        let mut steps = Vec::new();
        let mut rest = text;
        while !rest.is_empty() {
            let (step, after) = if let Some(inside) = rest.strip_prefix('[') {
                parse_index(inside)?
            } else if steps.is_empty() {
                parse_key(rest)?
            } else if let Some(key) = rest.strip_prefix('.') {
                parse_key(key)?
            } else {
                break;
            };
            steps.push(step);
            rest = after;
        }
        Ok((Self(steps), rest))
    }

    pub fn with(&self, step: Step) -> Self {
        let mut path = self.clone();
        path.0.push(step);
        path
    }

    pub fn with_key(&self, key: &str) -> Self {
        self.with(Step::Key(key.to_owned()))
    }

    /// The path as a TOML table header spells it, which is without indices.
    pub fn header(&self) -> Self {
        let keys = self.0.iter().filter(|step| matches!(step, Step::Key(_)));
        Self(keys.cloned().collect())
    }
}

fn parse_index(text: &str) -> Result<(Step, &str), String> {
    let (index, rest) = text.split_once(']').ok_or("a '[' is never closed")?;
    if index == "*" {
        return Ok((Step::Each, rest));
    }
    match index.parse() {
        Ok(index) => Ok((Step::Index(index), rest)),
        Err(_) => Err("expected a number or * between '[' and ']'".to_owned()),
    }
}

fn parse_key(text: &str) -> Result<(Step, &str), String> {
    if text.starts_with(['"', '\'']) {
        return parse_quoted_key(text)
            .ok_or_else(|| "a quoted key is never closed, or has a bad escape".to_owned());
    }
    let end = text.find(|c: char| matches!(c, '.' | '[' | ']' | '=') || c.is_whitespace());
    match text.split_at(end.unwrap_or(text.len())) {
        ("", _) => Err("a key is empty".to_owned()),
        ("*", _) => Err("write [*] for every item".to_owned()),
        (key, rest) => Ok((Step::Key(key.to_owned()), rest)),
    }
}

fn parse_quoted_key(text: &str) -> Option<(Step, &str)> {
    let source = toml_parser::Source::new(text);
    let token = source.lex().next()?;
    let raw = source.get(token)?;
    let mut key = String::new();
    let mut error = None;
    raw.decode_key(&mut key, &mut error);
    if error.is_some() {
        return None;
    }
    Some((Step::Key(key), &text[raw.len()..]))
}

/// Whether TOML lets `key` stand without quotes.
#[inline]
pub fn is_bare_key(key: &str) -> bool {
    static IS_BARE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0_u8;
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-';
            byte += 1;
        }
        table
    };
    !key.is_empty() && key.bytes().all(|byte| IS_BARE[usize::from(byte)])
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, step) in self.0.iter().enumerate() {
            let dot = if position == 0 { "" } else { "." };
            match step {
                Step::Key(key) if is_bare_key(key) && key.len() <= 200 => write!(f, "{dot}{key}")?,
                Step::Key(key) => write!(f, "{dot}{}", quoted(key))?,
                Step::Index(index) => write!(f, "[{index}]")?,
                Step::Each => f.write_str("[*]")?,
            }
        }
        Ok(())
    }
}

/// A path that goes only through tables.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Keys(Path);

impl Keys {
    pub fn parse(text: &str) -> Result<Self, String> {
        if let Ok(path) = Path::parse(text)
            && path.0.iter().all(|step| matches!(step, Step::Key(_)))
            && path.0.len() <= MAX_DEPTH
        {
            return Ok(Self(path));
        }
        Err(format!(
            "expected keys with dots between them, found {}",
            quoted(text)
        ))
    }

    pub fn is_empty(&self) -> bool {
        self.0.0.is_empty()
    }

    pub fn steps(&self) -> &[Step] {
        &self.0.0
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.steps().iter().filter_map(|step| match step {
            Step::Key(key) => Some(key.as_str()),
            Step::Index(_) | Step::Each => None,
        })
    }

    pub fn with(&self, inner: &Self) -> Self {
        Self(self.join(&inner.0))
    }

    /// `path`, below these keys.
    pub fn join(&self, path: &Path) -> Path {
        Path([self.steps(), &path.0].concat())
    }
}

impl fmt::Display for Keys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_read_back_as_written() {
        for text in [
            "",
            "a",
            "a.b[2].c",
            "a[*][0]",
            r#"hosts."a.example".port"#,
            r#""a\"b\n"."""#,
        ] {
            assert_eq!(Path::parse(text).unwrap().to_string(), text);
        }
    }

    #[test]
    fn malformed_paths_are_refused() {
        for text in [
            ".a", "a..b", "a.", "a[", "a[-1]", "a[0]b", "\"a", "a.*", "a b",
        ] {
            assert!(Path::parse(text).is_err(), "{text}");
        }
    }
}
