//! The functions that an expression may call: CEL's own, its string extension, and protovalidate's.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use cel::common::functions::Function;
use cel::common::types::{
    BOOL_TYPE, BYTES_TYPE, CelBool, CelBytes, CelDouble, CelInt, CelList, CelMap, CelString,
    DOUBLE_TYPE, DYN_TYPE, INT_TYPE, LIST_TYPE, STRING_TYPE, Type,
};
use cel::common::value::{CowVal, FromVal};
use cel::{Env, ExecutionError, Value};

use super::cost::{self, PAY, PAY_FOR_SEARCH, spend, spend_on_bytes};
use super::syntax::HAS;
use crate::model::rules::{BytesRule, Pattern, StringFormat, is_host_before_port};

/// Under this key, which no expression can select, a table lists the keys that are set.
pub const SET_KEYS: &str = "@set";

pub const MATCHES_RE2: &str = "@matchesRe2";

/// The functions that are not only for strings.
pub const OTHERS: &[&str] = &[
    "bool",
    "bytes",
    "contains",
    "double",
    "duration",
    "dyn",
    "endsWith",
    "getDate",
    "getDayOfMonth",
    "getDayOfWeek",
    "getDayOfYear",
    "getFullYear",
    "getHours",
    "getMilliseconds",
    "getMinutes",
    "getMonth",
    "getSeconds",
    "int",
    "isInf",
    "isNan",
    "join",
    "reverse",
    "size",
    "startsWith",
    "string",
    "timestamp",
    "type",
    "uint",
    "unique",
];
/// The functions that `typing` refuses on anything but a string.
pub const OF_STRINGS: &[&str] = &[
    "charAt",
    "format",
    "indexOf",
    "isEmail",
    "isHostAndPort",
    "isHostname",
    "isIp",
    "isIpPrefix",
    "isUri",
    "isUriRef",
    "lastIndexOf",
    "lowerAscii",
    "matches",
    "replace",
    "split",
    "substring",
    "trim",
    "upperAscii",
];

/// The library has these too, but its versions can neither read RE2 nor count their cost. So
/// `typing` redirects each call to ours, which has `@` before the name.
pub const REPLACED: &[&str] = &["join", "matches", "replace"];

const COMPILING_COST: usize = 10_000;
const MOST_PATTERNS_KEPT: usize = 64;

type Args<'b, 'v> = Vec<CowVal<'b, 'v>>;
type Outcome<'b, 'v> = Result<CowVal<'b, 'v>, ExecutionError>;

pub fn env() -> Arc<Env> {
    static ENV: OnceLock<Arc<Env>> = OnceLock::new();
    Arc::clone(ENV.get_or_init(|| {
        let mut env = Env::stdlib();
        // The errors are ignored: only a name that is declared twice is refused, and the tests call
        // every function.
        let _ = env.add_extension(cel::extensions::strings);
        for (id, (name, mut types, function)) in overloads().into_iter().enumerate() {
            let id = id.to_string();
            if name.starts_with('@') {
                let _ = env.add_overload(name, &id, types, function);
            } else {
                let receiver = types.remove(0);
                let _ = env.add_member_overload(name, &id, receiver, types, function);
            }
        }
        Arc::new(env)
    }))
}

