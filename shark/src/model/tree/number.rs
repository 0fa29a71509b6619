//! Any Rust number, compared exactly with any other.

use std::cmp::Ordering;
use std::fmt;

#[derive(Clone, Copy, Debug)]
pub enum Number {
    Int(i128),
    /// Above `i128::MAX`.
    Huge(u128),
    F32(f32),
    F64(f64),
}

impl Number {
    /// Reads an integer of any size that Rust has.
    pub fn parse_integer(digits: &str, radix: u32) -> Option<Self> {
        // Arithmetic on 128 bits is slow, and seldom needed.
        if let Ok(small) = i64::from_str_radix(digits, radix) {
            return Some(small.into());
        }
        if let Ok(signed) = i128::from_str_radix(digits, radix) {
            return Some(Self::Int(signed));
        }
        u128::from_str_radix(digits, radix).ok().map(Self::Huge)
    }

    /// Reads a float, unless it is too large to be finite.
    pub fn parse_float(text: &str) -> Option<Self> {
        let value: f64 = text.parse().ok()?;
        let overflowed = value.is_infinite() && text.contains(|c: char| c.is_ascii_digit());
        if overflowed {
            return None;
        }
        Some(Self::F64(value))
    }

    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_integer(text, 10).or_else(|| Self::parse_float(text))
    }

    /// Reads a decimal such as `1e18` or `12.50e1` that is a whole number, with no rounding.
    pub fn parse_whole(text: &str) -> Option<i128> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if !whole.ends_with(|c: char| c.is_ascii_digit())
            || !fraction.bytes().all(|byte| byte.is_ascii_digit())
        {
            return None;
        }
        let digits = format!("{whole}{fraction}");
        let significant = digits.trim_end_matches('0');
        let exponent = i64::from(exponent.parse::<i32>().ok()?);
        if matches!(significant, "" | "-" | "+") {
            return Some(0);
        }
        // The value is `significant` with this many zeros after it. A negative count is a fraction.
        let zeros = exponent + whole.len() as i64 - significant.len() as i64;
        let scale = 10_i128.checked_pow(u32::try_from(zeros).ok()?)?;
        significant.parse::<i128>().ok()?.checked_mul(scale)
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Int(_) | Self::Huge(_))
    }

    /// Whether this is an integer of more than 64 bits, which serde does not take as a float.
    pub fn is_wide_integer(self) -> bool {
        self.is_integer() && !(Self::from(i64::MIN)..=Self::from(u64::MAX)).contains(&self)
    }

    #[inline]
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Int(value) => value as f64,
            Self::Huge(value) => value as f64,
            Self::F32(value) => value.into(),
            Self::F64(value) => value,
        }
    }

    pub fn needs_128_bits(self) -> bool {
        match self {
            Self::Int(value) => i64::try_from(value).is_err() && u64::try_from(value).is_err(),
            Self::Huge(_) => true,
            Self::F32(_) | Self::F64(_) => false,
        }
    }

    /// The nearest `f32`, unless that would turn a finite number infinite or a small one to zero.
    #[inline]
    pub fn to_f32(self) -> Option<f32> {
        let wide = self.to_f64();
        let narrow = wide as f32;
        let overflows = narrow.is_finite() != wide.is_finite();
        let underflows = (narrow == 0.0) != (wide == 0.0);
        if overflows || underflows {
            return None;
        }
        Some(narrow)
    }

    /// The `f64` with the shortest spelling that narrows to `value`: 0.1 for `0.1f32`.
    pub fn widen(value: f32) -> f64 {
        // Only one decimal of up to six digits can narrow to the value, so if this one does, it is
        // the shortest.
        let rounded = f64::from((f64::from(value.abs()) * 1e4 + 0.5) as u32) / 1e4;
        if value.abs() < 100.0 && rounded as f32 == value.abs() {
            return rounded.copysign(value.into());
        }
        // Readers parse an f64 and then narrow it, which for a few values rounds the wrong way.
        // Some also refuse the short form of `f32::MAX`, which is a little above it.
        if let Ok(short) = value.to_string().parse::<f64>()
            && short as f32 == value
            && short.abs() <= f32::MAX.into()
        {
            return short;
        }
        value.into()
    }

    /// `0.1` as the bound of an f32 means the f32 that `0.1` in a file becomes.
    #[inline]
    fn compare_as_f32(narrow: f32, wide: f64) -> Option<Ordering> {
        match Self::F64(wide).to_f32() {
            Some(narrowed) => narrow.partial_cmp(&narrowed),
            None => f64::from(narrow).partial_cmp(&wide),
        }
    }

    /// Compares an integer with a float, rounding neither.
    #[inline(always)]
    fn compare_to_float(self, float: f64) -> Option<Ordering> {
        // Rounding is monotonic, so only a tie needs a second look, and then `float` is whole.
        match (self.to_f64().partial_cmp(&float)?, self) {
            (Ordering::Equal, Self::Int(_)) if float >= i128::MAX as f64 => Some(Ordering::Less),
            (Ordering::Equal, Self::Huge(_)) if float >= u128::MAX as f64 => Some(Ordering::Less),
            (Ordering::Equal, Self::Int(value)) => Some(value.cmp(&(float as i128))),
            (Ordering::Equal, Self::Huge(value)) => Some(value.cmp(&(float as u128))),
            (order, _) => Some(order),
        }
    }
}

