//! Tells a slip of the fingers from another name that is spelled nearly the same.

/// Shorter words are abbreviations, in which each letter counts.
const SHORTEST_WORD: usize = 4;
/// Most changes of one letter turn a shorter word into another: `mode` and `node`, `host` and
/// `cost`.
const SHORTEST_TO_CHANGE: usize = 6;

/// The ends of the names of units.
const UNITS: [&str; 24] = [
    "bit", "byte", "octet", "sec", "second", "milli", "micro", "nano", "min", "minute", "hour",
    "day", "week", "month", "year", "bps", "hertz", "hz", "meter", "metre", "mile", "gram",
    "percent", "pixel",
];
const PROTOCOLS: [&str; 30] = [
    "amqp", "coap", "dccp", "dhcp", "dtls", "ftp", "grpc", "http", "icmp", "igmp", "imap", "ipv",
    "irc", "ldap", "lmtp", "mqtt", "mtls", "nats", "nntp", "quic", "redis", "rtmp", "rtsp", "sctp",
    "sftp", "smtp", "snmp", "sntp", "socks", "tftp",
];
const NEGATIONS: [&str; 10] = [
    "a", "anti", "de", "dis", "im", "in", "no", "non", "not", "un",
];
/// Words that configs use, and that are one letter from another such word.
const LOOKALIKES: [&str; 46] = [
    "black", "block", "callee", "caller", "clock", "cloud", "could", "employee", "employer",
    "expert", "export", "followed", "follower", "form", "from", "internal", "interval", "issued",
    "issuer", "lease", "least", "macro", "panel", "patch", "path", "quiet", "quite", "read",
    "ready", "sample", "scale", "shard", "share", "simple", "stage", "stale", "state", "stats",
    "trace", "track", "trail", "trial", "umount", "unmount", "white", "write",
];

/// Whether `typed` differs from `meant` only in case and separators, or by one letter of a long
/// word.
pub fn is_slip_of_the_fingers(typed: &str, meant: &str) -> bool {
    let typed_words = words(typed);
    let meant_words = words(meant);
    if numbers(&typed_words) != numbers(&meant_words) {
        return false;
    }
    if typed_words.concat().to_lowercase() == meant_words.concat().to_lowercase() {
        return !typed_words
            .iter()
            .zip(&meant_words)
            .any(|(typed, meant)| changes_unit_by_case(typed, meant));
    }
    if typed_words.len() != meant_words.len() {
        return false;
    }
    let mut differing = Vec::new();
    for (typed, meant) in typed_words.iter().zip(&meant_words) {
        if changes_unit_by_case(typed, meant) {
            return false;
        }
        if typed.to_lowercase() != meant.to_lowercase() {
            differing.push((typed.to_lowercase(), meant.to_lowercase()));
        }
    }
    matches!(differing.as_slice(), [(typed, meant)] if is_slip_in_word(typed, meant))
}

/// Cuts at separators, at capitals after small letters, and around numbers.
fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut last = '_';
    for c in name.chars() {
        let is_separator = |c| matches!(c, '_' | '-' | ' ');
        let starts_word = is_separator(last)
            || c.is_numeric() != last.is_numeric()
            || (c.is_uppercase() && last.is_lowercase());
        match words.last_mut() {
            _ if is_separator(c) => {}
            Some(word) if !starts_word => word.push(c),
            _ => words.push(c.to_string()),
        }
        last = c;
    }
    words
}

fn numbers(words: &[String]) -> Vec<&String> {
    words
        .iter()
        .filter(|word| word.starts_with(char::is_numeric))
        .collect()
}

/// `Mb` is not `MB`, and `m` is not `M`. A name in small letters makes no such difference.
fn changes_unit_by_case(typed: &str, meant: &str) -> bool {
    let lower = meant.to_lowercase();
    let is_size = lower.len() <= 5
        && (lower.ends_with('b') || lower.ends_with("bps"))
        && lower.starts_with(['k', 'm', 'g', 't']);
    let b_of = |word: &str| word.chars().rfind(|c| c.eq_ignore_ascii_case(&'b'));
    let has_capital = meant != lower;
    (is_size && (has_capital || lower.ends_with("bps")) && b_of(typed) != b_of(meant))
        || (lower == "m" && typed != meant)
}

