//! [`Loadable`] for types that hold one value.

use std::any::TypeId;
use std::borrow::Cow;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
use std::num::NonZero;
use std::path::PathBuf;

use super::fits::{Listed, Ordered, Textual};
use super::{Loadable, probe_own_rules, written};
use crate::__is_own_target;
use crate::model::rules::Scalar;
use crate::model::schema::{Builder, IntType, Kind, Spelling, Syntax, Type};
use crate::model::tree::{Node, Number};
use crate::model::types::{
    Any, ByteSize, Bytes, ConfigPath, Duration, Empty, FieldMask, Timestamp, Value,
};

fn path() -> Type {
    Type {
        spelling: Spelling::Path,
        ..Kind::String.into()
    }
}

macro_rules! leaf {
    ($ty:ty, $kind:expr $(, |$value:ident| $scalar:expr)?) => {
        impl Loadable for $ty {
            __is_own_target!();

            fn describe(_: &mut Builder) -> Type {
                $kind.into()
            }

            fn to_tree(&self) -> Node<'static> {
                written(self)
            }

            $(
                #[inline]
                fn scalar(&self) -> Option<Scalar<'_>> {
                    let $value = self;
                    Some($scalar)
                }
            )?
        }
    };
}

macro_rules! ordered {
    ($ty:ty, $limit:ty, $unit:ty, |$value:ident| $convert:expr) => {
        #[diagnostic::do_not_recommend]
        impl Ordered<$limit> for $ty {
            type Unit = $unit;

            #[inline]
            fn unit(&self) -> $unit {
                let $value = *self;
                $convert
            }
        }
    };
}

macro_rules! number {
    ($ty:ty, $kind:expr, |$value:ident| $primitive:expr) => {
        leaf!($ty, $kind, |value| value.unit().into());
        ordered!($ty, f64, Number, |$value| Number::from($primitive));

        #[diagnostic::do_not_recommend]
        impl Listed<f64> for $ty {
            #[inline]
            fn listed(&self) -> Scalar<'_> {
                self.unit().into()
            }
        }
    };
}

macro_rules! integers {
    ($($ty:ident)+) => {$(
        number!($ty, integers!(@kind $ty, false), |value| value);
        number!(NonZero<$ty>, integers!(@kind $ty, true), |value| value.get());
    )+};
    (@kind $ty:ident, $nonzero:literal) => {
        Kind::Int(IntType {
            name: stringify!($ty),
            min: $ty::MIN as i128,
            max: $ty::MAX as u128,
            nonzero: $nonzero,
        })
    };
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
number!(
    ByteSize,
    Type {
        spelling: Spelling::Size,
        ..integers!(@kind u64, false).into()
    },
    |value| value.as_u64()
);
number!(f32, Kind::F32, |value| value);
number!(f64, Kind::F64, |value| value);

macro_rules! strings {
    ($($ty:ty as $kind:expr, |$value:ident| $text:expr,)+) => {$(
        leaf!($ty, $kind, |value| Scalar::Text(value.text()));

        #[diagnostic::do_not_recommend]
        impl Textual for $ty {
            #[inline]
            fn text(&self) -> Cow<'_, str> {
                let $value = self;
                $text
            }
        }

        #[diagnostic::do_not_recommend]
        impl Listed<&'static str> for $ty {
            #[inline]
            fn listed(&self) -> Scalar<'_> {
                Scalar::Text(self.text())
            }
        }
    )+};
}

strings! {
    String as Kind::String, |value| Cow::Borrowed(value),
    Box<str> as Kind::String, |value| Cow::Borrowed(value),
    Cow<'static, str> as Kind::String, |value| Cow::Borrowed(value),
    PathBuf as Kind::String, |value| value.to_string_lossy(),
    ConfigPath as path(), |value| Cow::Borrowed(value.as_typed()),
}

macro_rules! parsed {
    ($($ty:ty: $name:literal, $example:literal;)+) => {$(
        leaf!($ty, Kind::Parsed(&Syntax {
            name: $name,
            example: $example,
            accepts: |text| text.parse::<$ty>().is_ok(),
        }));
    )+};
}

parsed! {
    char: "a single character", "x";
    IpAddr: "an IP address", "127.0.0.1";
    Ipv4Addr: "an IPv4 address", "127.0.0.1";
    Ipv6Addr: "an IPv6 address", "::1";
    SocketAddr: "an IP address and port", "127.0.0.1:8080";
    SocketAddrV4: "an IPv4 address and port", "127.0.0.1:8080";
    SocketAddrV6: "an IPv6 address and port", "[::1]:8080";
    FieldMask: "a field mask", "user.name,photo";
}

leaf!(bool, Kind::Bool, |value| Scalar::Bool(*value));
leaf!(Bytes, Kind::Bytes, |value| Scalar::Bytes(Cow::Borrowed(
    value
)));
leaf!(Duration, Kind::Duration, |value| (*value).into());
leaf!(Timestamp, Kind::Timestamp, |value| (*value).into());
leaf!(Any, Kind::Any);
leaf!(Value, Type::from(Kind::Free).wrapper());
leaf!(toml::Value, Kind::Free);
leaf!(
    toml::Table,
    Type::map(Kind::String.into(), Kind::Free.into())
);
leaf!(
    toml::value::Datetime,
    Type::from(Kind::Opaque).lenient(probe_own_rules::<Self>)
);

ordered!(Duration, Duration, Duration, |value| value);
ordered!(Timestamp, Timestamp, Timestamp, |value| value);
ordered!(std::time::Duration, Duration, Duration, |value| {
    Duration::saturating(value.as_nanos() as i128)
});

macro_rules! listed {
    ($($ty:ty as $literal:ty: |$value:ident| $scalar:expr;)+) => {$(
        #[diagnostic::do_not_recommend]
        impl Listed<$literal> for $ty {
            #[inline]
            fn listed(&self) -> Scalar<'_> {
                let $value = self;
                $scalar
            }
        }
    )+};
}

listed! {
    bool as bool: |value| Scalar::Bool(*value);
    Bytes as Bytes: |value| Scalar::Bytes(Cow::Borrowed(value));
    Duration as Duration: |value| (*value).into();
    Any as &'static str: |value| Scalar::text(value.type_url());
}

impl Loadable for Empty {
    __is_own_target!();

    fn describe(builder: &mut Builder) -> Type {
        builder.table(TypeId::of::<Self>(), "", |_, table| {
            table.about("google.protobuf.Empty", "")
        })
    }

    fn to_tree(&self) -> Node<'static> {
        written(self)
    }
}

/// serde spells it as a table of two numbers; `types::Duration` is the one that reads "30s".
impl Loadable for std::time::Duration {
    __is_own_target!();

    fn describe(builder: &mut Builder) -> Type {
        let table = builder.table(TypeId::of::<Self>(), "", |builder, table| {
            table.about("Duration", "");
            table.takes_list = true;
            table.deny_unknown = true;
            table.field("secs", u64::describe(builder));
            table.field("nanos", u32::describe(builder));
        });
        table.lenient(probe_own_rules::<Self>)
    }

    fn to_tree(&self) -> Node<'static> {
        written(self)
    }
}
