use shark_derive::{SharkColumns, SharkWire};

#[derive(SharkWire)]
struct Numbers {
    none: u32,
    #[wire(0)]
    zero: u32,
    #[wire(19000)]
    reserved: u32,
    #[wire(1)]
    first: u32,
    #[wire(1)]
    again: u32,
    #[wire(2, zagzig)]
    misspelt: i32,
}

#[derive(SharkWire)]
enum Members {
    #[wire(1)]
    Pair(u32, u32),
}

#[derive(SharkColumns)]
struct Unnamed(u32, u32);

fn main() {}
