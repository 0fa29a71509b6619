//! Writing and then reading gives an equal value, for every field type.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU16;
use std::path::PathBuf;

use proptest::prelude::*;
use shark::{Deserialize, Secret, Serialize, SharkConfig};
use shark_e2e::awkward::{Awkward, seeded};
use shark_e2e::{awkward, awkward_fields, kinds};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SharkConfig)]
struct Standard {
    a: i8,
    b: i16,
    c: i128,
    d: isize,
    e: u8,
    f: u16,
    g: u128,
    h: usize,
    letter: char,
    nested: Vec<Vec<BTreeMap<String, Vec<String>>>>,
    containers: Option<Containers>,
    tagged: Vec<Tagged>,
    #[serde(flatten)]
    flattened: kinds::Maps,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
struct Containers {
    path: PathBuf,
    ip: IpAddr,
    socket: SocketAddr,
    nonzero: NonZeroU16,
    boxed: Box<Secret<String>>,
    array: [u8; 2],
    tuple: (String, bool, f32),
    sets: (BTreeSet<String>, HashSet<i16>, VecDeque<char>),
    map: HashMap<i8, kinds::Scalars>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
enum Tagged {
    Unit,
    Newtype(String),
    Tuple(i8, String),
    Struct {
        internal: Internal,
        adjacent: Adjacent,
        untagged: Untagged,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(tag = "type")]
enum Internal {
    Unit,
    Struct { by_number: BTreeMap<i32, f32> },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(tag = "t", content = "c")]
enum Adjacent {
    Unit,
    List(Vec<u64>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(untagged)]
enum Untagged {
    Text(String),
    Table { number: i64 },
}

fn of<T: Awkward>() -> BoxedStrategy<T> {
    T::awkward()
}

awkward_fields!(Standard { a b c d e f g h letter nested containers tagged flattened });

awkward! {
    Internal => prop_oneof![Just(Self::Unit), of().prop_map(|by_number| Self::Struct { by_number })];
    Adjacent => prop_oneof![Just(Self::Unit), of().prop_map(Self::List)];
    Untagged => prop_oneof![of().prop_map(Self::Text), of().prop_map(|number| Self::Table { number })];
    Tagged => prop_oneof![
        Just(Self::Unit),
        of().prop_map(Self::Newtype),
        (of(), of()).prop_map(|(a, b)| Self::Tuple(a, b)),
        (of(), of(), of()).prop_map(|(internal, adjacent, untagged)| Self::Struct { internal, adjacent, untagged }),
    ];
    Containers => {
        let sets = (of::<Vec<_>>(), of::<Vec<_>>(), of::<Vec<_>>());
        let parts = (of::<String>(), any::<IpAddr>(), any::<NonZeroU16>(), any::<[u8; 2]>(), (of(), of(), of()), sets, of::<BTreeMap<_, _>>());
        parts.prop_map(|(text, ip, nonzero, array, tuple, (a, b, c), map)| Self {
            path: text.clone().into(),
            ip,
            socket: (ip, nonzero.get()).into(),
            nonzero,
            boxed: Box::new(text.into()),
            array,
            tuple,
            sets: (a.into_iter().collect(), b.into_iter().collect(), c.into()),
            map: map.into_iter().collect(),
        })
    };
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn standard_types(value in of::<Standard>()) {
        prop_assert_eq!(Standard::parse_toml_str(&value.serialize_to_string()?)?, value);
    }

    #[test]
    fn protobuf_types(value in of::<kinds::Everything>()) {
        let text = value.serialize_to_string()?;
        prop_assert_eq!(&kinds::Everything::parse_toml_str(&text)?, &value);
        prop_assert_eq!(&shark::toml::from_str::<kinds::Everything>(&text)?, &value);
    }

    #[test]
    fn protobuf_types_through_plain_serde(value in of::<kinds::Everything>()) {
        prop_assert_eq!(&shark::toml::from_str::<kinds::Everything>(&shark::toml::to_string(&value)?)?, &value);
        // JSON has no infinity.
        if !value.serialize_to_string()?.contains("inf") {
            prop_assert_eq!(serde_json::from_str::<kinds::Everything>(&serde_json::to_string(&value)?)?, value);
        }
    }
}