impl PartialOrd for Number {
    // A rule's bound is a constant, so this folds to one comparison.
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        use Number::{F32, F64, Huge, Int};
        match (*self, *other) {
            (Int(a), Int(b)) => Some(a.cmp(&b)),
            (Huge(a), Huge(b)) => Some(a.cmp(&b)),
            (Int(_), Huge(_)) => Some(Ordering::Less),
            (Huge(_), Int(_)) => Some(Ordering::Greater),
            (F32(a), F64(b)) => Self::compare_as_f32(a, b),
            (F64(a), F32(b)) => Self::compare_as_f32(b, a).map(Ordering::reverse),
            (F32(a), F32(b)) => a.partial_cmp(&b),
            (F64(a), F64(b)) => a.partial_cmp(&b),
            (a @ (Int(_) | Huge(_)), b) => a.compare_to_float(b.to_f64()),
            (a, b) => b.compare_to_float(a.to_f64()).map(Ordering::reverse),
        }
    }
}

impl PartialEq for Number {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

/// Writes the number as TOML spells it.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Int(value) => value.fmt(f),
            Self::Huge(value) => value.fmt(f),
            Self::F32(value) => Self::F64(Self::widen(value)).fmt(f),
            Self::F64(value) if value.is_nan() => f.write_str("nan"),
            Self::F64(value) if value != 0.0 && !(1e-5..1e16).contains(&value.abs()) => {
                write!(f, "{value:e}")
            }
            Self::F64(value) => {
                let point = if value.fract() == 0.0 { ".0" } else { "" };
                write!(f, "{value}{point}")
            }
        }
    }
}

macro_rules! from_primitives {
    ($($variant:ident($($ty:ty),+))+) => {$($(
        impl From<$ty> for Number {
            #[inline]
            fn from(value: $ty) -> Self {
                Self::$variant(value as _)
            }
        }
    )+)+};
}

from_primitives!(Int(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, usize) F32(f32) F64(f64));

impl From<u128> for Number {
    #[inline]
    fn from(value: u128) -> Self {
        match i128::try_from(value) {
            Ok(value) => Self::Int(value),
            Err(_) => Self::Huge(value),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Number;

    #[test]
    fn integers_and_floats_compare_without_rounding() {
        let edge = 1_i64 << 53;
        assert!(Number::from(edge + 1) > Number::from(edge as f64));
        assert!(Number::from(u64::MAX) < Number::from(u64::MAX as f64));
        assert!(Number::from(i128::MAX) < Number::from(i128::MAX as f64));
        assert!(Number::from(u128::MAX) < Number::from(u128::MAX as f64));
        assert!(Number::from(-1) < Number::from(u128::MAX));
        assert_eq!(Number::from(3), Number::from(3.0));
        assert_eq!(Number::from(0.1_f32), Number::from(0.1));
        assert!(Number::from(0.0_f32) < Number::from(1e-300));
    }

    #[test]
    fn whole_decimals_are_exact() {
        let whole = [
            ("1e18", 10_i128.pow(18)),
            ("-12.50e1", -125),
            ("0e-9", 0),
            ("100e-2", 1),
            ("9007199254740993.0", 9_007_199_254_740_993),
        ];
        for (text, value) in whole {
            assert_eq!(Number::parse_whole(text), Some(value), "{text}");
        }
        for text in [
            "1.5",
            "1e-1",
            "1e99",
            "e1",
            ".0",
            "1e",
            "1000000000000000000.1",
            "1.-0",
            "1e9999999999",
        ] {
            assert_eq!(Number::parse_whole(text), None, "{text}");
        }
    }

    #[test]
    fn an_f32_survives_being_read_as_an_f64() {
        assert_eq!(Number::from(0.1_f32).to_string(), "0.1");
        let rounds_twice = 7.038_531e-26_f32;
        assert_eq!(
            Number::from(rounds_twice)
                .to_string()
                .parse::<f64>()
                .unwrap() as f32,
            rounds_twice
        );
    }
}
