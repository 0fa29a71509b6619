//! Says whether a Rust value is being made into a tree that serde will read again.
//!
//! Only then is it worth running a field's `deserialize_with` function on what was written for it.

use std::cell::Cell;

thread_local! {
    static MUST_READ_BACK: Cell<bool> = const { Cell::new(false) };
}

/// Puts back the earlier setting when it is dropped, on a panic too.
struct Outer(bool);

impl Drop for Outer {
    fn drop(&mut self) {
        MUST_READ_BACK.set(self.0);
    }
}

/// Runs `make` with [`must_read_back`] set.
pub fn reading_back<R>(make: impl FnOnce() -> R) -> R {
    let _outer = Outer(MUST_READ_BACK.replace(true));
    make()
}

pub fn must_read_back() -> bool {
    MUST_READ_BACK.get()
}
