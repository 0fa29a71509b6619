//! Spells a Rust regular expression in ECMAScript's syntax, which JSON Schema uses.

/// `None` if it uses anything that the two do not share. The pattern has been compiled, so it is
/// well-formed.
pub fn ecmascript(pattern: &str) -> Option<String> {
    let mut out = String::new();
    let mut rest = pattern;
    let mut is_in_class = false;
    // A quantifier needs something to repeat, and ECMAScript takes none on top of another.
    let mut can_repeat = false;
    while let Some(c) = rest.chars().next() {
        let mut length = c.len_utf8();
        let is_quantifier = !is_in_class && "*+?{".contains(c);
        match c {
            '\\' => {
                let escaped;
                (escaped, length) = escape(rest, is_in_class)?;
                out.push_str(escaped);
            }
            '[' if is_in_class || rest.starts_with("[]") || rest.starts_with("[^]") => return None,
            '&' | '-' | '~' if is_in_class && rest[1..].starts_with(c) => return None,
            '(' if !is_in_class && rest.starts_with("(?") => {
                if !rest.starts_with("(?:") {
                    return None;
                }
                length = "(?:".len();
                out.push_str("(?:");
            }
            ']' | '}' if !is_in_class => out.extend(['\\', c]),
            _ if is_quantifier => {
                length = quantifier_length(rest)?;
                if !can_repeat {
                    return None;
                }
                out.push_str(&rest[..length]);
            }
            _ => {
                is_in_class = c == '[' || (is_in_class && c != ']');
                out.push(c);
            }
        }
        can_repeat =
            !is_quantifier && !matches!(&rest[..length], "^" | "$" | r"\b" | r"\B" | r"\A" | r"\z");
        rest = &rest[length..];
    }
    Some(out)
}

/// The length of the quantifier that `rest` starts with, including a `?` that makes it lazy.
fn quantifier_length(rest: &str) -> Option<usize> {
    let mut length = 1;
    if rest.starts_with('{') {
        let end = rest.find('}')?;
        let mut counts = rest[1..end].bytes();
        if !counts.all(|byte| byte.is_ascii_digit() || byte == b',') {
            return None;
        }
        length = end + 1;
    }
    if rest[length..].starts_with('?') {
        length += 1;
    }
    Some(length)
}

/// The escape that `rest` starts with, and its length there.
fn escape(rest: &str, is_in_class: bool) -> Option<(&str, usize)> {
    let c = rest[1..].chars().next()?;
    Some(match c {
        'A' => ("^", 2),
        'z' => ("$", 2),
        'd' | 'D' | 'w' | 'W' | 's' | 'S' | 'n' | 'r' | 't' | 'f' | 'v' | 'B' => (&rest[..2], 2),
        'b' if !rest[2..].starts_with('{') => (&rest[..2], 2),
        'x' if !rest[2..].starts_with('{') => (rest.get(..4)?, 4),
        _ if r"^$\.*+?()[]{}|/".contains(c) || (c == '-' && is_in_class) => (&rest[..2], 2),
        // ECMAScript refuses an escape that is not needed.
        _ if c.is_ascii_punctuation() && !"<>".contains(c) || c == ' ' => (&rest[1..2], 2),
        _ => return None,
    })
}
