fn main() {
    #[cfg(feature = "peers")]
    shark_gen::Generator::new().file("proto/bench.proto").wire(true).columns(true).run().expect("the schema is valid");
}
