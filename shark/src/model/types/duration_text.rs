//! Reads a length of time: `1h 30m`, `2 days ago`, `01:30:00` or ISO 8601's `PT1H30M`.
//!
//! It is `const`, so that the derive's bounds are read by this same code when they are compiled.

use super::InvalidValue;

const MALFORMED: InvalidValue =
    InvalidValue("a duration is a number with a unit, such as \"250ms\", \"1.5s\" or \"1h30m\"");
const VARYING: InvalidValue =
    InvalidValue("months and years vary in length, so count days, as in \"30d\"");

const SECOND: i128 = 1_000_000_000;
const MINUTE: i128 = 60 * SECOND;
const HOUR: i128 = 60 * MINUTE;
const DAY: i128 = 24 * HOUR;
/// These two only give their units a place in the order.
const MONTH: i128 = 30 * DAY;
const YEAR: i128 = 365 * DAY;

/// In nanoseconds.
pub const fn parse(text: &str) -> Result<i128, InvalidValue> {
    let mut reader = Reader {
        rest: text.as_bytes(),
        sum: 0,
        last_unit: i128::MAX,
        varies: false,
    };
    let mut is_negative = reader.eat(b'-');
    let has_sign = is_negative || reader.eat(b'+');
    let is_well_formed = if reader.eat(b'p') {
        reader.iso()
    } else {
        reader.words()
    };
    let tail = reader.rest.trim_ascii_start();
    let has_space = tail.len() < reader.rest.len();
    if !has_sign && has_space && matches!(tail, b"ago") {
        is_negative = true;
    } else if !tail.is_empty() {
        return Err(MALFORMED);
    }
    if !is_well_formed {
        return Err(MALFORMED);
    }
    if reader.varies {
        return Err(VARYING);
    }
    Ok(if is_negative { -reader.sum } else { reader.sum })
}

struct Reader<'t> {
    rest: &'t [u8],
    sum: i128,
    /// Each unit is smaller than the one before. None may follow a fraction.
    last_unit: i128,
    /// It has months or years, which vary in length.
    varies: bool,
}

/// A number before a unit: its whole part, and its fraction in billionths if it has one.
#[derive(Clone, Copy)]
struct Count(i128, Option<i128>);

impl Reader<'_> {
    /// Takes `wanted` in either case.
    const fn eat(&mut self, wanted: u8) -> bool {
        match self.rest {
            [first, rest @ ..] if first.eq_ignore_ascii_case(&wanted) => self.rest = rest,
            _ => return false,
        }
        true
    }

    /// Takes a run of digits. Gives their value, and how many they are.
    const fn digits(&mut self) -> (i128, u32) {
        let mut value = 0_i128;
        let mut length = 0_u32;
        while let [digit @ b'0'..=b'9', rest @ ..] = self.rest {
            let digit = (*digit - b'0') as i128;
            value = value.saturating_mul(10).saturating_add(digit);
            length = length.saturating_add(1);
            self.rest = rest;
        }
        (value, length)
    }

    const fn count(&mut self) -> Option<Count> {
        let (whole, 1..) = self.digits() else {
            return None;
        };
        if !self.eat(b'.') && !self.eat(b',') {
            return Some(Count(whole, None));
        }
        let (fraction, length @ 1..=9) = self.digits() else {
            return None;
        };
        Some(Count(whole, Some(fraction * 10_i128.pow(9 - length))))
    }

    /// Adds so many of `unit` to the sum, and says whether they may stand here. A `unit` of 0
    /// stands for one that is not known.
    const fn add(&mut self, Count(whole, fraction): Count, unit: i128) -> bool {
        let part = if let Some(fraction) = fraction {
            fraction * unit / SECOND
        } else {
            0
        };
        let is_in_order = 0 < unit && unit < self.last_unit;
        let takes_fraction = 1 < unit && unit <= HOUR;
        let fits = is_in_order && (fraction.is_none() || takes_fraction);
        self.sum = self
            .sum
            .saturating_add(whole.saturating_mul(unit))
            .saturating_add(part);
        self.last_unit = if fraction.is_some() { 0 } else { unit };
        self.varies |= unit >= MONTH && whole > 0;
        fits
    }

    /// Reads `1h 30m` or `01:30:00`, and says whether it is well formed.
    const fn words(&mut self) -> bool {
        while let Some(count) = self.count() {
            if self.eat(b':') {
                return self.clock(count);
            }
            let unit = self.word();
            if !self.add(count, unit) {
                return false;
            }
            let has_comma =
                matches!(self.rest, [b',', b' ' | b'\t' | b'\n' | b'\r', ..]) && self.eat(b',');
            match self.rest.trim_ascii_start() {
                next @ [b'0'..=b'9', ..] => self.rest = next,
                _ => return !has_comma,
            }
        }
        false
    }

    /// What follows the first colon of `01:30:00`.
    const fn clock(&mut self, hours: Count) -> bool {
        let Some(minutes) = self.count() else {
            return false;
        };
        if !self.eat(b':') {
            return false;
        }
        let Some(seconds) = self.count() else {
            return false;
        };
        self.add(hours, HOUR) && self.add(minutes, MINUTE) && self.add(seconds, SECOND)
    }

    /// Takes the name of a unit. Gives its nanoseconds, or 0 if it is not known.
    const fn word(&mut self) -> i128 {
        let text = self.rest.trim_ascii_start();
        let mut length = 0;
        while length < text.len()
            && (text[length].is_ascii_alphabetic() || !text[length].is_ascii())
        {
            length += 1;
        }
        let (word, rest) = text.split_at(length);
        self.rest = rest;
        match word {
            b"years" | b"year" | b"yrs" | b"yr" | b"y" => YEAR,
            b"months" | b"month" | b"mos" | b"mo" => MONTH,
            b"weeks" | b"week" | b"wks" | b"wk" | b"w" => 7 * DAY,
            b"days" | b"day" | b"d" => DAY,
            b"hours" | b"hour" | b"hrs" | b"hr" | b"h" => HOUR,
            b"minutes" | b"minute" | b"mins" | b"min" | b"m" => MINUTE,
            b"seconds" | b"second" | b"secs" | b"sec" | b"s" => SECOND,
            b"milliseconds" | b"millisecond" | b"millis" | b"milli" | b"msecs" | b"msec"
            | b"ms" => 1_000_000,
            b"microseconds" | b"microsecond" | b"micros" | b"micro" | b"usecs" | b"usec"
            | b"us" => 1_000,
            // With the micro sign.
            b"\xc2\xb5secs" | b"\xc2\xb5sec" | b"\xc2\xb5s" => 1_000,
            b"nanoseconds" | b"nanosecond" | b"nanos" | b"nano" | b"nsecs" | b"nsec" | b"ns" => 1,
            _ => 0,
        }
    }

    /// What follows the `P`.
    const fn iso(&mut self) -> bool {
        let mut is_in_time = false;
        loop {
            is_in_time = is_in_time || self.eat(b't');
            let Some(count) = self.count() else {
                return false;
            };
            let [letter, rest @ ..] = self.rest else {
                return false;
            };
            self.rest = rest;
            let unit = match (letter.to_ascii_lowercase(), is_in_time) {
                (b'y', false) => YEAR,
                (b'm', false) => MONTH,
                (b'w', false) => 7 * DAY,
                (b'd', false) => DAY,
                (b'h', true) => HOUR,
                (b'm', true) => MINUTE,
                (b's', true) => SECOND,
                _ => 0,
            };
            if !self.add(count, unit) {
                return false;
            }
            if self.rest.is_empty() {
                return true;
            }
        }
    }
}
