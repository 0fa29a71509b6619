//! Dates as days since 1970-01-01. Years start in March here, so that a leap day is a year's last.

/// The calendar repeats after 400 years, which have so many days.
const CYCLE: i64 = 146_097;
/// From 0000-03-01 to the epoch.
const BEFORE_EPOCH: i64 = 719_468;

/// The year, the month and the day.
pub type Date = (i64, i64, i64);

pub fn days_since_epoch((year, month, day): Date) -> i64 {
    let (year, month) = if month > 2 {
        (year, month - 3)
    } else {
        (year - 1, month + 9)
    };
    days_before_year(year) + days_before_month(month) + day - 1 - BEFORE_EPOCH
}

pub fn date(days_since_epoch: i64) -> Date {
    let days = days_since_epoch + BEFORE_EPOCH;
    let mut year = (days * 400).div_euclid(CYCLE) + 1;
    while days_before_year(year) > days {
        year -= 1;
    }
    let in_year = days - days_before_year(year);
    let month = (5 * in_year + 2) / 153;
    let day = in_year - days_before_month(month) + 1;
    if month < 10 {
        (year, month + 3, day)
    } else {
        (year + 1, month - 9, day)
    }
}

fn days_before_year(year: i64) -> i64 {
    365 * year + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400)
}

/// From March on, each five months have 153 days.
fn days_before_month(month: i64) -> i64 {
    (153 * month + 2) / 5
}
