//! Each folder beside this one holds what a release wrote: its generated code, and one record as
//! TOML, protobuf and Parquet. Add a folder for a release that writes anything differently, and
//! never change an old one.

#![deny(warnings)]

#[path = "../v0_1/mod.rs"]
pub mod v0_1;
#[path = "../v0_2/mod.rs"]
#[allow(clippy::derivable_impls)]
pub mod v0_2;

#[cfg(test)]
mod exports;
#[cfg(test)]
mod second_release;

#[cfg(test)]
mod tests {
    use shark::columns::ParquetReader;
    use shark::types::{Any, Duration, Empty, Timestamp, Value};
    use shark::{Secret, SharkConfig, SharkWire};

    use super::v0_1::stored::{ArchiveClient, Level, Record, record};

    fn expected() -> Record {
        let part = record::Part {
            tags: vec!["a".into(), "\"é\"\n".into()],
        };
        let extra = [
            ("exact".into(), Value::Integer((1 << 53) + 1)),
            ("list".into(), Value::List(vec![Value::Float(0.5)])),
        ];
        Record {
            name: "first".into(),
            large: u64::MAX,
            ratio: Some(0.1),
            level: Level::High,
            key: Some(Secret::new(vec![0, 255].into())),
            wait: Some(Duration::new(90, 500_000_000)),
            since: Some(Timestamp::new(-1, 1)),
            offsets: vec![-1, 300],
            parts: [(-5, part.clone())].into(),
            extra: Some(extra.into()),
            plugin: Some(Any::new(
                "type.googleapis.com/stored.Record.Part",
                [("tags".into(), Value::List(vec![]))].into(),
            )),
            flag: Some(Empty {}),
            place: Some(record::Place::Part(part)),
        }
    }

    #[test]
    fn what_0_1_wrote_loads_whole() {
        assert_eq!(Record::parse_toml_file("v0_1/record.toml"), Ok(expected()));
        assert_eq!(
            Record::decode_strict(include_bytes!("../v0_1/record.binpb")),
            Ok(expected())
        );
        assert_eq!(
            ParquetReader::open("v0_1/record.parquet")
                .unwrap()
                .rows()
                .collect::<Vec<_>>(),
            [Ok(expected())]
        );
        assert!(ArchiveClient::descriptor().methods()[1].is_server_streaming());
    }
}
