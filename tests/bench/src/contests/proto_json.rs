//! Protobuf's canonical JSON.

use prost::Message;
use shark::{SharkWire, proto_json};

use super::Judge;
use super::config::gateway;
use crate::bench::Gateway;

#[allow(clippy::all, dead_code)]
mod pbjson_types {
    include!(concat!(env!("OUT_DIR"), "/bench.rs"));
    include!(concat!(env!("OUT_DIR"), "/bench.serde.rs"));
}

pub fn run(judge: &Judge<'_>) {
    judge.at_each_size("`proto_json::to_string` / pbjson", |size| {
        let value = gateway(size);
        let mirrored = pbjson_types::Gateway::decode(value.encode_to_vec().as_slice()).unwrap();
        let (ours, peer) = (
            || proto_json::to_string(&value).unwrap(),
            || serde_json::to_string(&mirrored).unwrap(),
        );
        assert!(ours() == peer());
        judge.versus(ours, peer)
    });
    judge.at_each_size("`proto_json::from_str` / pbjson", |size| {
        let json = proto_json::to_string(&gateway(size)).unwrap();
        let ours = || proto_json::from_str::<Gateway>(&json).unwrap();
        let peer = || serde_json::from_str::<pbjson_types::Gateway>(&json).unwrap();
        assert!(ours().encode_to_vec() == peer().encode_to_vec());
        judge.versus(ours, peer)
    });
}
