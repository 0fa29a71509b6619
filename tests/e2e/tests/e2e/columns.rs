//! Structs as Arrow columns and Parquet files.

use std::collections::BTreeMap;
use std::sync::Arc;

use shark::arrow::array::{
    Array, ArrayRef, AsArray, DictionaryArray, Float64Array, Int32Array, Int64Array,
    LargeStringArray, RecordBatch, StringArray, StringViewArray, StructArray,
    TimestampMillisecondArray,
};
use shark::arrow::datatypes::{Int8Type, TimeUnit, UInt16Type};
use shark::columns::{ParquetReader, ParquetWriter};
use shark::types::{Duration, Timestamp};
use shark::{Deserialize, Secret, Serialize, SharkColumns, SharkConfig};
use shark_e2e::awkward::rows;
use shark_e2e::kinds::{self, Color, Flat};
use shark_e2e::my::app::Service;

use crate::support::load;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, SharkConfig, SharkColumns)]
struct Host {
    #[serde(alias = "hostname")]
    name: String,
    port: u16,
    color: Option<Color>,
    seen: Option<Timestamp>,
    #[serde(default = "three")]
    retries: Option<u8>,
}

fn three() -> Option<u8> {
    Some(3)
}

fn batch<const N: usize>(columns: [(&str, ArrayRef); N]) -> RecordBatch {
    RecordBatch::try_from_iter(columns).unwrap()
}

fn texts(values: &[&str]) -> ArrayRef {
    Arc::new(StringArray::from_iter_values(values))
}

fn integers(values: &[i64]) -> ArrayRef {
    Arc::new(Int64Array::from(values.to_vec()))
}

#[test]
fn every_type_reads_back_equal_whole_or_sliced() {
    let values = rows::<Flat>(100);
    let batch = Flat::to_record_batch(&values).unwrap();
    batch
        .columns()
        .iter()
        .for_each(|column| column.to_data().validate_full().unwrap());
    assert_eq!(values.len(), 100);
    assert_eq!(Flat::from_record_batch(&batch).unwrap(), values);
    assert_eq!(
        Flat::from_record_batch(&batch.slice(37, 20)).unwrap(),
        values[37..57]
    );
    assert_eq!(
        Flat::from_record_batch(&Flat::to_record_batch(&[]).unwrap()).unwrap(),
        []
    );
}

#[test]
fn a_free_form_value_is_json() {
    let value: kinds::FreeForm =
        load("table = { a = [1, 0.5, 'x'] }\nany = { '@type' = 'x/y.Z', n = 1 }").unwrap();
    let batch = kinds::FreeForm::to_record_batch(std::slice::from_ref(&value)).unwrap();
    assert_eq!(
        batch["any"].as_string::<i32>().value(0),
        r#"{"@type":"x/y.Z","n":1}"#
    );
    assert_eq!(kinds::FreeForm::from_record_batch(&batch).unwrap(), [value]);
}

#[test]
fn the_schema_has_natural_types_and_docs() {
    let schema = Service::arrow_schema().unwrap();
    let line = |field: &shark::arrow::datatypes::FieldRef| {
        let null = if field.is_nullable() { "?" } else { "" };
        format!(
            "{}{null}: {} {:?}\n",
            field.name(),
            field.data_type(),
            field.metadata().get("doc")
        )
    };
    insta::assert_snapshot!(schema.fields().iter().map(line).collect::<String>());
}

#[test]
fn what_a_column_cannot_hold_is_refused() {
    assert_eq!(
        kinds::Menu::arrow_schema().unwrap_err().to_string(),
        "Field 'items': Menu is recursive, and Arrow has no recursive types"
    );
    assert!(kinds::Chain::to_record_batch(&[]).is_err());
    let ages = kinds::WellKnown {
        duration: Some(Duration::new(1 << 34, 0)),
        ..kinds::WellKnown::default()
    };
    let error = kinds::WellKnown::to_record_batch(&[ages]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "Field 'duration': a column of nanoseconds holds durations of up to 292 years"
    );
}

