//! The pages' Rust blocks are this crate's doctests, and see the code of all their schemas.

pub mod pages;

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/pages.rs"));
