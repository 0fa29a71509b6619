fn main() -> Result<(), shark_gen::Error> {
    shark_gen::Generator::new()
        .file("../e2e/proto/kinds.proto")
        .file("../e2e/proto/app.proto")
        .wire(true)
        .run()
}
