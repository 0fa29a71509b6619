//! Well-known kinds of string. They mean what protovalidate means by them.

use std::net::{Ipv4Addr, Ipv6Addr};

use garde::rules::ip::{Ip, IpKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StringFormat {
    Email,
    Hostname,
    Ip,
    Ipv4,
    Ipv6,
    Cidr,
    HostPort,
    Uri,
    Uuid,
}

impl StringFormat {
    pub const ALL: [Self; 9] = [
        Self::Email,
        Self::Hostname,
        Self::Ip,
        Self::Ipv4,
        Self::Ipv6,
        Self::Cidr,
        Self::HostPort,
        Self::Uri,
        Self::Uuid,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Email => "email",
            Self::Hostname => "hostname",
            Self::Ip => "ip",
            Self::Ipv4 => "ipv4",
            Self::Ipv6 => "ipv6",
            Self::Cidr => "cidr",
            Self::HostPort => "host_port",
            Self::Uri => "uri",
            Self::Uuid => "uuid",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Email => "an email address",
            Self::Hostname => "a host name",
            Self::Ip => "an IP address",
            Self::Ipv4 => "an IPv4 address",
            Self::Ipv6 => "an IPv6 address",
            Self::Cidr => "an IP address with a prefix length, such as 10.0.0.0/8",
            Self::HostPort => "a host and port, such as example.com:443",
            Self::Uri => "a URI with a scheme, such as https://example.com/",
            Self::Uuid => "a UUID",
        }
    }

    pub fn accepts(self, text: &str) -> bool {
        match self {
            Self::Email => is_email(text),
            Self::Hostname => is_hostname(text),
            Self::Ip => Self::Ipv4.accepts(text) || Self::Ipv6.accepts(text),
            Self::Ipv4 => text.validate_ip(IpKind::V4).is_ok(),
            Self::Ipv6 => without_zone(text).validate_ip(IpKind::V6).is_ok(),
            Self::Cidr => is_cidr(text),
            Self::HostPort => is_host_port(text),
            Self::Uri => iri_string::validate::iri::<iri_string::spec::UriSpec>(text).is_ok(),
            Self::Uuid => is_uuid(text),
        }
    }
}

/// The HTML standard's definition. garde's also takes `a@[10.0.0.1]`, and compiles two regexes.
fn is_email(text: &str) -> bool {
    let in_user = |b: u8| b.is_ascii_alphanumeric() || b".!#$%&'*+/=?^_`{|}~-".contains(&b);
    text.split_once('@')
        .is_some_and(|(user, domain)| !user.is_empty() && user.bytes().all(in_user) && domain.split('.').all(is_label))
}

fn is_hostname(text: &str) -> bool {
    let name = text.strip_suffix('.').unwrap_or(text);
    let last_is_numeric = name.rsplit('.').next().is_some_and(|last| last.bytes().all(|b| b.is_ascii_digit()));
    name.len() <= 253 && name.split('.').all(is_label) && !last_is_numeric
}

fn is_label(label: &str) -> bool {
    (1..=63).contains(&label.len())
        && label.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-')
        && !label.starts_with('-')
        && !label.ends_with('-')
}

/// `fe80::1%eth0` without the interface.
fn without_zone(text: &str) -> &str {
    text.split_once('%').filter(|(_, zone)| !zone.is_empty()).map_or(text, |(address, _)| address)
}

fn is_cidr(text: &str) -> bool {
    text.split_once('/').is_some_and(|(address, bits)| {
        (address.parse::<Ipv4Addr>().is_ok() && is_number_up_to(bits, 32))
            || (address.parse::<Ipv6Addr>().is_ok() && is_number_up_to(bits, 128))
    })
}

fn is_host_port(text: &str) -> bool {
    let Some((host, port)) = text.rsplit_once(':') else { return false };
    let host_is_valid = match host.strip_prefix('[').and_then(|host| host.strip_suffix(']')) {
        Some(address) => StringFormat::Ipv6.accepts(address),
        None => is_hostname(host) || StringFormat::Ipv4.accepts(host),
    };
    host_is_valid && is_number_up_to(port, u16::MAX)
}

fn is_number_up_to(text: &str, max: u16) -> bool {
    let plain = text == "0" || !text.starts_with(['0', '+']);
    plain && text.parse::<u16>().is_ok_and(|number| number <= max)
}

fn is_uuid(text: &str) -> bool {
    text.split('-').map(str::len).eq([8, 4, 4, 4, 12]) && text.bytes().all(|b| b.is_ascii_hexdigit() || b == b'-')
}
