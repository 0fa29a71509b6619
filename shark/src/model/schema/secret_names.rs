//! Recognises the name of a secret in a place where the schema expects none, because a typing
//! mistake can put a secret anywhere.

use super::Schema;
use crate::model::wording::nearest;

/// What people call a secret, whatever the schema does.
const USUAL: [&str; 8] = [
    "password",
    "passwd",
    "passphrase",
    "pwd",
    "secret",
    "token",
    "apikey",
    "credentials",
];

#[derive(Default)]
pub struct SecretNames {
    /// Each spelling of the key of a secret.
    own: Vec<String>,
    /// The keys of the tables inside a secret.
    inner: Vec<String>,
}

/// The bytes of `text` in lower case, without separators.
fn letters(text: &str) -> impl DoubleEndedIterator<Item = u8> {
    text.bytes()
        .filter(|byte| !matches!(byte, b'_' | b'-'))
        .map(|byte| byte.to_ascii_lowercase())
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '-'
}

impl SecretNames {
    pub fn of(schema: &Schema) -> Self {
        let mut names = Self::default();
        for table in schema.tables() {
            for field in &table.fields {
                let spellings = [&field.key]
                    .into_iter()
                    .chain(&field.aliases)
                    .chain(&field.json_key)
                    .map(ToString::to_string);
                if schema.is_secret(&field.ty) {
                    names.own.extend(spellings);
                } else if table.is_in_secret {
                    names.inner.extend(spellings);
                }
            }
        }
        names
    }

    /// Whether `key` is a secret's, in any style, or ends in a usual word for one.
    pub fn has(&self, key: &str) -> bool {
        let ends_in = |word: &&str| {
            key.len() >= word.len() && letters(key).rev().take(word.len()).eq(word.bytes().rev())
        };
        self.own.iter().any(|own| letters(own).eq(letters(key))) || USUAL.iter().any(ends_in)
    }

    /// The same for a key that the schema does not name, which may be misspelt or have parts.
    pub fn resembles(&self, key: &str) -> bool {
        let known = || self.own.iter().chain(&self.inner).map(String::as_str);
        key.split(|c| !is_in_word(c)).any(|word| {
            let is_close = |name: &&str| name.len().abs_diff(word.len()) <= 2;
            self.has(word) || nearest(word, known().filter(is_close)).is_some()
        })
    }

    /// Whether `text` has a secret's key with more after it, as when two lines have become one
    /// value.
    pub fn is_swallowed_by(&self, text: &str) -> bool {
        if !text.contains([':', '=', ' ', '\t', '\n']) {
            return false;
        }
        let mut words = text.split_inclusive(|c| !is_in_word(c));
        let is_key = |word: &str| {
            let key = word.strip_suffix([':', '=', ' ', '\t', '\n', '"', '\'']);
            key.is_some_and(|key| self.has(key) || self.inner.iter().any(|inner| inner == key))
        };
        // `any` stops at the first key, so the next word is what follows that key.
        words.any(is_key) && words.next().is_some()
    }
}

/// Whether a key of a foreign struct may hold a secret. Nothing but its name says so, so this errs
/// on the safe side.
pub fn may_name_a_secret(key: &str) -> bool {
    let key = key.to_lowercase();
    let parts = [
        "pass",
        "pwd",
        "secret",
        "token",
        "key",
        "credential",
        "auth",
        "dsn",
        "salt",
        "pepper",
        "bearer",
        "private",
    ];
    parts.iter().any(|part| key.contains(part)) || key == "pin"
}
