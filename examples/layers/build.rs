fn main() -> Result<(), shark_gen::Error> {
    shark_gen::compile(["proto/greeter.proto"])
}
