//! Dates and times, as `System.Time` counts them.

use jiff::civil::DateTime;
use jiff::fmt::strtime::{BrokenDownTime, Config, PosixCustom};
use jiff::tz::TimeZone;
use jiff::{Error, Span, Timestamp};

const FIRST_YEAR: i16 = 1900;

/// Gives a span so many of one unit.
type Unit = fn(Span, i64) -> Result<Span, Error>;

fn zone(name: &str) -> TimeZone {
    if name == "local" { TimeZone::system() } else { TimeZone::UTC }
}

/// The fields of a `Tm`, from the year down to the second, and then the weekday, the day of the year and
/// whether it is summer time.
pub(super) fn fields(seconds: i64, zone_name: &str) -> Result<[i16; 9], Error> {
    let (moment, zone) = (Timestamp::from_second(seconds)?, zone(zone_name));
    let own = zone.to_datetime(moment);
    Ok([
        own.year() - FIRST_YEAR,
        (own.month() - 1).into(),
        own.day().into(),
        own.hour().into(),
        own.minute().into(),
        own.second().into(),
        own.weekday().to_sunday_zero_offset().into(),
        own.day_of_year() - 1,
        zone.to_offset_info(moment).dst().is_dst().into(),
    ])
}

/// From the first six of those, with spaces between them. One that is out of range carries over.
fn civil(fields: &str) -> Result<DateTime, Error> {
    let units: [Unit; 6] = [
        Span::try_years,
        Span::try_months,
        |span, day| span.try_days(day.saturating_sub(1)),
        Span::try_hours,
        Span::try_minutes,
        Span::try_seconds,
    ];
    let amounts = fields.split(' ').filter_map(|field| field.parse().ok());
    let start = DateTime::new(FIRST_YEAR, 1, 1, 0, 0, 0, 0)?;
    amounts
        .zip(units)
        .try_fold(start, |sum, (amount, unit)| sum.checked_add(unit(Span::new(), amount)?))
}

pub(super) fn seconds(fields: &str, zone_name: &str) -> Result<i64, Error> {
    Ok(zone(zone_name).to_timestamp(civil(fields)?)?.as_second())
}

pub(super) fn formatted(fields: &str, format: &str) -> Result<String, Error> {
    let config = Config::new().custom(PosixCustom::new()).lenient(true);
    BrokenDownTime::from(civil(fields)?).to_string_with_config(&config, format)
}
