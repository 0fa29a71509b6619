//! Protobuf's binary form: merge rules, schema changes and bad input.

use std::collections::{BTreeSet, HashMap};
use std::io::{self, Read};
use std::net::SocketAddr;
use std::num::NonZeroU16;

use proptest::prelude::*;
use shark::types::{Any, Duration};
use shark::{Deserialize, ProblemKind, Secret, Serialize, SharkConfig, SharkWire};
use shark_e2e::awkward::{Awkward, samples, seeded};
use shark_e2e::kinds::{self, Chain, Choice, Color, Everything, Lists, Scalars, chain, choice};
use shark_e2e::my::app::{Backend, Level, Service};
use shark_e2e::{defaults, rules};

use crate::support::{SERVICE, load};

fn refusal<T: SharkWire>(bytes: &[u8]) -> String {
    T::decode(bytes)
        .err()
        .expect("the bytes are bad")
        .to_string()
}

/// `body` as the length-delimited field `number`.
fn field(number: u8, body: &[u8]) -> Vec<u8> {
    let length = if body.len() < 128 {
        vec![body.len() as u8]
    } else {
        vec![body.len() as u8 | 0x80, (body.len() >> 7) as u8]
    };
    [&[number << 3 | 2], length.as_slice(), body].concat()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_type_reads_back_equal(value in Everything::awkward()) {
        prop_assert_eq!(Everything::decode_strict(&value.encode_to_vec())?, value);
    }

    #[test]
    fn damaged_bytes_are_refused_or_read_stably(value in Everything::awkward(), at: prop::sample::Index, byte: u8, cut: bool) {
        let mut bytes = value.encode_to_vec();
        bytes.push(0);
        let at = at.index(bytes.len());
        if cut { bytes.truncate(at) } else { bytes[at] = byte }
        if let Ok(read) = Everything::decode(&bytes) {
            let again = read.encode_to_vec();
            prop_assert_eq!(Everything::decode(&again)?.encode_to_vec(), again);
        }
    }
}

#[test]
fn a_later_scalar_wins_lists_append_and_messages_merge() {
    let part = |scalars, strings: &str| kinds::Flat {
        scalars: Some(scalars),
        lists: Some(Lists {
            strings: vec![strings.into()],
            ..Lists::default()
        }),
        ..kinds::Flat::default()
    };
    let mut bytes = part(
        Scalars {
            f_int32: 1,
            f_bool: true,
            ..Scalars::default()
        },
        "a",
    )
    .encode_to_vec();
    part(
        Scalars {
            f_int32: 2,
            ..Scalars::default()
        },
        "b",
    )
    .encode(&mut bytes);
    let merged = kinds::Flat::decode(&bytes).unwrap();
    assert_eq!(
        merged.scalars,
        Some(Scalars {
            f_int32: 2,
            f_bool: true,
            ..Scalars::default()
        })
    );
    assert_eq!(merged.lists.unwrap().strings, ["a", "b"]);
}

#[test]
fn a_later_member_of_a_oneof_replaces_an_earlier_one() {
    let bytes = |pick| {
        Choice {
            pick: Some(pick),
            ..Choice::default()
        }
        .encode_to_vec()
    };
    let both = [
        bytes(choice::Pick::Text("a".into())),
        bytes(choice::Pick::Number(0)),
    ]
    .concat();
    assert_eq!(
        Choice::decode(&both).unwrap().pick,
        Some(choice::Pick::Number(0))
    );
}

#[test]
fn a_list_is_read_packed_or_not_whichever_it_is_written() {
    let lists = Lists {
        signed: vec![-1, 1],
        loose: vec![7],
        ..Lists::default()
    };
    assert_eq!(lists.encode_to_vec(), [0x12, 2, 1, 2, 0x1d, 7, 0, 0, 0]);
    assert_eq!(
        Lists::decode(&[0x10, 1, 0x10, 2, 0x1a, 4, 7, 0, 0, 0]).unwrap(),
        lists
    );
}

#[test]
fn an_absent_proto2_field_has_its_default() {
    let exact = defaults::Exact::decode(&[]).unwrap();
    assert_eq!(
        (exact.lowest, exact.accent.as_str(), exact.aliased),
        (i64::MIN, "é", defaults::Tls::Tls1)
    );
    let zeroed = defaults::Exact { lowest: 0, ..exact };
    assert_eq!(
        defaults::Exact::decode(&zeroed.encode_to_vec())
            .unwrap()
            .lowest,
        0
    );
}

#[test]
fn a_missing_required_field_is_named_by_its_path() {
    let service = load::<Service>(SERVICE).unwrap().encode_to_vec();
    let backend = Backend {
        name: "a".into(),
        ..Backend::default()
    }
    .encode_to_vec();
    assert_eq!(
        refusal::<Service>(&[]),
        "Field 'name': required field is missing"
    );
    let bytes = [service.clone(), field(5, &backend), field(5, &[])].concat();
    assert_eq!(
        refusal::<Service>(&bytes),
        "Field 'backends[1].name': required field is missing"
    );
    // Only the sum of a message's parts need be whole.
    assert!(Service::decode(&[field(2, &[]), service].concat()).is_ok());
}

