//! Protobuf bytes.

use prost::Message;
use shark::SharkWire;

use super::Judge;
use super::config::gateway;
use crate::bench::Gateway;
use crate::mirror;

pub fn run(judge: &Judge<'_>) {
    judge.at_each_size("protobuf encode / prost", |size| {
        let ours = gateway(size);
        let peer = mirror::Gateway::decode(ours.encode_to_vec().as_slice()).unwrap();
        assert!(ours.encode_to_vec() == peer.encode_to_vec());
        judge.versus(|| ours.encode_to_vec(), || peer.encode_to_vec())
    });
    judge.at_each_size("protobuf decode / prost", |size| {
        let bytes = gateway(size).encode_to_vec();
        let (ours, peer) = (
            || Gateway::decode(&bytes).unwrap(),
            || mirror::Gateway::decode(bytes.as_slice()).unwrap(),
        );
        assert!(ours().encode_to_vec() == peer().encode_to_vec());
        judge.versus(ours, peer)
    });
}
