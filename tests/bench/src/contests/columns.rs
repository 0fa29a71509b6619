//! A million rows as Arrow columns.

use std::cell::LazyCell;
use std::sync::Arc;

use shark::arrow::array::{
    ArrayRef, BooleanBuilder, Float64Builder, Int32Builder, Int64Builder, RecordBatch,
    StringBuilder, UInt32Builder,
};
use shark::{SharkColumns, SharkConfig};

use super::Judge;
use crate::bench::Sample;
use crate::inputs;

pub fn run(judge: &Judge<'_>) {
    let rows = LazyCell::new(|| inputs::samples(1_000_000));
    let to_arrow = || Sample::to_record_batch(&rows).unwrap();
    let batch = LazyCell::new(to_arrow);
    judge.once("1M rows to Arrow / serde_arrow", || {
        let schema = batch.schema();
        let peer = || serde_arrow::to_record_batch(schema.fields(), &*rows).unwrap();
        assert!(peer().columns() == batch.columns());
        judge.versus(to_arrow, peer)
    });
    judge.once("1M rows to Arrow / hand-written builders", || {
        let peer = || RecordBatch::try_new(batch.schema(), build(&rows)).unwrap();
        assert!(peer() == *batch);
        judge.versus(to_arrow, peer)
    });
    judge.once("1M rows from Arrow / serde_arrow", || {
        let ours = || Sample::from_record_batch(&batch).unwrap();
        let peer = || serde_arrow::from_record_batch::<Vec<Sample>>(&batch).unwrap();
        assert!(ours() == *rows && peer() == *rows);
        judge.versus(ours, peer)
    });
    judge.once("1M rows from Arrow / a hand-written loop", || {
        assert!(read(&batch) == *rows);
        judge.versus(
            || Sample::from_record_batch(&batch).unwrap(),
            || read(&batch),
        )
    });
    judge.once("1M rows' rules as columns / check() row by row", || {
        let ours = || Sample::check_batch(&batch).unwrap();
        let peer = || {
            rows.iter()
                .enumerate()
                .filter_map(|(index, row)| Some((index, row.check().err()?)))
                .collect::<Vec<_>>()
        };
        let found: Vec<_> = ours()
            .bad_rows()
            .map(|(index, error)| (index, error.clone()))
            .collect();
        assert!(found == peer() && found.len() == 100);
        judge.versus(ours, peer)
    });
}

fn read(batch: &RecordBatch) -> Vec<Sample> {
    let columns = Sample::columns(batch).unwrap();
    let row = |row| Sample {
        host: columns.host.value(row).to_owned(),
        port: columns.port.value(row),
        workers: columns.workers.value(row),
        memory: columns.memory.value(row),
        load: columns.load.value(row),
        healthy: columns.healthy.value(row),
    };
    (0..batch.num_rows()).map(row).collect()
}

fn build(rows: &[Sample]) -> Vec<ArrayRef> {
    let count = rows.len();
    let (mut host, mut healthy) = (
        StringBuilder::with_capacity(count, 0),
        BooleanBuilder::with_capacity(count),
    );
    let (mut port, mut workers) = (
        Int32Builder::with_capacity(count),
        UInt32Builder::with_capacity(count),
    );
    let (mut memory, mut load) = (
        Int64Builder::with_capacity(count),
        Float64Builder::with_capacity(count),
    );
    for row in rows {
        host.append_value(&row.host);
        port.append_value(row.port);
        workers.append_value(row.workers);
        memory.append_value(row.memory);
        load.append_value(row.load);
        healthy.append_value(row.healthy);
    }
    vec![
        Arc::new(host.finish()),
        Arc::new(port.finish()),
        Arc::new(workers.finish()),
        Arc::new(memory.finish()),
        Arc::new(load.finish()),
        Arc::new(healthy.finish()),
    ]
}