#[test]
fn unknown_fields_and_enum_numbers_are_skipped_unless_strict() {
    let unknown = [
        0xf8, 0x07, 1, 0xfa, 0x07, 1, 0, 0xfb, 0x07, 0x08, 1, 0xfc, 0x07, 0x18, 5,
    ];
    assert_eq!(
        Scalars::decode(&unknown).unwrap(),
        Scalars {
            f_int32: 5,
            ..Scalars::default()
        }
    );
    assert_eq!(
        Scalars::decode_strict(&unknown).unwrap_err().to_string(),
        "the schema has no field 127"
    );

    let newer = [
        load::<Service>(SERVICE).unwrap().encode_to_vec(),
        vec![0x18, 9],
    ]
    .concat();
    assert_eq!(Service::decode(&newer).unwrap().level, Level::Info);
    assert_eq!(
        Service::decode_strict(&newer).unwrap_err().to_string(),
        "Field 'level': the enum has no value 9"
    );
    assert_eq!(
        Lists::decode(&[0x32, 3, 1, 9, 0]).unwrap().colors,
        [Color::Red, Color::Unspecified]
    );
    assert_eq!(Choice::decode(&[0x30, 9]).unwrap().pick, None);
    assert_eq!(rules::Ruled::decode(&[0x50, 9]).unwrap().speed, None);
}

#[test]
fn bad_input_says_what_is_wrong_and_where() {
    let overlong = [[0x20].as_slice(), &[0xff; 10], &[1]].concat();
    let cases: [(&[u8], &str); 7] = [
        (
            &[0x72, 5, b'a'],
            "Field 'f_string': the input ends in the middle of a value",
        ),
        (
            &[0x7a, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f],
            "Field 'f_bytes': the input ends in the middle of a value",
        ),
        (
            &overlong,
            "Field 'f_int64': a varint is longer than 64 bits",
        ),
        (
            &[0x72, 1, 0xff],
            "Field 'f_string': the string is not UTF-8",
        ),
        (
            &[0x70, 1],
            "Field 'f_string': expected the wire type Delimited, found Varint",
        ),
        (&[0], "a tag has no valid field number"),
        (&[0x0c], "field 1 has an invalid wire type"),
    ];
    for (bytes, expected) in cases {
        assert_eq!(refusal::<Scalars>(bytes), expected);
    }
    let opposed_signs = field(
        1,
        &[
            0x08, 1, 0x10, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 1,
        ],
    );
    assert_eq!(
        refusal::<kinds::WellKnown>(&opposed_signs),
        "Field 'duration': this is not a valid Duration"
    );
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth| (0..depth).fold(Vec::new(), |inner, _| field(1, &inner));
    assert!(matches!(
        Chain::decode(&nested(100)).unwrap().kind,
        Some(chain::Kind::Next(_))
    ));
    for error in [
        Chain::decode(&nested(101)).unwrap_err(),
        Chain::decode(&[0x7b; 100_000]).unwrap_err(),
    ] {
        assert_eq!(error.problems().next().unwrap().kind(), ProblemKind::Limit);
    }
}

#[test]
fn a_stream_gives_its_messages_and_then_one_error() {
    let values = samples::<Everything>(20);
    let mut stream = Vec::new();
    for value in &values {
        value.write_delimited(&mut stream).unwrap();
    }
    assert_eq!(
        Everything::read_delimited(stream.as_slice())
            .collect::<shark::Result<Vec<_>>>()
            .unwrap(),
        values
    );

    let cut: Vec<_> = Everything::read_delimited(&stream[..stream.len() - 1]).collect();
    assert_eq!(cut.len(), 20);
    assert_eq!(
        cut[19].as_ref().unwrap_err().to_string(),
        "the stream ends in the middle of a message"
    );

    let endless = [0xff, 0xff, 0xff, 0xff, 0x7f].chain(io::repeat(0));
    let error = Everything::read_delimited(endless)
        .max_size(100)
        .next()
        .unwrap()
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "a message of 34359738367 bytes is larger than the size limit of 100"
    );
}

#[test]
fn an_any_unpacks_after_a_journey() {
    let pool = rules::Pool { min: 1, max: 2 };
    let from_toml: kinds::FreeForm =
        load("any = { '@type' = 'x/rules.Pool', min = 1, max = 2 }").unwrap();
    let arrived = kinds::FreeForm::decode(&from_toml.encode_to_vec()).unwrap();
    assert_eq!(arrived.any.unwrap().unpack::<rules::Pool>().unwrap(), pool);

    let packed = kinds::FreeForm {
        any: Some(Any::pack(&pool).unwrap()),
        ..kinds::FreeForm::default()
    };
    let arrived = kinds::FreeForm::decode(&packed.encode_to_vec()).unwrap();
    assert_eq!(
        arrived.any.as_ref().unwrap().bytes(),
        Some([0x08, 1, 0x10, 2].as_slice())
    );
    assert_eq!(
        load::<kinds::FreeForm>(&arrived.serialize_to_string().unwrap()).unwrap(),
        arrived
    );
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkWire)]
struct ByHand<T> {
    #[wire(1)]
    port: NonZeroU16,
    #[wire(2)]
    #[serde(default)]
    peers: BTreeSet<SocketAddr>,
    #[wire(3, key = zigzag)]
    by_offset: HashMap<i8, T>,
    #[wire(4)]
    token: Option<Secret<String>>,
    #[serde(skip)]
    cache: u8,
}

#[test]
fn a_hand_written_struct_travels_and_its_narrow_numbers_do_not_wrap() {
    let value = ByHand {
        port: NonZeroU16::MAX,
        peers: ["[::1]:80".parse().unwrap()].into(),
        by_offset: [(-128, Duration::new(1, 5))].into(),
        token: Some(Secret::new("hush".into())),
        cache: 0,
    };
    assert_eq!(ByHand::decode(&value.encode_to_vec()).unwrap(), value);
    assert_eq!(
        refusal::<ByHand<bool>>(&[0x08, 0x80, 0x80, 0x04]),
        "Field 'port': the value is out of range for u16"
    );
    assert_eq!(
        refusal::<ByHand<bool>>(&[0x08, 0]),
        "Field 'port': the value must not be 0"
    );
}