#[test]
fn a_view_shares_the_memory_of_its_batch() {
    let host = Host {
        name: "a".into(),
        port: 80,
        color: None,
        seen: None,
        retries: None,
    };
    let batch = Host::to_record_batch(&[host.clone(), Host { port: 81, ..host }]).unwrap();
    let columns = Host::columns(&batch).unwrap();
    assert_eq!(
        columns.port.values().as_ptr(),
        batch["port"].as_primitive::<UInt16Type>().values().as_ptr()
    );
    assert_eq!(
        columns.name.values().as_ptr(),
        batch["name"].as_string::<i32>().values().as_ptr()
    );
    assert_eq!(shark::arrow::compute::sum(&columns.port), Some(161));
    assert_eq!(Host::from_record_batch(&batch).unwrap()[0].retries, None);

    let values = rows::<kinds::Lists>(10);
    let lists = kinds::Lists::columns(&kinds::Lists::to_record_batch(&values).unwrap()).unwrap();
    assert_eq!(
        lists.tables.items().f_int32.len(),
        values.iter().map(|value| value.tables.len()).sum::<usize>()
    );
}

#[test]
fn batches_from_other_writers_load() {
    let seen = Some(Timestamp::new(1, 500_000_000));
    let expected = [Host {
        name: "a".into(),
        port: 80,
        color: Some(Color::Red),
        seen,
        retries: Some(3),
    }];
    let names: [ArrayRef; 3] = [
        Arc::new(LargeStringArray::from(vec!["a"])),
        Arc::new(StringViewArray::from(vec!["a"])),
        Arc::new(DictionaryArray::<Int8Type>::from_iter(["a"])),
    ];
    for name in names {
        let seen = Arc::new(TimestampMillisecondArray::from(vec![1500]).with_timezone("+02:00"));
        let columns = [
            ("extra", texts(&["x"])),
            ("seen", seen),
            ("color", texts(&["COLOR_RED"])),
            ("port", integers(&[80])),
            ("hostname", name),
        ];
        assert_eq!(Host::from_record_batch(&batch(columns)).unwrap(), expected);
    }
}

#[test]
fn what_a_null_struct_covers_is_no_value() {
    let fields = batch([
        ("color", texts(&["", "COLOR_RED"])),
        ("f_int32", integers(&[i64::MAX, 2])),
    ]);
    let scalars = StructArray::new(
        fields.schema().fields().clone(),
        fields.columns().to_vec(),
        Some(vec![false, true].into()),
    );
    let batch = batch([("scalars", Arc::new(scalars))]);
    let read: Vec<_> = Flat::from_record_batch(&batch)
        .unwrap()
        .into_iter()
        .map(|flat| flat.scalars)
        .collect();
    assert_eq!(
        read,
        [
            None,
            Some(kinds::Scalars {
                color: Color::Red,
                f_int32: 2,
                ..kinds::Scalars::default()
            })
        ]
    );
    assert_eq!(
        shark::arrow::compute::min(&Flat::columns(&batch).unwrap().scalars.f_int32),
        Some(2)
    );
}

#[test]
fn a_mismatch_names_its_column() {
    let name = || ("name", texts(&["a"]));
    let port = || ("port", integers(&[80]));
    let batches = [
        batch([name()]),
        batch([name(), ("port", texts(&["80"]))]),
        batch([name(), ("port", integers(&[65_536]))]),
        batch([name(), ("port", Arc::new(Float64Array::from(vec![80.5])))]),
        batch([name(), ("port", Arc::new(Int32Array::from(vec![None])))]),
        batch([name(), port(), ("color", texts(&["RED"]))]),
        batch([name(), port(), ("hostname", texts(&["b"]))]),
    ];
    let both = batch([("number", integers(&[1])), ("text", texts(&["a"]))]);
    let errors = batches
        .iter()
        .map(|batch| Host::from_record_batch(batch).unwrap_err());
    let errors = errors.chain(kinds::Choice::from_record_batch(&both).err());
    insta::assert_snapshot!(errors.map(|error| format!("{error}\n")).collect::<String>());
}

