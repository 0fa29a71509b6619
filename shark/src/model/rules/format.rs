//! Well-known kinds of string. They mean what protovalidate means by them.

use std::net::{Ipv4Addr, Ipv6Addr};

use garde::rules::ip::{Ip, IpKind};

use super::uri::{is_uri, is_uri_ref};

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
    Host,
    UriRef,
    Ipv4Cidr,
    Ipv6Cidr,
    Network,
    Ipv4Network,
    Ipv6Network,
}

impl StringFormat {
    pub const ALL: [Self; 16] = [
        Self::Email,
        Self::Hostname,
        Self::Ip,
        Self::Ipv4,
        Self::Ipv6,
        Self::Cidr,
        Self::HostPort,
        Self::Uri,
        Self::Uuid,
        Self::Host,
        Self::UriRef,
        Self::Ipv4Cidr,
        Self::Ipv6Cidr,
        Self::Network,
        Self::Ipv4Network,
        Self::Ipv6Network,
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
            Self::Host => "host",
            Self::UriRef => "uri_ref",
            Self::Ipv4Cidr => "ipv4_cidr",
            Self::Ipv6Cidr => "ipv6_cidr",
            Self::Network => "network",
            Self::Ipv4Network => "ipv4_network",
            Self::Ipv6Network => "ipv6_network",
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
            Self::Host => "a host name or an IP address",
            Self::UriRef => "a URI, or a reference such as /a/b",
            Self::Ipv4Cidr => "an IPv4 address with a prefix length, such as 10.0.0.1/8",
            Self::Ipv6Cidr => "an IPv6 address with a prefix length, such as fd00::1/8",
            Self::Network => "a network with no host bits set, such as 10.0.0.0/8",
            Self::Ipv4Network => "an IPv4 network with no host bits set, such as 10.0.0.0/8",
            Self::Ipv6Network => "an IPv6 network with no host bits set, such as fd00::/8",
        }
    }

    pub fn accepts(self, text: &str) -> bool {
        match self {
            Self::Email => is_email(text),
            Self::Hostname => is_hostname(text),
            Self::Ip => Self::Ipv4.accepts(text) || Self::Ipv6.accepts(text),
            Self::Ipv4 => text.validate_ip(IpKind::V4).is_ok(),
            Self::Ipv6 => without_zone(text).validate_ip(IpKind::V6).is_ok(),
            Self::Cidr => Self::Ipv4Cidr.accepts(text) || Self::Ipv6Cidr.accepts(text),
            Self::Ipv4Cidr => host_bits_v4(text).is_some(),
            Self::Ipv6Cidr => host_bits_v6(text).is_some(),
            Self::Network => Self::Ipv4Network.accepts(text) || Self::Ipv6Network.accepts(text),
            Self::Ipv4Network => host_bits_v4(text) == Some(0),
            Self::Ipv6Network => host_bits_v6(text) == Some(0),
            Self::Host => is_hostname(text) || Self::Ip.accepts(text),
            Self::UriRef => is_uri_ref(text),
            Self::HostPort => is_host_port(text),
            Self::Uri => is_uri(text),
            Self::Uuid => is_uuid(text),
        }
    }
}

/// The HTML standard's definition. garde's also takes `a@[10.0.0.1]`, and compiles two regexes.
fn is_email(text: &str) -> bool {
    let in_user = |b: u8| b.is_ascii_alphanumeric() || b".!#$%&'*+/=?^_`{|}~-".contains(&b);
    text.split_once('@').is_some_and(|(user, domain)| {
        !user.is_empty() && user.bytes().all(in_user) && domain.split('.').all(is_label)
    })
}

fn is_hostname(text: &str) -> bool {
    let name = text.strip_suffix('.').unwrap_or(text);
    let last_is_numeric = name
        .rsplit('.')
        .next()
        .is_some_and(|last| last.bytes().all(|b| b.is_ascii_digit()));
    name.len() <= 253 && name.split('.').all(is_label) && !last_is_numeric
}

fn is_label(label: &str) -> bool {
    (1..=63).contains(&label.len())
        && label
            .bytes()
            .all(|b| b.is_ascii_alphanumeric() || b == b'-')
        && !label.starts_with('-')
        && !label.ends_with('-')
}

/// `fe80::1%eth0` without the interface.
fn without_zone(text: &str) -> &str {
    match text.split_once('%') {
        Some((address, zone)) if !zone.is_empty() => address,
        _ => text,
    }
}

/// The part of the address after its prefix, if `text` is an address with a prefix length.
fn host_bits_v4(text: &str) -> Option<u32> {
    let (address, length) = text.split_once('/')?;
    let address: Ipv4Addr = address.parse().ok()?;
    let length = number_up_to(length, 32)?;
    Some(address.to_bits().unbounded_shl(length))
}

fn host_bits_v6(text: &str) -> Option<u128> {
    let (address, length) = text.split_once('/')?;
    let address: Ipv6Addr = address.parse().ok()?;
    let length = number_up_to(length, 128)?;
    Some(address.to_bits().unbounded_shl(length))
}

fn is_host_port(text: &str) -> bool {
    text.rsplit_once(':').is_some_and(|(host, port)| {
        is_host_before_port(host) && number_up_to(port, 65535).is_some()
    })
}

/// Whether `host` can stand before `:port`, where an IPv6 address must be in brackets.
pub fn is_host_before_port(host: &str) -> bool {
    match host
        .strip_prefix('[')
        .and_then(|host| host.strip_suffix(']'))
    {
        Some(address) => StringFormat::Ipv6.accepts(address),
        None => is_hostname(host) || StringFormat::Ipv4.accepts(host),
    }
}

/// Refuses a plus sign and leading zeros, which `parse` would take.
fn number_up_to(text: &str, max: u32) -> Option<u32> {
    let is_plain = text == "0" || !text.starts_with(['0', '+']);
    if !is_plain {
        return None;
    }
    text.parse().ok().filter(|&number| number <= max)
}

fn is_uuid(text: &str) -> bool {
    text.split('-').map(str::len).eq([8, 4, 4, 4, 12])
        && text.bytes().all(|b| b.is_ascii_hexdigit() || b == b'-')
}