fn is_slip_in_word(typed: &str, meant: &str) -> bool {
    let is_fixed = |word: &str| {
        let singular = word.strip_suffix('s').unwrap_or(word);
        PROTOCOLS.contains(&word)
            || PROTOCOLS.contains(&singular)
            || is_unit(word)
            || is_unit(singular)
    };
    if is_fixed(typed)
        || is_fixed(meant)
        || LOOKALIKES.contains(&typed)
        || !typed.chars().all(char::is_alphabetic)
    {
        return false;
    }
    let typed_letters: Vec<char> = typed.chars().collect();
    let meant_letters: Vec<char> = meant.chars().collect();
    if meant_letters.len() < SHORTEST_WORD || strsim::osa_distance(typed, meant) != 1 {
        return false;
    }

    // The index of the first letter that differs.
    let at = typed_letters
        .iter()
        .zip(&meant_letters)
        .take_while(|(a, b)| a == b)
        .count();
    let is_in_negation = |word: &str| {
        let negates =
            |prefix: &&str| word.starts_with(prefix) && word.len() >= prefix.len() + SHORTEST_WORD;
        NEGATIONS
            .into_iter()
            .filter(negates)
            .any(|prefix| at < prefix.len())
    };
    if is_in_negation(typed) || is_in_negation(meant) {
        return false;
    }
    let is_swap = typed_letters.len() == meant_letters.len()
        && typed_letters[at + 1..] != meant_letters[at + 1..];
    let longer = if typed_letters.len() > meant_letters.len() {
        &typed_letters
    } else {
        &meant_letters
    };
    // `xxlarge` is a size of its own.
    let is_doubling = typed_letters.len() != meant_letters.len()
        && at > 0
        && longer[at] == longer[at - 1]
        && longer[at] != 'x';
    if is_swap || is_doubling {
        return true;
    }
    // A letter at either end often tells two things apart: `sport` and `dport`, `json` and `jsonl`.
    let is_long = meant_letters.len() > SHORTEST_TO_CHANGE;
    if at == 0 || longer[..=at].iter().all(|&letter| letter == 'x') {
        return is_long && typed_letters.len() < meant_letters.len() && at == 0;
    }
    if at + 1 == longer.len() {
        return is_long;
    }
    typed_letters.len() != meant_letters.len() || meant_letters.len() >= SHORTEST_TO_CHANGE
}

/// A unit, with any of the usual prefixes.
fn is_unit(word: &str) -> bool {
    const PREFIXES: [&str; 17] = [
        "", "k", "m", "g", "t", "u", "n", "ki", "mi", "gi", "kilo", "kibi", "mega", "mebi", "giga",
        "gibi", "tera",
    ];
    let has_prefix = |prefix: &str| {
        PREFIXES.contains(&prefix) || matches!(prefix, "milli" | "micro" | "nano" | "centi")
    };
    UNITS
        .iter()
        .any(|unit| word.strip_suffix(unit).is_some_and(has_prefix))
}

#[cfg(test)]
mod tests {
    use super::is_slip_of_the_fingers;

    fn pairs(list: &str) -> impl Iterator<Item = (&str, &str)> {
        list.split_whitespace()
            .map(|pair| pair.split_once('>').unwrap())
    }

    #[test]
    fn case_separators_and_one_letter_are_slips() {
        let slips = "Port>port maxConnections>max_connections max-connections>max_connections \
            timeoutms>timeout_ms timeoutMs>timeout_ms max_MB>max_mb prot>port nmae>name hst>host \
            portt>port max_conections>max_connections passwird>password ertificate>certificate \
            timout_ms>timeout_ms debug>DEBUG DEBGU>DEBUG ipv6_adress>ipv6_address \
            insecur>insecure max_connection>max_connections";
        for (typed, meant) in pairs(slips) {
            assert!(is_slip_of_the_fingers(typed, meant), "{typed}");
        }
    }

    #[test]
    fn another_meaning_is_not() {
        let others = "insecure>secure secure>insecure nsecure>insecure unbound>inbound async>sync \
            sync>async symmetric>asymmetric enable_auth>disable_auth exclude>include \
            min_size>max_size timeout_ms>timeout_s limit_kb>limit_mb ttl_min>ttl_ms \
            max_kbytes>max_bytes wait_msecs>wait_secs wait_mins>wait_min rate_kbps>rate_mbps \
            listen_v6>listen_v4 ipv4>ipv6 sha256>sha255 tls1_2>tls12 port2>port \
            http_port>https_port https>http ldaps>ldap smtp_host>sftp_host rediss>redis \
            sport>port dport>sport node>mode cost>host header>reader uid>gid dbb>db \
            internal>interval blocklist_x>blacklist_y Mb>MB m>M ;name>name no_cache>cache \
            MYSQL>MSSQL ECDH>ECDHE JSON>JSONL JSONC>JSONL XXLARGE>XLARGE rate_MBps>rate_mbps \
            hosts>host";
        for (typed, meant) in pairs(others) {
            assert!(!is_slip_of_the_fingers(typed, meant), "{typed}");
        }
    }
}
