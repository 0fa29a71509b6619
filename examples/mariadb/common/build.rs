fn main() -> Result<(), shark_gen::Error> {
    shark_gen::compile(["proto/mariadb_base.proto"])
}
