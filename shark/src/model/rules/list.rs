use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::Rule;

/// A type's rules. They are shared, so that copying or dropping a type takes no code for each kind of rule.
#[derive(Clone, Default)]
pub struct Rules(Option<Arc<Vec<Rule>>>);

impl Deref for Rules {
    type Target = Vec<Rule>;

    #[inline]
    fn deref(&self) -> &Vec<Rule> {
        static NONE: Vec<Rule> = Vec::new();
        self.0.as_deref().unwrap_or(&NONE)
    }
}

impl DerefMut for Rules {
    fn deref_mut(&mut self) -> &mut Vec<Rule> {
        Arc::make_mut(self.0.get_or_insert_default())
    }
}

impl<'r> IntoIterator for &'r Rules {
    type Item = &'r Rule;
    type IntoIter = std::slice::Iter<'r, Rule>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl From<Vec<Rule>> for Rules {
    fn from(rules: Vec<Rule>) -> Self {
        Self(Some(Arc::new(rules)))
    }
}
