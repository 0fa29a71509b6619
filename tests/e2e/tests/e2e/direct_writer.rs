//! The writer that skips the tree gives what the printer does.

use proptest::prelude::*;
use shark::__dynamic::tree::to_node;
use shark::__dynamic::{Format, write};
use shark::SharkConfig;
use shark_e2e::awkward::{samples, seeded};
use shark_e2e::kinds;
use shark_e2e::my::app::Service;

use crate::mutation::{full_service, mutate, mutations};

fn written_alike<T: SharkConfig>(value: &T) {
    assert_eq!(
        value.serialize_to_string().unwrap(),
        write(T::schema(), to_node(value).unwrap(), Format::Toml).unwrap()
    );
}

#[test]
fn the_direct_writer_and_the_printer_agree() {
    samples::<kinds::Flat>(200).iter().for_each(written_alike);
    samples::<kinds::Choice>(200).iter().for_each(written_alike);
    samples::<kinds::Menu>(100).iter().for_each(written_alike);
    let service = full_service();
    proptest!(seeded(500), |(mutations in mutations())| Service::parse_toml_str(&mutate(&service, &mutations)).iter().for_each(written_alike));
}
