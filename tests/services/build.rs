fn main() -> Result<(), shark_gen::Error> {
    let schemas = ["lab", "lab_v2", "names", "shelf", "vault"];
    schemas
        .iter()
        .fold(
            shark_gen::Generator::new().services(true),
            |generator, name| generator.file(format!("proto/{name}.proto")),
        )
        .run()
}
