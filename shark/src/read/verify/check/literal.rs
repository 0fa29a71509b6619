use std::fmt;

use crate::model::rules::Scalar;
use crate::model::tree::Number;
use crate::model::types::{Duration, Timestamp};

/// A value that a checker compares with: any number, a string, a boolean, a duration or a
/// timestamp.
///
/// Numbers of different types compare exactly. An enum value is given by its name.
#[derive(Clone)]
pub struct Literal(pub(super) Scalar<'static>);

macro_rules! literals {
    ($($($ty:ty),+ => |$value:ident| $scalar:expr;)+) => {$($(
        impl From<$ty> for Literal {
            fn from($value: $ty) -> Self {
                Self($scalar)
            }
        }
    )+)+};
}

literals! {
    i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, f32, f64
        => |value| Number::from(value).into();
    &str, &String => |value| Scalar::Text(String::from(value).into());
    String => |value| Scalar::Text(value.into());
    bool => |value| Scalar::Bool(value);
    Duration, Timestamp => |value| value.into();
    std::time::Duration => |value| crate::model::describe::fits::Ordered::unit(&value).into();
}

impl fmt::Debug for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}
