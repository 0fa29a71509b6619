#[cfg(feature = "peers")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    shark_gen::Generator::new()
        .file("proto/bench.proto")
        .services(true)
        .columns(true)
        .run()?;

    // The same schema, as prost and pbjson generate it.
    let mut compiler = protox::Compiler::new(["proto", "../../shark-gen/proto"])?;
    compiler.include_imports(true).open_file("bench.proto")?;
    prost_build::Config::new()
        .btree_map(["."])
        .compile_fds(compiler.file_descriptor_set())?;
    let descriptors = compiler.encode_file_descriptor_set();
    Ok(pbjson_build::Builder::new()
        .register_descriptors(&descriptors)?
        .btree_map(["."])
        .build(&[".bench"])?)
}

#[cfg(not(feature = "peers"))]
fn main() {}
