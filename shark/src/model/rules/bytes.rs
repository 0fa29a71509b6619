use std::borrow::Cow;
use std::fmt;

use super::Pattern;

/// What `bytes(…)` asks of binary data.
#[derive(Clone)]
pub enum BytesRule {
    Prefix(Cow<'static, [u8]>),
    Suffix(Cow<'static, [u8]>),
    Contains(Cow<'static, [u8]>),
    /// The bytes are UTF-8, and match.
    Pattern(Pattern),
    /// There are 4 or 16 bytes, as in an IP address.
    Ip,
}

impl BytesRule {
    pub fn holds(&self, bytes: &[u8]) -> bool {
        match self {
            Self::Prefix(part) => bytes.starts_with(part),
            Self::Suffix(part) => bytes.ends_with(part),
            Self::Contains(part) => {
                part.is_empty() || bytes.windows(part.len()).any(|window| window == &**part)
            }
            Self::Pattern(pattern) => {
                str::from_utf8(bytes).is_ok_and(|text| pattern.is_match(text) == Ok(true))
            }
            Self::Ip => matches!(bytes.len(), 4 | 16),
        }
    }
}

/// What follows "must".
impl fmt::Display for BytesRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Prefix(part) => write!(f, "start with the bytes \"{}\"", part.escape_ascii()),
            Self::Suffix(part) => write!(f, "end with the bytes \"{}\"", part.escape_ascii()),
            Self::Contains(part) => write!(f, "contain the bytes \"{}\"", part.escape_ascii()),
            Self::Pattern(pattern) => {
                write!(f, "decode to text that matches /{}/", pattern.as_str())
            }
            Self::Ip => f.write_str("be the 4 or 16 bytes of an IP address"),
        }
    }
}
