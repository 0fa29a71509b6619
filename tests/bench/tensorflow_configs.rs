//! Loads and writes the TensorFlow configs whose paths it is given. `tensorflow_configs.py` builds it.

#![allow(dead_code)]

use std::hint::black_box;
use std::{env, fs};

use object_detection::protos::TrainEvalPipelineConfig as Pipeline;
use shark::{SharkConfig, toml};

shark::include_config!();

mod clock;

fn contest<I, O>(work: &str, inputs: &[I], ours: impl Fn(&I) -> O, peer: impl Fn(&I) -> O) {
    let all = |job: &dyn Fn(&I) -> O| inputs.iter().for_each(|input| drop(black_box(job(input))));
    println!("| {work} | {:.2} |", clock::time_ratio(&mut || all(&ours), &mut || all(&peer)));
}

fn main() {
    let texts: Vec<_> = env::args().skip(1).map(|path| fs::read_to_string(path).unwrap()).collect();
    let load = |text: &String| Pipeline::parse_toml_str(text).unwrap();
    let parse = |text: &String| toml::from_str::<Pipeline>(text).unwrap();
    assert!(texts.iter().all(|text| load(text) == parse(text)));
    contest("load them as TOML | `toml::from_str`", &texts, load, parse);

    let values: Vec<_> = texts.iter().map(load).collect();
    let (write, print) =
        (|value: &Pipeline| value.serialize_to_string().unwrap(), |value: &Pipeline| toml::to_string(value).unwrap());
    assert!(values.iter().all(|value| parse(&write(value)) == parse(&print(value))));
    contest("write them, with banners | `toml::to_string`", &values, write, print);
}
