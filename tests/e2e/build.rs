fn main() -> Result<(), shark_gen::Error> {
    let schemas = ["app", "defaults", "docs", "kinds", "names", "no_package", "rules"];
    shark_gen::compile(schemas.map(|name| format!("proto/{name}.proto")))
}
