//! RFC 3986, with RFC 6874's zones. As in protovalidate, the escapes in a host must spell UTF-8.

use std::net::Ipv6Addr;

pub fn is_uri(text: &str) -> bool {
    text.split_once(':')
        .is_some_and(|(scheme, rest)| is_scheme(scheme) && is_after_scheme(rest))
}

pub fn is_uri_ref(text: &str) -> bool {
    // A colon in the first segment of a relative path would end a scheme.
    let first_segment = text.split(['/', '?', '#']).next().unwrap_or_default();
    if first_segment.contains(':') {
        is_uri(text)
    } else {
        is_after_scheme(text)
    }
}

fn is_scheme(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
}

fn is_after_scheme(text: &str) -> bool {
    let (text, fragment) = text.split_once('#').unwrap_or((text, ""));
    let (text, query) = text.split_once('?').unwrap_or((text, ""));
    let (authority, path) = match text.strip_prefix("//") {
        Some(rest) => rest.split_once('/').unwrap_or((rest, "")),
        None => ("", text),
    };
    is_authority(authority)
        && [path, query, fragment]
            .iter()
            .all(|part| decoded(part, ":@/?").is_some())
}

fn is_authority(text: &str) -> bool {
    let (user, text) = text.split_once('@').unwrap_or(("", text));
    let (host, port) = match text.rsplit_once(':') {
        Some((host, port)) if !text.ends_with(']') => (host, port),
        _ => (text, ""),
    };
    let is_host = match host
        .strip_prefix('[')
        .and_then(|host| host.strip_suffix(']'))
    {
        Some(literal) => is_ip_literal(literal),
        None => is_utf8_name(host),
    };
    is_host && decoded(user, ":").is_some() && port.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_ip_literal(text: &str) -> bool {
    if let Some((version, address)) = text.strip_prefix('v').and_then(|rest| rest.split_once('.')) {
        let is_version =
            !version.is_empty() && version.bytes().all(|byte| byte.is_ascii_hexdigit());
        return is_version
            && !address.is_empty()
            && !address.contains('%')
            && decoded(address, ":").is_some();
    }
    let Some((address, zone)) = text.split_once("%25") else {
        return text.parse::<Ipv6Addr>().is_ok();
    };
    address.parse::<Ipv6Addr>().is_ok()
        && !zone.is_empty()
        && !zone.contains(is_sub_delimiter)
        && is_utf8_name(zone)
}

fn is_utf8_name(text: &str) -> bool {
    decoded(text, "").is_some_and(|bytes| str::from_utf8(&bytes).is_ok())
}

fn is_sub_delimiter(c: char) -> bool {
    "!$&'()*+,;=".contains(c)
}

/// The bytes of `text`, if it has only escapes, the characters that every part may have, and those
/// in `also`.
fn decoded(text: &str, also: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        if c == '%' {
            let high = chars.next()?.to_digit(16)?;
            let low = chars.next()?.to_digit(16)?;
            bytes.push((high * 16 + low) as u8);
        } else if c.is_ascii_alphanumeric()
            || "-._~".contains(c)
            || is_sub_delimiter(c)
            || also.contains(c)
        {
            bytes.push(c as u8);
        } else {
            return None;
        }
    }
    Some(bytes)
}
