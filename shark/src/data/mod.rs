//! How does a config travel as bytes or columns? This wing may use `model`, `read`, `write` and `config`.

#[cfg(feature = "arrow")]
pub mod columns;
#[cfg(any(feature = "arrow", feature = "wire"))]
mod fault;
mod unpack;
#[cfg(feature = "wire")]
pub mod wire;

#[cfg(any(feature = "arrow", feature = "wire"))]
pub use fault::Fault;