#[test]
fn a_bad_secret_is_not_quoted() {
    #[derive(Debug, SharkColumns)]

    struct Vault {
        colors: Secret<BTreeMap<String, Color>>,
    }
    #[derive(SharkColumns)]
    struct Plain {
        colors: BTreeMap<String, String>,
    }
    let batch = Plain::to_record_batch(&[Plain {
        colors: [("a".into(), "hunter2".into())].into(),
    }])
    .unwrap();
    assert_eq!(
        Vault::from_record_batch(&batch).unwrap_err().to_string(),
        "Field 'colors': a secret value is not valid"
    );
}

#[test]
fn parquet_is_written_and_read_in_batches() {
    let values = rows::<Flat>(50);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("flat.parquet");
    let mut writer = ParquetWriter::create(&path).unwrap();
    (0..200).for_each(|_| writer.write(&values).unwrap());
    writer.finish().unwrap();

    let sizes: Vec<_> = ParquetReader::<Flat>::open(&path)
        .unwrap()
        .batches()
        .map(|batch| batch.unwrap().num_rows())
        .collect();
    assert_eq!(sizes, [8192, 1808]);
    assert!(
        ParquetReader::<Flat>::open(&path)
            .unwrap()
            .rows()
            .map(Result::unwrap)
            .eq(values.into_iter().cycle().take(10_000))
    );
    assert_eq!(
        ParquetReader::<Host>::open(&path)
            .unwrap_err()
            .problems()
            .next()
            .unwrap()
            .path(),
        "name"
    );
}

#[test]
fn a_damaged_parquet_file_is_an_error() {
    let mut writer = ParquetWriter::new(Vec::new()).unwrap();
    writer.write(&rows::<kinds::Scalars>(5)).unwrap();
    let whole = writer.finish().unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    let read = |bytes: &[u8]| {
        std::fs::write(&file, bytes).unwrap();
        ParquetReader::<kinds::Scalars>::open(&file)?
            .rows()
            .collect::<shark::Result<Vec<_>>>()
    };
    assert_eq!(read(&whole).unwrap().len(), 5);
    assert!(
        read(&whole[..whole.len() - 1])
            .unwrap_err()
            .to_string()
            .contains("cannot read the Parquet file")
    );
    let damage = |at: usize| read(&[&whole[..at], &[!whole[at]], &whole[at + 1..]].concat());
    assert!(
        (0..whole.len())
            .step_by(13)
            .filter(|&at| damage(at).is_err())
            .count()
            > 50
    );
}

#[test]
fn a_column_of_plain_numbers_is_durations_in_the_unit_that_is_told() {
    #[derive(Debug, PartialEq, SharkColumns)]
    struct Job {
        wait: Duration,
    }
    #[derive(SharkColumns)]
    struct Copied {
        wait: i64,
    }
    let thirty_seconds = [Job {
        wait: Duration::from_secs(30),
    }];
    let numbers = batch([("wait", integers(&[30_000_000]))]);
    let told = Job::with_duration_unit(&numbers, TimeUnit::Microsecond).unwrap();
    assert_eq!(Job::from_record_batch(&told).unwrap(), thirty_seconds);
    assert_eq!(
        Job::from_record_batch(&numbers).unwrap(),
        [Job {
            wait: Duration::from_millis(30)
        }]
    );
    assert!(
        Job::with_duration_unit(&batch([("wait", integers(&[i64::MAX]))]), TimeUnit::Second)
            .is_err()
    );

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("jobs.parquet");
    let mut writer = ParquetWriter::<Copied, _>::create(&file).unwrap();
    writer.write(&[Copied { wait: 30_000_000 }]).unwrap();
    writer.finish().unwrap();
    let reader = || {
        ParquetReader::<Job>::open(&file)
            .unwrap()
            .duration_unit(TimeUnit::Microsecond)
    };
    assert_eq!(
        reader().rows().map(Result::unwrap).collect::<Vec<_>>(),
        thirty_seconds
    );
    assert_eq!(
        Job::from_record_batch(&reader().batches().next().unwrap().unwrap()).unwrap(),
        thirty_seconds
    );
}
