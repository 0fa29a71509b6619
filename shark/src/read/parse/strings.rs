//! Finds the ends of quoted strings and of comments in a text that may not parse.

/// The offset just past the string that opens at `start`. One that is never closed ends with its
/// line, or with the text if it opens with three quotes.
pub fn string_end(bytes: &[u8], start: usize) -> usize {
    let quote = bytes[start];
    let multiline = bytes[start..].starts_with(&[quote; 3]);
    let mut at = start + if multiline { 3 } else { 1 };
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'\\' if quote == b'"' && bytes.get(at + 1) != Some(&b'\n') => at += 1,
            b'\n' if !multiline => return at,
            _ if byte != quote => {}
            _ if !multiline => return at + 1,
            _ if bytes[at..].starts_with(&[quote; 3]) => {
                // Up to two quotes of the content may stand right before the closing three.
                let quotes = bytes[at..].iter().take(5).take_while(|&&b| b == quote);
                return at + quotes.count();
            }
            _ => {}
        }
        at += 1;
    }
    bytes.len()
}

/// Whether `text` ends in an odd number of backslashes, the last of which escapes what follows.
pub fn ends_in_escape(text: &str) -> bool {
    let backslashes = text.len() - text.trim_end_matches('\\').len();
    backslashes % 2 == 1
}

/// `text` with two spaces for each `\\` and `\"`. Any double quote that is left ends a string, and
/// is at the same offset as in `text`.
pub fn blank_escapes(text: &str) -> String {
    text.replace(r"\\", "  ").replace(r#"\""#, "  ")
}

/// The offset just past the first `*/` from `start` on.
pub fn block_comment_end(text: &str, start: usize) -> Option<usize> {
    let length = text[start..].find("*/")?;
    Some(start + length + 2)
}
