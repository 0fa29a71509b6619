//! Reads the TensorFlow configs whose paths it is given, in text format. `text_format.py` builds it.

#![allow(dead_code)]

use std::hint::black_box;
use std::time::Instant;
use std::{env, fs};

use object_detection::protos::TrainEvalPipelineConfig as Pipeline;
use prost_reflect::prost::Message;
use prost_reflect::{DescriptorPool, DynamicMessage};
use shark::{Format, Layer, Loader, SharkConfig, SharkWire};

shark::include_config!();

mod clock;

const ROUNDS: u32 = 100;

fn main() {
    let texts: Vec<_> = env::args().skip(1).map(|path| fs::read_to_string(path).unwrap()).collect();
    let pool = DescriptorPool::decode(fs::read("set.binpb").unwrap().as_slice()).unwrap();
    let descriptor = pool.get_message_by_name(Pipeline::schema().name()).unwrap();
    let ours = |text: &String| {
        let layer = Layer::text("config", text).format(Format::Textproto);
        Loader::<Pipeline>::new().layer(layer).on_warning(|_| {}).load().unwrap()
    };
    let theirs = |text: &String| DynamicMessage::parse_text_format(descriptor.clone(), text).unwrap();
    assert!(texts.iter().all(|text| ours(text) == Pipeline::decode(&theirs(text).encode_to_vec()).unwrap()));

    let mut all_ours = || texts.iter().for_each(|text| drop(black_box(ours(text))));
    let mut all_theirs = || texts.iter().for_each(|text| drop(black_box(theirs(text))));
    let ratio = clock::time_ratio(&mut all_ours, &mut all_theirs);
    let start = Instant::now();
    for _ in 0..ROUNDS {
        all_ours();
    }
    println!("{ratio} {}", (start.elapsed() / ROUNDS).as_secs_f64());
}
