//! Appends protobuf's primitives to a buffer.

use super::decoder::WireType;

#[inline]
pub fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

#[inline]
pub fn put_tag(out: &mut Vec<u8>, number: u32, wire_type: WireType) {
    put_varint(out, u64::from(number) << 3 | wire_type as u64);
}

#[inline]
pub fn put_bytes(out: &mut Vec<u8>, number: u32, bytes: &[u8]) {
    put_tag(out, number, WireType::Delimited);
    put_varint(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Writes `body` after its length, in one pass: most lengths fit the byte that is left for them,
/// and moving the rare long body costs less than measuring every one first.
#[inline]
pub fn put_delimited(out: &mut Vec<u8>, body: impl FnOnce(&mut Vec<u8>)) {
    let start = begin_delimited(out);
    body(out);
    end_delimited(out, start);
}

#[inline]
pub fn begin_delimited(out: &mut Vec<u8>) -> usize {
    out.push(0);
    out.len() - 1
}

#[inline]
pub fn end_delimited(out: &mut Vec<u8>, start: usize) {
    match out.len() - start - 1 {
        length @ ..0x80 => out[start] = length as u8,
        length => widen_length(out, start, length),
    }
}

fn widen_length(out: &mut Vec<u8>, start: usize, length: usize) {
    let end = out.len();
    put_varint(out, length as u64);
    let mut prefix = [0; 10];
    let prefix = &mut prefix[..out.len() - end];
    prefix.copy_from_slice(&out[end..]);
    out.pop();
    out.copy_within(start + 1..end, start + prefix.len());
    out[start..start + prefix.len()].copy_from_slice(prefix);
}
