//! The reader of the text format must not panic, and a config that it gives must survive protobuf's bytes.

#![no_main]

use shark::{Format, Layer, Loader, SharkConfig, SharkWire};

shark::include_config!();

fn read<T: SharkConfig + SharkWire>(text: &str) {
    let loader = Loader::<T>::new().layer(Layer::text("input", text).format(Format::Textproto));
    match loader.on_warning(|_| {}).load() {
        Ok(config) => {
            let bytes = config.encode_to_vec();
            assert_eq!(T::decode(&bytes).unwrap().encode_to_vec(), bytes);
        }
        Err(error) => assert!(!error.report().is_empty()),
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    read::<kinds::Everything>(text);
    // This one has rules and secrets.
    read::<my::app::Service>(text);
});
