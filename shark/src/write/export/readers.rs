//! How much of a value that Rust code reads can be judged without that code.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};

use crate::model::describe::derived::{short_name, unwrapped};
use crate::model::describe::type_of;
use crate::model::rules::Violations;
use crate::model::schema::{Kind, Reader, Schema, Type};
use crate::model::tree::{Node, Number, Span, Value};
use crate::model::types::FieldMask;

#[derive(Default)]
pub struct Verdict {
    /// A value of another kind than the type's may be good.
    pub may_take_other_forms: bool,
    /// The name of the type to warn about, if a value of the right kind may still be bad.
    pub unjudged: Option<String>,
}

pub fn of(schema: &Schema, ty: &Type) -> Verdict {
    let Some(reader) = &ty.reader else {
        return Verdict::default();
    };
    let name = short_name(ty.rust_name);
    let is_named = !name.is_empty() && !name.starts_with("__");
    let unjudged = Some(if is_named {
        name.to_owned()
    } else {
        "Deserialize".to_owned()
    });
    if reader.lenient {
        return Verdict {
            may_take_other_forms: true,
            unjudged,
        };
    }
    let is_exact = match &ty.kind {
        Kind::Enum(_) | Kind::Either(_) => true,
        Kind::Table(id) => !schema.table(*id).is_foreign,
        Kind::Tuple(_) => false,
        Kind::Opaque => ty.takes_null,
        Kind::Bool
        | Kind::Int(_)
        | Kind::F32
        | Kind::F64
        | Kind::String
        | Kind::Parsed(_)
        | Kind::Bytes
        | Kind::Duration
        | Kind::Timestamp
        | Kind::List(_)
        | Kind::Map(..)
        | Kind::Free
        | Kind::Any => is_standard(unwrapped(ty.rust_name)),
    };
    if is_exact {
        return Verdict::default();
    }
    let has_one_form = matches!(ty.kind, Kind::Table(_)) || refuses_other_kinds(schema, ty, reader);
    Verdict {
        may_take_other_forms: !has_one_form,
        unjudged,
    }
}

/// Whether the Rust type of this name is a standard one that takes every value of its kind.
fn is_standard(name: &str) -> bool {
    let families = [
        "alloc::string::",
        "alloc::vec::",
        "alloc::collections::",
        "std::collections::",
        "std::path::",
    ];
    (!name.contains("::") && name != "char" && !name.is_empty())
        || families.iter().any(|family| name.starts_with(family))
}

fn refuses_other_kinds(schema: &Schema, ty: &Type, reader: &Reader) -> bool {
    let samples = [
        Value::Bool(true).into(),
        Value::Number(Number::Int(1)).into(),
        Value::Number(Number::F64(0.5)).into(),
        Node::text("1", Span::NONE),
        Value::List(Vec::new()).into(),
        Node::empty_table(Span::NONE),
    ];
    let is_refused = |sample: &Node<'_>| {
        let read = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            reader.read(sample, &mut Violations::default())
        }));
        matches!(read, Ok(Err(error)) if error.is_of_kind())
    };
    samples
        .iter()
        .filter(|sample| !schema.admits_kind(ty, sample))
        .all(is_refused)
}

/// The strings with a syntax that Shark knows, by the names that the file has for them.
pub fn parsed_kinds() -> [(&'static str, Kind); 8] {
    [
        ("char", type_of::<char>().kind),
        ("IpAddr", type_of::<IpAddr>().kind),
        ("Ipv4Addr", type_of::<Ipv4Addr>().kind),
        ("Ipv6Addr", type_of::<Ipv6Addr>().kind),
        ("SocketAddr", type_of::<SocketAddr>().kind),
        ("SocketAddrV4", type_of::<SocketAddrV4>().kind),
        ("SocketAddrV6", type_of::<SocketAddrV6>().kind),
        ("FieldMask", type_of::<FieldMask>().kind),
    ]
}
