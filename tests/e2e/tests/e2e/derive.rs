//! Hand-written types: the derive must agree with serde about every attribute.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::marker::PhantomData;

use shark::{Deserialize, Secret, Serialize, SharkConfig};
use shark_e2e::my::app::Service;

use crate::support::{SERVICE, load, problems, transcript};

/// Loads `text`, and holds the result against plain serde and against its own output.
fn agreed<T: SharkConfig + PartialEq + Debug>(text: &str) -> T {
    let value = load::<T>(text).unwrap();
    assert_eq!(value, shark::toml::from_str(text).unwrap());
    assert_eq!(value, load(&value.serialize_to_string().unwrap()).unwrap());
    load::<T>(&value.serialize_required_to_string().unwrap()).unwrap();
    value
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(rename_all = "kebab-case")]
struct Renamed {
    #[shark(range(max = 10))]
    max_conns: u8,
    #[serde(rename = "Name", alias = "title", alias = "label")]
    #[shark(length(min = 2))]
    name: Option<String>,
    #[serde(skip)]
    cache: std::cell::Cell<u8>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tags: Vec<String>,
    /// Derived, and only shown.
    #[serde(skip_deserializing)]
    version: u8,
}

#[test]
fn keys_are_serdes() {
    assert_eq!(
        agreed::<Renamed>("max-conns = 1\ntitle = 'ab'")
            .name
            .unwrap(),
        "ab"
    );
    assert_eq!(
        Renamed::schema().keys().collect::<Vec<_>>(),
        ["max-conns", "Name", "tags"]
    );
    let inputs = [
        "max-conns = 11\nlabel = 'a'",
        "max_conns = 1",
        "max-conns = 1\ncache = 1",
        "max-conns = 1\ntitle = 'ab'\nlabel = 'cd'",
    ];
    insta::assert_snapshot!(transcript(&inputs, problems::<Renamed>));
}