fn overloads() -> Vec<(&'static str, Vec<Type>, Function)> {
    vec![
        (PAY, vec![DYN_TYPE, INT_TYPE], cost::pay),
        (HAS, vec![DYN_TYPE, STRING_TYPE], has),
        ("@join", vec![LIST_TYPE], join),
        ("@join", vec![LIST_TYPE, STRING_TYPE], join),
        ("@matches", vec![STRING_TYPE, STRING_TYPE], |args| {
            matches(&args, Pattern::with_ascii_classes)
        }),
        (MATCHES_RE2, vec![STRING_TYPE, STRING_TYPE], |args| {
            matches(&args, Pattern::from_re2)
        }),
        (PAY_FOR_SEARCH, vec![DYN_TYPE], cost::pay_for_search),
        (
            "@replace",
            vec![STRING_TYPE, STRING_TYPE, STRING_TYPE],
            replace,
        ),
        (
            "@replace",
            vec![STRING_TYPE, STRING_TYPE, STRING_TYPE, INT_TYPE],
            replace,
        ),
        ("contains", vec![BYTES_TYPE, BYTES_TYPE], |args| {
            has_part(&args, BytesRule::Contains)
        }),
        ("startsWith", vec![BYTES_TYPE, BYTES_TYPE], |args| {
            has_part(&args, BytesRule::Prefix)
        }),
        ("endsWith", vec![BYTES_TYPE, BYTES_TYPE], |args| {
            has_part(&args, BytesRule::Suffix)
        }),
        ("isEmail", vec![STRING_TYPE], |args| {
            is(&args, StringFormat::Email)
        }),
        ("isHostname", vec![STRING_TYPE], |args| {
            is(&args, StringFormat::Hostname)
        }),
        ("isUri", vec![STRING_TYPE], |args| {
            is(&args, StringFormat::Uri)
        }),
        ("isUriRef", vec![STRING_TYPE], |args| {
            is(&args, StringFormat::UriRef)
        }),
        (
            "isHostAndPort",
            vec![STRING_TYPE, BOOL_TYPE],
            is_host_and_port,
        ),
        ("isIp", vec![STRING_TYPE], is_ip),
        ("isIp", vec![STRING_TYPE, INT_TYPE], is_ip),
        ("isIpPrefix", vec![STRING_TYPE], is_ip_prefix),
        ("isIpPrefix", vec![STRING_TYPE, INT_TYPE], is_ip_prefix),
        ("isIpPrefix", vec![STRING_TYPE, BOOL_TYPE], is_ip_prefix),
        (
            "isIpPrefix",
            vec![STRING_TYPE, INT_TYPE, BOOL_TYPE],
            is_ip_prefix,
        ),
        ("isNan", vec![DOUBLE_TYPE], |args| {
            verdict(double(&args).is_nan())
        }),
        ("isInf", vec![DOUBLE_TYPE], is_infinite),
        ("isInf", vec![DOUBLE_TYPE, INT_TYPE], is_infinite),
        ("unique", vec![LIST_TYPE], unique),
    ]
}

fn verdict<'b, 'v>(holds: bool) -> Outcome<'b, 'v> {
    Ok(CowVal::owned(CelBool::from(holds)))
}

/// The first argument of type `T`.
fn find<'a, 'v, T: FromVal<'a, 'v>>(args: &'a [CowVal<'_, 'v>]) -> Option<&'a T> {
    args.iter().find_map(|arg| arg.as_ref().downcast_ref())
}

fn text<'a>(args: &'a [CowVal<'_, '_>], position: usize) -> &'a str {
    match args.get(position..).and_then(find::<CelString<'_>>) {
        Some(text) => text.inner(),
        None => "",
    }
}

fn integer(args: &[CowVal<'_, '_>]) -> Option<i64> {
    find::<CelInt>(args).map(|value| *value.inner())
}

fn flag(args: &[CowVal<'_, '_>]) -> bool {
    find::<CelBool>(args).is_some_and(|value| *value.inner())
}

fn double(args: &[CowVal<'_, '_>]) -> f64 {
    match find::<CelDouble>(args) {
        Some(value) => *value.inner(),
        None => 0.0,
    }
}

/// Whether a key is set. A converted table is filled in with every key that the expression
/// mentions, so the answer is in its `SET_KEYS`. A map has no such list, and is asked itself.
fn has<'b, 'v>(args: Args<'b, 'v>) -> Outcome<'b, 'v> {
    let ([table, key], Some(_)) = (args.as_slice(), find::<CelMap<'_>>(&args)) else {
        return Err(ExecutionError::missing_argument_or_target());
    };
    let set_keys = table
        .as_indexer()
        .and_then(|table| table.get(&CelString::from(SET_KEYS)).ok());
    let Some(keys) = set_keys.as_ref().unwrap_or(table).as_container() else {
        return verdict(false);
    };
    verdict(keys.contains(key.as_ref())?)
}

fn matches<'b, 'v>(args: &[CowVal<'_, '_>], translate: fn(&str) -> Pattern) -> Outcome<'b, 'v> {
    thread_local! {
        static PATTERNS: RefCell<HashMap<String, Pattern>> = RefCell::default();
    }
    let pattern = translate(text(args, 1));
    let source = pattern.as_str().to_owned();
    PATTERNS.with_borrow_mut(|patterns| {
        if !patterns.contains_key(&source) {
            spend(COMPILING_COST)?;
            if patterns.len() == MOST_PATTERNS_KEPT {
                patterns.clear();
            }
        }
        let is_match = patterns
            .entry(source)
            .or_insert(pattern)
            .is_match(text(args, 0));
        verdict(is_match.map_err(|why| ExecutionError::function_error("matches", why))?)
    })
}

