use shark::types::{Any, Bytes, Duration, Timestamp, Value};
use shark_e2e::db::mariadb::Connection;
use shark_e2e::kinds::{FreeForm, Scalars, WellKnown};

use crate::support::{load, problems, transcript};

#[test]
fn durations_read_units_and_write_seconds() {
    for (text, written) in [
        ("1h30m", "5400s"),
        ("250ms", "0.250s"),
        ("1.5s", "1.500s"),
        ("7d", "604800s"),
        ("-0.000001s", "-0.000001s"),
        ("1ns", "0.000000001s"),
        ("315576000000.999999999s", "315576000000.999999999s"),
    ] {
        assert_eq!(text.parse::<Duration>().unwrap().to_string(), written);
    }
    for text in [
        "",
        "30",
        "1,500ms",
        "1mo",
        "1y",
        "1M",
        "315576000001s",
        "0.0000000001s",
        "s",
    ] {
        assert!(text.parse::<Duration>().is_err(), "{text}");
    }
    assert!(std::time::Duration::try_from(Duration::from_millis(-1)).is_err());
    assert!(Duration::try_from(std::time::Duration::MAX).is_err());
}

#[test]
fn timestamps_read_datetimes_and_strings() {
    for text in [
        "2030-01-02T05:04:05+02:00",
        "'2030-01-02T03:04:05Z'",
        "2030-01-02 03:04:05z",
    ] {
        let text = format!("timestamp = {text}");
        assert_eq!(
            load::<WellKnown>(&text).unwrap().timestamp,
            Some(Timestamp::new(1_893_553_445, 0))
        );
        assert_eq!(
            shark::toml::from_str::<WellKnown>(&text).unwrap().timestamp,
            Some(Timestamp::new(1_893_553_445, 0))
        );
    }
    for text in [
        "0001-01-01T00:00:00Z",
        "9999-12-31T23:59:59.999999999Z",
        "1969-12-31T23:59:59.250Z",
    ] {
        assert_eq!(text.parse::<Timestamp>().unwrap().to_string(), text);
    }
    let before_epoch = Timestamp::new(-1, 250_000_000);
    assert_eq!(
        Timestamp::try_from(std::time::SystemTime::try_from(before_epoch).unwrap()),
        Ok(before_epoch)
    );
}

#[test]
fn bytes_read_either_alphabet() {
    for text in ["+/8=", "+/8", "-_8", "-_8="] {
        assert_eq!(text.parse(), Ok(Bytes::from(b"\xfb\xff")));
    }
}

#[test]
fn bad_values_say_what_a_good_one_is() {
    let inputs = [
        "duration = 30",
        "duration = '30'",
        "duration = '1,500ms'",
        "duration = '1 month'",
        "timestamp = 2030-01-02",
        "timestamp = 2030-01-02T03:04:05",
        "timestamp = '0000-01-01T00:00:00Z'",
        "timestamp = 1893553445",
        "bytes = 'not base64!'",
        "mask = 'a, b'",
        "empty = { a = 1 }",
    ];
    insta::assert_snapshot!(transcript(&inputs, problems::<WellKnown>));
}

#[test]
fn free_form_values_keep_every_digit() {
    let free = load::<FreeForm>("list = [18446744073709551615, 1.0, 2030-01-02]").unwrap();
    let expected = [
        Value::Integer(u64::MAX.into()),
        Value::Float(1.0),
        Value::String("2030-01-02".into()),
    ];
    assert_eq!(format!("{:?}", free.list.unwrap()), format!("{expected:?}"));
}

#[test]
fn any_unpacks_only_as_the_type_it_names() {
    let any = |keys: &str| {
        load::<FreeForm>(&format!(
            "[any]\n'@type' = 'x.example/db.mariadb.Connection'\n{keys}"
        ))
        .unwrap()
        .any
        .unwrap()
    };
    let connection: Connection = any("host = 'h'\nport = '3307'\nmaxConns = 2")
        .unpack()
        .unwrap();
    assert_eq!((connection.port, connection.max_conns), (3307, 2));
    assert_eq!(Any::pack(&connection).unwrap().unpack(), Ok(connection));

    assert_eq!(
        any("host = 'h'\nport = 80")
            .unpack::<Connection>()
            .unwrap_err()
            .to_string(),
        "Field 'port': value 80 must be >= 1024"
    );
    assert_eq!(
        any("").unpack::<Scalars>().unwrap_err().to_string(),
        "\"@type\" names db.mariadb.Connection, not kinds.Scalars"
    );
    assert!(
        problems::<FreeForm>("[any]\nhost = 'h'")
            .starts_with("app.toml:1:1: Field 'any.\"@type\"': required key is missing")
    );
}
