//! Refuses deep nesting before the TOML parser spends memory on it.
//!
//! That parser holds every token of the input before it looks at depth, and limits brackets and
//! dotted keys separately, so the two together can build a tree that is too deep to drop.

use crate::model::tree::MAX_DEPTH;

/// The bytes that the scan stops at.
static IS_MARK: [bool; 256] = {
    let (mut table, mut marks) = ([false; 256], b"[]{}.,\n#\"'".as_slice());
    while let [mark, rest @ ..] = marks {
        (table[*mark as usize], marks) = (true, rest);
    }
    table
};

/// The offset at which brackets and the dotted keys that lead into them pass the limit.
pub fn find_excess(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut outer_depths = Vec::new();
    let (mut depth, mut dots, mut at) = (0, 0, 0);
    while let Some(skipped) = bytes[at..].iter().position(|&byte| IS_MARK[usize::from(byte)]) {
        at += skipped;
        match bytes[at] {
            b'[' | b'{' => {
                outer_depths.push(depth);
                depth += 1 + std::mem::take(&mut dots);
                if depth > MAX_DEPTH {
                    return Some(at);
                }
            }
            b']' | b'}' => (depth, dots) = (outer_depths.pop().unwrap_or(0), 0),
            b'.' => dots += 1,
            b',' | b'\n' => dots = 0,
            b'#' => at += bytes[at..].iter().take_while(|&&b| b != b'\n').count() - 1,
            b'"' | b'\'' => at = string_end(bytes, at) - 1,
            _ => {}
        }
        at += 1;
    }
    None
}

/// The offset just past the string that opens at `start`.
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
                return at + bytes[at..].iter().take(5).take_while(|&&b| b == quote).count();
            }
            _ => {}
        }
        at += 1;
    }
    bytes.len()
}
