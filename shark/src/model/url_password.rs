//! Finds the password in a URL. It is a secret wherever it stands, whatever the schema says.

use std::borrow::Cow;
use std::ops::Range;

use super::wording::HIDDEN;

/// How many bytes after a colon are searched for the end of a password. The limit keeps the time
/// linear for a text that is full of colons.
const LONGEST: usize = 4096;
/// URLs with these schemes have a colon and an `@` with no password between them.
const WITHOUT_PASSWORD: [&str; 5] = ["mailto", "sip", "sips", "xmpp", "acct"];
const PARAMETERS: [&str; 3] = ["password=", "passwd=", "pwd="];

/// `text` with each password that [`find`] finds hidden.
pub fn hide(text: &str) -> Cow<'_, str> {
    let passwords = find(text);
    if passwords.is_empty() {
        return Cow::Borrowed(text);
    }
    let mut hidden = String::new();
    let mut at = 0;
    for password in passwords {
        hidden.push_str(&text[at..password.start]);
        hidden.push_str(HIDDEN);
        at = password.end;
    }
    hidden.push_str(&text[at..]);
    Cow::Owned(hidden)
}

/// The ranges of the passwords in `text`, in order and not overlapping. It knows the forms
/// `scheme://user:password@host`, `user:password@host` and `?password=…`.
pub fn find(text: &str) -> Vec<Range<usize>> {
    let mut passwords: Vec<Range<usize>> = Vec::new();
    if !text.contains(['@', '=']) {
        return passwords;
    }
    for (at, mark) in text.match_indices([':', '?', '&', ';', ' ', '"', '\'']) {
        if passwords.last().is_some_and(|last| at < last.end) {
            continue;
        }
        let password = if mark == ":" {
            after_user(text, at)
        } else {
            in_parameter(text, at + 1)
        };
        if let Some(password) = password
            && !password.is_empty()
        {
            passwords.push(password);
        }
    }
    passwords
}

/// The password that follows `colon`, if that is the colon of `user:password@host`.
fn after_user(text: &str, colon: usize) -> Option<Range<usize>> {
    let is_in_user =
        |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | '%' | '+' | '@' | '$' | '~');
    let before = text[..colon].trim_end_matches(is_in_user);
    let user = &text[before.len()..colon];
    let has_scheme = before.ends_with("://");
    let start = colon + 1;
    let rest = &text[start..text.floor_char_boundary(start + LONGEST)];
    if !has_scheme
        && (user.is_empty() || rest.starts_with("//") || WITHOUT_PASSWORD.contains(&user))
    {
        return None;
    }
    // `host:8080/path` has a port. Only a web address is likely to have an `@` in its path too.
    let is_web = before.ends_with("http://") || before.ends_with("https://");
    let after_digits = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    if after_digits.len() < rest.len()
        && (after_digits.starts_with([' ', '"', ',']) || (is_web && after_digits.starts_with('/')))
    {
        return None;
    }

    // People leave any character unescaped in a password, so the search for the last `@` stops
    // only at something that plainly ends the URL.
    let mut last_at = None;
    for (offset, c) in rest.char_indices() {
        let ends_string = c == '"' && !rest[..offset].ends_with('\\');
        let may_be_inside = has_scheme && last_at.is_none();
        match c {
            '@' => last_at = Some(offset),
            '\n' | '\r' => break,
            '"' if may_be_inside && rest[offset + 1..].starts_with(char::is_alphanumeric) => {}
            _ if ends_string => break,
            ' ' | '\t' | ',' | '\'' if !may_be_inside => break,
            ':' if rest[offset..].starts_with("://") => break,
            _ => {}
        }
    }
    let end = last_at?;
    // In `image:tag@sha256:…`, the text before the `@` is a tag and not a password.
    if rest[end..].starts_with("@sha256:") {
        return None;
    }
    Some(start..start + end)
}

/// The value of the parameter that starts at `at`, if it is named like a password.
fn in_parameter(text: &str, at: usize) -> Option<Range<usize>> {
    let rest = &text[at..];
    let name = PARAMETERS.iter().find(|name| {
        rest.get(..name.len())
            .is_some_and(|own| own.eq_ignore_ascii_case(name))
    })?;
    let value = &rest[name.len()..];
    let length = value
        .find(|c: char| c.is_whitespace() || matches!(c, '&' | ';' | '"' | '\''))
        .unwrap_or(value.len());
    let start = at + name.len();
    Some(start..start + length)
}

#[cfg(test)]
mod tests {
    use super::hide;

    #[test]
    fn a_password_is_hidden_whatever_is_in_it() {
        for password in [
            "pw",
            "1234",
            "12/x",
            "p@ss",
            "a/b#c?d",
            "a:b",
            "two words",
            "it's",
            "a,b",
            "pa\\\"ss",
            "é",
        ] {
            assert_eq!(
                hide(&format!("x = \"redis://u:{password}@h:1/0\" # y")),
                "x = \"redis://u:***@h:1/0\" # y"
            );
        }
        assert_eq!(
            hide("redis://:pw@h, amqp://me@corp:pw@h"),
            "redis://:***@h, amqp://me@corp:***@h"
        );
        assert_eq!(
            hide("host=h password=pw user=u"),
            "host=h password=*** user=u"
        );
        assert_eq!(
            hide("root:pw@tcp(db:3306)/shop"),
            "root:***@tcp(db:3306)/shop"
        );
        assert_eq!(
            hide("jdbc:mysql://h/db?user=u&Password=pw&x=1"),
            "jdbc:mysql://h/db?user=u&Password=***&x=1"
        );
    }

    #[test]
    fn other_text_stays() {
        let texts = [
            "https://h:8080/a@b",
            "git@h:a/b",
            "mailto:a@b",
            "app:1.2@sha256:ab",
            "to: a@b",
            "{\"a\":\"b@c\"}",
            "ssh://git@h:22/a",
        ];
        for text in texts {
            assert_eq!(hide(text), text);
        }
    }
}
