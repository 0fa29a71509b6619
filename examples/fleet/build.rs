fn main() -> Result<(), shark_gen::Error> {
    shark_gen::Generator::new()
        .file("proto/host.proto")
        .columns(true)
        .run()
}
