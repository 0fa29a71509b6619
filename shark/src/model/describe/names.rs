//! The names of a type's enum values, for checking `allow` and `deny` at compile time.

pub struct Names {
    /// For an enum of names, the only values there are.
    pub own: Option<&'static [&'static str]>,
    pub items: Option<&'static Self>,
    pub keys: Option<&'static Self>,
}

impl Names {
    pub const ANY: Self = Self {
        own: None,
        items: None,
        keys: None,
    };

    pub const fn items(&self) -> &'static Self {
        if let Some(items) = self.items {
            items
        } else {
            &Self::ANY
        }
    }

    pub const fn keys(&self) -> &'static Self {
        if let Some(keys) = self.keys {
            keys
        } else {
            &Self::ANY
        }
    }

    pub const fn has(&self, name: &str) -> bool {
        let Some(mut names) = self.own else {
            return true;
        };
        while let [first, rest @ ..] = names {
            if is_equal(first.as_bytes(), name.as_bytes()) {
                return true;
            }
            names = rest;
        }
        false
    }
}

const fn is_equal(a: &[u8], b: &[u8]) -> bool {
    let mut at = 0;
    while at < a.len() && at < b.len() && a[at] == b[at] {
        at += 1;
    }
    at == a.len() && at == b.len()
}
