//! Go's layouts of time as `strptime` formats.

/// The names that protoc-gen-go-flags gives to layouts. Every flag takes those that are empty here.
const NAMED: [(&str, &str); 18] = [
    ("RFC339", ""),
    ("RFC3339", ""),
    ("RFC3339Nano", ""),
    ("ISO8601", ""),
    ("ISO8601Time", ""),
    ("DateTime", ""),
    ("DateOnly", ""),
    ("RFC822", ""),
    ("RFC822Z", ""),
    ("RFC850", ""),
    ("RFC1123", ""),
    ("RFC1123Z", ""),
    ("Kitchen", "3:04PM"),
    ("Stamp", "Jan _2 15:04:05"),
    ("StampMilli", "Jan _2 15:04:05"),
    ("StampMicro", "Jan _2 15:04:05"),
    ("StampNano", "Jan _2 15:04:05"),
    ("TimeOnly", "15:04:05"),
];

/// The parts of Go's reference time. A longer one comes before any that it starts with.
const PARTS: [(&str, &str); 27] = [
    ("January", "%B"),
    ("Jan", "%b"),
    ("Monday", "%A"),
    ("Mon", "%a"),
    ("MST", "%z"),
    ("2006", "%Y"),
    ("002", "%j"),
    ("01", "%m"),
    ("02", "%d"),
    ("03", "%I"),
    ("04", "%M"),
    ("05", "%S%.f"),
    ("06", "%y"),
    ("15", "%H"),
    ("_2006", "_%Y"),
    ("_2", "%e"),
    ("1", "%m"),
    ("2", "%d"),
    ("3", "%I"),
    ("4", "%M"),
    ("5", "%S%.f"),
    ("PM", "%p"),
    ("pm", "%p"),
    ("-07:00", "%:z"),
    ("-0700", "%z"),
    ("-07", "%:::z"),
    ("%", "%%"),
];

/// `None` if `layout` has no part of a time.
pub fn formats(layout: &str) -> Option<Vec<String>> {
    let layout = match NAMED.iter().find(|(name, _)| *name == layout) {
        Some(&(_, named)) => named,
        None => layout,
    };
    if layout.is_empty() {
        return Some(Vec::new());
    }
    // `Z07:00` is an offset, or a Z for none.
    let mut layouts = vec![layout.replace("Z07", "-07")];
    layouts.extend(
        ["Z07:00", "Z0700", "Z07"]
            .into_iter()
            .find(|zone| layout.contains(zone))
            .map(|zone| layout.replace(zone, "Z")),
    );
    layouts
        .iter()
        .map(|layout| Some(format(layout)).filter(|format| format.contains('%')))
        .collect()
}

fn format(mut layout: &str) -> String {
    let mut format = String::new();
    while let Some(first) = layout.chars().next() {
        let digits = &layout[first.len_utf8()..];
        match PARTS.iter().find(|(part, _)| layout.starts_with(part)) {
            // The seconds have taken their fraction already.
            _ if ".,".contains(first)
                && format.ends_with("%.f")
                && digits.starts_with(['0', '9']) =>
            {
                layout = digits.trim_start_matches(['0', '9']);
            }
            Some((part, specifier)) => {
                format.push_str(specifier);
                layout = &layout[part.len()..];
            }
            None => {
                format.push(first);
                layout = digits;
            }
        }
    }
    format
}

/// A default that is a date, or a date and a time with no offset, is in UTC. Any other must be RFC
/// 3339 already.
pub fn in_rfc3339(time: &str) -> String {
    let mut completed = ["", "Z", "T00:00:00Z"]
        .into_iter()
        .map(|end| format!("{time}{end}"));
    completed
        .find(|text| text.parse::<shark::types::Timestamp>().is_ok())
        .unwrap_or_else(|| time.to_owned())
}
