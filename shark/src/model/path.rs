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
            let (step, after) = match (rest.strip_prefix('['), rest.strip_prefix('.')) {
                (Some(inside), _) => parse_index(inside)?,
                _ if steps.is_empty() => parse_key(rest)?,
                (_, Some(key)) => parse_key(key)?,
                _ => break,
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
        Self(
            self.0
                .iter()
                .filter(|step| matches!(step, Step::Key(_)))
                .cloned()
                .collect(),
        )
    }
}

fn parse_index(text: &str) -> Result<(Step, &str), String> {
    let (index, rest) = text.split_once(']').ok_or("a '[' is never closed")?;
    match index {
        "*" => Ok((Step::Each, rest)),
        _ => Ok((
            Step::Index(
                index
                    .parse()
                    .map_err(|_| "expected a number or * between '[' and ']'")?,
            ),
            rest,
        )),
    }
}

fn parse_key(text: &str) -> Result<(Step, &str), String> {
    if text.starts_with(['"', '\'']) {
        let source = toml_parser::Source::new(text);
        let raw = source.lex().next().and_then(|token| source.get(token));
        let (mut key, mut error) = (String::new(), None);
        raw.inspect(|raw| raw.decode_key(&mut key, &mut error));
        return match (raw, error) {
            (Some(raw), None) => Ok((Step::Key(key), &text[raw.len()..])),
            _ => Err("a quoted key is never closed, or has a bad escape".to_owned()),
        };
    }
    let end = text.find(|c: char| matches!(c, '.' | '[' | ']' | '=') || c.is_whitespace());
    match text.split_at(end.unwrap_or(text.len())) {
        ("", _) => Err("a key is empty".to_owned()),
        ("*", _) => Err("write [*] for every item".to_owned()),
        (key, rest) => Ok((Step::Key(key.to_owned()), rest)),
    }
}

/// Whether TOML lets `key` stand without quotes.
#[inline]
pub fn is_bare_key(key: &str) -> bool {
    static IS_BARE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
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

/// A path that goes only through tables.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Keys(Path);

impl Keys {
    pub fn parse(text: &str) -> Result<Self, String> {
        match Path::parse(text) {
            Ok(path)
                if path.0.iter().all(|step| matches!(step, Step::Key(_)))
                    && path.0.len() <= MAX_DEPTH =>
            {
                Ok(Self(path))
            }
            _ => Err(format!(
                "expected keys with dots between them, found {}",
                quoted(text)
            )),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.0.is_empty()
    }

    pub fn steps(&self) -> &[Step] {
        &self.0.0
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.steps().iter().filter_map(|step| {
            if let Step::Key(key) = step {
                Some(key.as_str())
            } else {
                None
            }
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
