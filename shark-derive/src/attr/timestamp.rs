//! Reads a bound that is an instant, in ISO 8601 with or without its dashes and colons.
//!
//! The runtime has a calendar too, in `model/types/calendar.rs`, but the derive cannot call it,
//! since the runtime depends on the derive. Nor can the derive emit the date's parts and leave the
//! rest to a `const fn`, because it needs a calendar for its own errors. To refuse `2100-02-29` it
//! must know the length of each month. To refuse a range that is empty or backwards it must order
//! two instants, whose offsets can carry them into another month or year.
//!
//! A constant could find the same mistakes, as one does for durations. But it would report them as
//! "evaluation panicked", once for each use of the bound, and only after the derive's other errors
//! were mended.

/// The nanoseconds since the Unix epoch, or `None` if `text` is not an instant.
pub fn nanos(text: &str) -> Option<i128> {
    // A zone's name in brackets adds nothing to the offset.
    let text = text.split('[').next()?;
    let (date, time) = text.split_once(['T', 't', ' '])?;
    let (clock, zone) = time.split_at(time.find(['Z', 'z', '+', '-'])?);
    let offset = match zone.split_at(1) {
        ("Z" | "z", "") => 0,
        ("+", offset) => seconds(offset)?,
        ("-", offset) => -seconds(offset)?,
        _ => return None,
    };
    let (clock, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, "0"));
    if !(1..=9).contains(&fraction.len()) {
        return None;
    }
    let fraction = number(&format!("{fraction:0<9}"))?;
    let whole = days(date)? * 86_400 + seconds(clock)? - offset;
    Some(whole * 1_000_000_000 + fraction)
}

fn number(digits: &str) -> Option<i128> {
    // `parse` would take a plus sign.
    if digits.starts_with('+') {
        return None;
    }
    digits.parse::<u32>().ok().map(i128::from)
}

/// The seconds in `15`, `15:04` or `15:04:05`. A leap second counts as the one before it.
fn seconds(clock: &str) -> Option<i128> {
    let digits = clock.replace(':', "");
    if !matches!(digits.len(), 2 | 4 | 6) {
        return None;
    }
    let whole = number(&format!("{digits:0<6}"))?;
    let hour = whole / 10_000;
    let minute = whole / 100 % 100;
    let second = whole % 100;
    if hour >= 24 || minute >= 60 || second > 60 {
        return None;
    }
    Some(hour * 3600 + minute * 60 + second.min(59))
}

/// The days from 1970-01-01 to `date`, if there is such a day.
fn days(date: &str) -> Option<i128> {
    let digits = date.replace('-', "");
    if digits.len() != 8 {
        return None;
    }
    let whole = number(&digits)?;
    let year = whole / 10_000;
    let month = usize::try_from(whole / 100 % 100).ok()?;
    let day = whole % 100;

    let february = 28 + leap_days_before(year + 1) - leap_days_before(year);
    let months = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (length, earlier) = months.get(..month)?.split_last()?;
    if !(1..=*length).contains(&day) {
        return None;
    }
    let before_year = 365 * (year - 1970) + leap_days_before(year) - leap_days_before(1970);
    let before_month: i128 = earlier.iter().sum();
    Some(before_year + before_month + day - 1)
}

/// The leap days from the year 0 to the start of `year`.
fn leap_days_before(year: i128) -> i128 {
    (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400
}

#[test]
fn instants_are_those_that_python_gives() {
    for (text, seconds) in [
        ("2024-02-29T15:04:05Z", Some(1_709_219_045)),
        ("20240229t170405+0200", Some(1_709_219_045)),
        (
            "0001-01-01 00:00-01[Atlantic/Azores]",
            Some(-62_135_593_200),
        ),
        ("2100-02-29T00:00:00Z", None),
        ("2024-01-01T00:00:00", None),
    ] {
        assert_eq!(
            nanos(text),
            seconds.map(|seconds: i128| seconds * 1_000_000_000),
            "{text}"
        );
    }
    assert_eq!(nanos("1969-12-31T23:59:59.5Z"), Some(-500_000_000));
}
