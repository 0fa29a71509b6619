#![no_main]
#![allow(dead_code)]

use shark::{SharkConfig, SharkWire};

shark::include_config!();

/// What decodes must survive its own encoding, strictly and unchanged.
fn probe<T: SharkWire + SharkConfig>(bytes: &[u8]) {
    let _ = T::read_delimited(bytes).count();
    let strict = T::decode_strict(bytes);
    let Ok(value) = T::decode(bytes) else {
        return assert!(strict.is_err());
    };
    let encoded = value.encode_to_vec();
    assert_eq!(T::decode_strict(&encoded).unwrap().encode_to_vec(), encoded);
    let _ = (value.check(), value.serialize_to_string());
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    probe::<kinds::Everything>(bytes);
    probe::<my::app::Service>(bytes);
});