fn replace<'b, 'v>(args: Args<'b, 'v>) -> Outcome<'b, 'v> {
    let whole = text(&args, 0);
    let old = text(&args, 1);
    let new = text(&args, 2);
    let most = integer(&args)
        .and_then(|most| usize::try_from(most).ok())
        .unwrap_or(usize::MAX);
    let replacements = whole.matches(old).take(most).count();
    spend_on_bytes(replacements.saturating_mul(new.len()))?;
    let replaced = whole.replacen(old, new, most);
    Ok(CowVal::owned(CelString::from(replaced)))
}

fn join<'b, 'v>(args: Args<'b, 'v>) -> Outcome<'b, 'v> {
    let items = find::<CelList<'_>>(&args)
        .map(CelList::inner)
        .unwrap_or_default();
    let texts: Option<Vec<_>> = items
        .iter()
        .map(|item| item.downcast_ref().map(CelString::inner))
        .collect();
    let separator = text(&args, 1);
    spend_on_bytes(items.len().saturating_mul(separator.len()))?;
    let texts = texts.ok_or_else(ExecutionError::missing_argument_or_target)?;
    Ok(CowVal::owned(CelString::from(texts.join(separator))))
}

fn has_part<'b, 'v>(
    args: &[CowVal<'_, '_>],
    rule: fn(std::borrow::Cow<'static, [u8]>) -> BytesRule,
) -> Outcome<'b, 'v> {
    let bytes = |position: usize| {
        args.get(position..)
            .and_then(find::<CelBytes<'_>>)
            .map(CelBytes::inner)
            .unwrap_or_default()
    };
    verdict(rule(bytes(1).to_vec().into()).holds(bytes(0)))
}

fn is<'b, 'v>(args: &[CowVal<'_, '_>], format: StringFormat) -> Outcome<'b, 'v> {
    verdict(format.accepts(text(args, 0)))
}

fn is_host_and_port<'b, 'v>(args: Args<'b, 'v>) -> Outcome<'b, 'v> {
    let needs_port = flag(&args);
    verdict(
        StringFormat::HostPort.accepts(text(&args, 0))
            || (!needs_port && is_host_before_port(text(&args, 0))),
    )
}

fn is_of_version<'b, 'v>(
    args: &[CowVal<'_, '_>],
    [any, v4, v6]: [StringFormat; 3],
) -> Outcome<'b, 'v> {
    match integer(args) {
        None | Some(0) => is(args, any),
        Some(4) => is(args, v4),
        Some(6) => is(args, v6),
        Some(_) => verdict(false),
    }
}

fn is_ip<'b, 'v>(args: Args<'b, 'v>) -> Outcome<'b, 'v> {
    is_of_version(
        &args,
        [StringFormat::Ip, StringFormat::Ipv4, StringFormat::Ipv6],
    )
}

fn is_ip_prefix<'b, 'v>(args: Args<'b, 'v>) -> Outcome<'b, 'v> {
    use StringFormat::{Cidr, Ipv4Cidr, Ipv4Network, Ipv6Cidr, Ipv6Network, Network};
    let must_be_network = flag(&args);
    if must_be_network {
        is_of_version(&args, [Network, Ipv4Network, Ipv6Network])
    } else {
        is_of_version(&args, [Cidr, Ipv4Cidr, Ipv6Cidr])
    }
}

fn is_infinite<'b, 'v>(args: Args<'b, 'v>) -> Outcome<'b, 'v> {
    let value = double(&args);
    let sign = integer(&args).unwrap_or(0);
    verdict(value.is_infinite() && (sign == 0 || (sign > 0) == (value > 0.0)))
}

fn unique<'b, 'v>(args: Args<'b, 'v>) -> Outcome<'b, 'v> {
    let mut seen = HashSet::new();
    let items = find::<CelList<'_>>(&args)
        .map(CelList::inner)
        .unwrap_or_default();
    for item in items {
        let identity = match Value::try_from(&**item)? {
            Value::Float(number) if number.is_nan() => continue,
            // Adding zero turns -0.0 into the 0.0 that it equals.
            Value::Float(number) => format!("{:?}", number + 0.0),
            Value::List(_) | Value::Map(_) => {
                return Err(ExecutionError::missing_argument_or_target());
            }
            other => format!("{other:?}"),
        };
        if !seen.insert(identity) {
            return verdict(false);
        }
    }
    verdict(true)
}