#[test]
fn a_container_default_makes_every_key_optional() {
    #[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
    #[serde(default)]
    struct Limits {
        low: u8,
        #[serde(rename(serialize = "top", deserialize = "high"), alias = "top")]
        high: u8,
    }
    impl Default for Limits {
        fn default() -> Self {
            Self { low: 1, high: 9 }
        }
    }
    assert_eq!(agreed::<Limits>("low = 2"), Limits { low: 2, high: 9 });
    assert_eq!(
        Limits::default().serialize_required_to_string().unwrap(),
        ""
    );
    assert!(Limits::template().ends_with("# high = 9\n"));
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
struct Derived {
    #[serde(flatten)]
    #[shark(base)]
    service: Service,
    #[serde(default)]
    #[shark(range(max = 64))]
    workers: u16,
}

#[test]
fn a_base_gives_its_keys_docs_and_rules() {
    let mut derived = agreed::<Derived>(&format!("workers = 2\nbucket = 'abc'\n{SERVICE}"));
    assert!(
        derived
            .serialize_to_string()
            .unwrap()
            .contains("# The service's name.\n")
    );
    derived.primary_db.port = 80;
    assert_eq!(
        derived.check().unwrap_err().to_string(),
        "Field 'primary_db.port': value 80 must be >= 1024"
    );
    let input = format!(
        "workers = 65\nratio = 1e300\nbucket = 3\ntag = []\n{}",
        SERVICE.replace("3306", "80")
    );
    insta::assert_snapshot!(problems::<Derived>(&input));
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
struct Enums {
    external: Option<External>,
    internal: Option<Internal>,
    adjacent: Option<Adjacent>,
    untagged: Option<Untagged>,
    open: Option<Open>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(rename_all = "snake_case")]
enum External {
    Off,
    #[shark(range(min = 1))]
    Fixed(u8),
    Between(u8, #[shark(range(min = 1))] u8),
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(
    tag = "type",
    rename_all = "lowercase",
    rename_all_fields = "camelCase"
)]
enum Internal {
    None,
    Disk {
        root_dir: String,
        size: Option<u8>,
    },
    #[serde(alias = "s3")]
    Bucket {
        size: String,
    },
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(tag = "t", content = "c")]
enum Adjacent {
    Nothing,
    Text(#[shark(length(min = 1))] String),
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(untagged)]
enum Untagged {
    Port(#[shark(range(min = 1))] u16),
    Many(Vec<Untagged>),
    Full { host: String, port: u16 },
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
enum Open {
    Known,
    #[serde(untagged)]
    Other(u8),
}

#[test]
fn every_tagging_form_loads() {
    for text in [
        "external = 'off'\ninternal.type = 'none'\nadjacent.t = 'Nothing'\nuntagged = 1\nopen = 'Known'",
        "external.fixed = 1\ninternal = { type = 's3', size = 'big' }\nadjacent = { t = 'Text', c = 'x' }\nopen = 3",
        "external.between = [0, 1]\ninternal = { type = 'disk', rootDir = '/', size = 1 }\nuntagged = [[1], { host = 'h', port = 1 }]",
    ] {
        agreed::<Enums>(text);
    }
}

#[test]
fn every_tagging_form_explains_itself() {
    let inputs = [
        "external = 'of'",
        "external = 3",
        "external.fixed = 0",
        "external.fixd = 1",
        "external = {}",
        "external = { fixed = 1, between = [1, 2] }",
        "external.between = [1]",
        "external.between = [1, 0]",
        "internal = { rootDir = '/' }",
        "internal = { type = 'dsk', rootDir = '/' }",
        "internal = { type = 'disk', size = 'big' }",
        "internal = { type = 'none', rootDir = '/' }",
        "adjacent = { t = 'Text', c = '' }",
        "adjacent = { t = 'Text' }",
        "untagged = 0",
        "untagged = 70000",
        "untagged = 'x'",
        "untagged = [{ host = 'h', prot = 1 }]",
        "open = 'known'",
    ];
    insta::assert_snapshot!(transcript(&inputs, problems::<Enums>));
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
struct Flattened {
    #[serde(flatten)]
    kind: Internal,
    #[serde(flatten)]
    login: Option<Login>,
    #[serde(flatten)]
    limit: Option<External>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[shark(custom = differ)]
struct Login {
    user: String,
    role: String,
}

fn differ(login: &Login) -> Result<(), &'static str> {
    if login.user == login.role {
        Err("the user and the role must differ")
    } else {
        Ok(())
    }
}

#[test]
fn a_flattened_option_is_whole_or_absent() {
    assert_eq!(agreed::<Flattened>("type = 'none'").login, None);
    assert_eq!(
        agreed::<Flattened>("type = 'none'\nuser = 'u'\nrole = 'r'\nfixed = 2").limit,
        Some(External::Fixed(2))
    );
    let inputs = [
        "type = 'none'\nuser = 'u'",
        "type = 'none'\nuser = 'u'\nrole = 'u'",
        "type = 'none'\nfixed = 'x'",
    ];
    insta::assert_snapshot!(transcript(&inputs, problems::<Flattened>));
}

#[test]
fn a_flattened_map_takes_the_other_keys() {
    #[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
    struct Labels {
        name: String,
        #[serde(flatten)]
        #[shark(each(range(max = 9)), length(max = 1))]
        others: BTreeMap<String, u8>,
    }
    assert_eq!(agreed::<Labels>("name = 'n'\nX-Id = 1").others["X-Id"], 1);
    assert_eq!(
        problems::<Labels>("name = 'n'\na = 10"),
        "app.toml:2:5: Field 'a': value 10 must be <= 9"
    );
    assert_eq!(
        problems::<Labels>("name = 'n'\na = 1\nb = 2"),
        "app.toml:1:1: length 2 must be <= 1"
    );
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
struct Generic<T, M> {
    #[serde(default)]
    value: T,
    children: Option<Vec<Generic<T, M>>>,
    #[serde(skip)]
    marker: PhantomData<M>,
}

#[test]
fn each_instance_of_a_generic_type_has_its_own_schema() {
    assert_eq!(
        agreed::<Generic<u8, ()>>("children = [{ value = 1 }]")
            .children
            .unwrap()[0]
            .value,
        1
    );
    assert!(
        problems::<Generic<String, ()>>("children = [{ value = 1 }]").contains("expected a string")
    );
}

mod hex {
    pub fn serialize<S: serde::Serializer>(value: &u32, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{value:x}"))
    }

    pub fn deserialize<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
        u32::from_str_radix(
            &<String as serde::Deserialize>::deserialize(deserializer)?,
            16,
        )
        .map_err(serde::de::Error::custom)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(try_from = "String", into = "String")]
struct Upper(String);

impl TryFrom<String> for Upper {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        if text.chars().all(char::is_uppercase) {
            Ok(Self(text))
        } else {
            Err("must be in upper case")
        }
    }
}

impl From<Upper> for String {
    fn from(upper: Upper) -> Self {
        upper.0
    }
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(transparent)]
struct Port(#[shark(range(min = LOWEST_PORT))] Option<u16>);

const LOWEST_PORT: u16 = 1024;

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
struct Tree(Vec<Tree>);

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
struct Foreign {
    #[serde(with = "hex", default = "white")]
    #[shark(range(max = 0xff_ffff))]
    color: u32,
    #[shark(opaque, custom = not_empty)]
    span: Option<std::ops::Range<u8>>,
    #[shark(opaque)]
    key: Option<Secret<std::num::Wrapping<u8>>>,
    code: Option<Upper>,
    port: Port,
    tree: Option<Tree>,
    pair: Option<[u8; 2]>,
    address: Option<std::net::SocketAddr>,
    count: Option<std::num::NonZeroU8>,
}

fn white() -> u32 {
    0xff_ffff
}

fn not_empty(range: &std::ops::Range<u8>) -> Result<(), &'static str> {
    if range.is_empty() {
        Err("is empty")
    } else {
        Ok(())
    }
}

#[test]
fn types_that_only_serde_knows_are_checked_one_by_one() {
    let foreign = agreed::<Foreign>(
        "color = 'ff'\nspan = { start = 1, end = 2 }\ncode = 'AB'\ntree = [[], [[]]]",
    );
    assert_eq!((foreign.color, foreign.port), (255, Port(None)));
    assert!(Foreign::template().contains("# color = \"ffffff\"\n"));
    let inputs = [
        "color = 'xyz'\nspan = { start = 1, end = 'b' }\nkey = 777\ncode = 'ab'\nport = 80\ntree = [[1]]",
        "color = '1000000'\nspan = { start = 2, end = 2 }\npair = [1, 2, 3]\naddress = 'localhost:80'\ncount = 0",
    ];
    insta::assert_snapshot!(transcript(&inputs, problems::<Foreign>));
}

#[test]
fn deny_unknown_fields_outranks_the_loader() {
    #[derive(Serialize, Deserialize, SharkConfig)]
    #[serde(deny_unknown_fields)]
    struct Strict {}
    let error = shark::Loader::<Strict>::new()
        .text("app.toml", "a = 1")
        .allow_unknown()
        .load()
        .err()
        .unwrap();
    assert_eq!(
        error.to_string(),
        "app.toml:1:1: Field 'a': unknown key; this table takes no keys"
    );
}

/// The expansion names everything by its full path.
#[deny(warnings)]
#[no_implicit_prelude]
mod without_prelude {
    #[allow(non_camel_case_types, dead_code)]
    struct bool;
    #[allow(dead_code)]
    struct Ok;

    #[derive(::shark::SharkConfig)]
    #[shark(as_str)]
    enum Name {
        #[shark(deprecated = "why")]
        A,
    }

    #[derive(::shark::SharkConfig)]
    struct Everything {
        #[shark(range(min = 1), allow(1), flag(short = 'n'), env = "N")]
        number: u8,
        #[shark(each(deny("A")), unique, append)]
        names: ::std::vec::Vec<Name>,
        #[shark(opaque, pattern = "a")]
        text: ::std::option::Option<::std::string::String>,
    }

    // serde's own derive needs the prelude.
    macro_rules! serde_by_hand {
        ($($ty:ty),+) => {$(
            impl ::serde::Serialize for $ty {
                fn serialize<S: ::serde::Serializer>(&self, serializer: S) -> ::std::result::Result<S::Ok, S::Error> {
                    serializer.serialize_unit()
                }
            }

            impl<'de> ::serde::Deserialize<'de> for $ty {
                fn deserialize<D: ::serde::Deserializer<'de>>(_: D) -> ::std::result::Result<Self, D::Error> {
                    ::std::result::Result::Err(<D::Error as ::serde::de::Error>::custom("never read"))
                }
            }
        )+};
    }

    serde_by_hand!(Name, Everything);

    #[::core::prelude::v1::test]
    fn still_checks() {
        let value = Everything {
            number: 1,
            names: ::std::vec![Name::A],
            text: ::std::option::Option::None,
        };
        ::std::assert!(::shark::SharkConfig::check(&value).is_err());
    }
}
