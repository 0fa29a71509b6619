//! Changes the case of names. Unicode's tables are linked only if a name can go beyond ASCII.

use super::linked;

#[derive(Clone, Copy)]
pub enum Case {
    Lower,
    Upper,
}

pub fn lower(text: &str) -> String {
    convert(text, Case::Lower)
}

pub fn upper(text: &str) -> String {
    convert(text, Case::Upper)
}

fn convert(text: &str, case: Case) -> String {
    match (linked::CASES.if_linked(), case) {
        (Some(convert), _) => convert(text, case),
        (None, Case::Lower) => text.to_ascii_lowercase(),
        (None, Case::Upper) => text.to_ascii_uppercase(),
    }
}

pub(super) fn by_unicode(text: &str, case: Case) -> String {
    match case {
        Case::Lower => text.to_lowercase(),
        Case::Upper => text.to_uppercase(),
    }
}
