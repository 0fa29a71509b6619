//! Gives a program the abilities of the `shark` command: as flags of its own, or as a subcommand.
//!
//! `flags` and `subcommand` declare the arguments, and find which one was given. They pass the
//! loader's plan to `actions`, or to `edits` if a file is to change. What comes back is the text
//! for standard output or the problems, which `actions::finish` prints and turns into an exit
//! status.

mod actions;
#[cfg(feature = "edit")]
mod edits;
mod flags;
mod subcommand;

pub use subcommand::ConfigCommand;
