//! Finds the fields of a table by their keys, which a load does several times for each value.

use super::Field;
use crate::model::rules::Name;

/// Each key and alias of a table, sorted by hash, so that a search compares numbers and not text.
#[derive(Default)]
pub struct KeyIndex(Vec<IndexedKey>);

struct IndexedKey {
    hash: u64,
    key: Name,
    position: usize,
}

impl KeyIndex {
    pub fn new(fields: &[Field]) -> Self {
        let mut keys = Vec::new();
        for (position, field) in fields.iter().enumerate() {
            for key in std::iter::once(&field.key).chain(&field.aliases) {
                keys.push(IndexedKey {
                    hash: hash(key),
                    key: key.clone(),
                    position,
                });
            }
        }
        // The sort is stable, so fields that share a key stay in their order.
        keys.sort_by_key(|indexed| indexed.hash);
        Self(keys)
    }

    #[inline]
    pub fn positions<'t>(&'t self, key: &'t str) -> impl Iterator<Item = usize> + 't {
        let hash = hash(key);
        let start = self.0.partition_point(|indexed| indexed.hash < hash);
        self.0[start..]
            .iter()
            .take_while(move |indexed| indexed.hash == hash)
            .filter(move |indexed| indexed.key == key)
            .map(|indexed| indexed.position)
    }
}

/// Only a schema's own keys are stored, so no input can crowd the index, and a weak hash will do.
#[inline]
fn hash(key: &str) -> u64 {
    let (words, rest) = key.as_bytes().as_chunks();
    let mut hash = key.len() as u64;
    for &word in words {
        hash = hash.rotate_left(5) ^ u64::from_le_bytes(word);
    }
    for &byte in rest {
        hash = hash.rotate_left(8) ^ u64::from(byte);
    }
    hash
}
