fn main() -> Result<(), shark_gen::Error> {
    let schemas = [
        "app",
        "defaults",
        "docs",
        "go_flags",
        "kinds",
        "names",
        "no_package",
        "rules",
        "sized",
    ];
    let generator = shark_gen::Generator::new().wire(true).columns(true);
    schemas
        .iter()
        .fold(generator, |generator, name| {
            generator.file(format!("proto/{name}.proto"))
        })
        .run()
}
