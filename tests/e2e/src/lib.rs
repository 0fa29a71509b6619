//! The generated types that the tests use. clippy and rustdoc check them with this crate.

#![deny(warnings)]

pub mod awkward;

shark::include_config!();

/// The custom rules that the schemas name.
pub mod checks {
    /// Refuses an odd number.
    pub fn even(number: &i32) -> Result<(), &'static str> {
        if number % 2 == 0 {
            Ok(())
        } else {
            Err("must be even")
        }
    }

    /// Refuses a pool whose ends are the wrong way round.
    pub fn ordered(pool: &crate::rules::Pool) -> Result<(), shark::check::Violation> {
        if pool.min <= pool.max {
            Ok(())
        } else {
            Err(shark::check::Violation::new("must not be below min").at("max"))
        }
    }
}
