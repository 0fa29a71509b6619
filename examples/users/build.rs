fn main() -> Result<(), shark_gen::Error> {
    shark_gen::Generator::new()
        .file("proto/users.proto")
        .services(true)
        .run()
}
