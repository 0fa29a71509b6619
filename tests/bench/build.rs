fn main() {
    #[cfg(feature = "peers")]
    shark_gen::Generator::new()
        .file("proto/bench.proto")
        .services(true)
        .columns(true)
        .run()
        .expect("the schema is valid");
}
