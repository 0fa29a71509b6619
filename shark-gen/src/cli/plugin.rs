//! `protoc-gen-shark`

use std::io::{self, IsTerminal, Read, Write};
use std::process::ExitCode;

use prost::Message;
use prost_reflect::prost_types::compiler::code_generator_response::File;

use crate::emit::Settings;
use crate::error::{Error, schema_problem};
use crate::generator::Generated;
use crate::parse::{EDITIONS, Protos};

const USAGE: &str = "\
This is a plugin for protoc and buf. It writes mod.rs, as `shark gen` does.

  protoc --shark_out=src/config --shark_opt=extern=db.mariadb=::common::db::mariadb app.proto";

/// protobuf's `CodeGeneratorRequest`, with the files left encoded.
#[derive(Message)]
struct Request {
    #[prost(string, repeated, tag = "1")]
    file_to_generate: Vec<String>,
    #[prost(string, tag = "2")]
    parameter: String,
    #[prost(bytes = "vec", repeated, tag = "15")]
    proto_file: Vec<Vec<u8>>,
}

/// protobuf's `CodeGeneratorResponse`. prost's has no editions.
#[derive(Message)]
struct Response {
    #[prost(string, optional, tag = "1")]
    error: Option<String>,
    #[prost(uint64, tag = "2")]
    supported_features: u64,
    #[prost(int32, tag = "3")]
    minimum_edition: i32,
    #[prost(int32, tag = "4")]
    maximum_edition: i32,
    #[prost(message, repeated, tag = "15")]
    file: Vec<File>,
}

const PROTO3_OPTIONAL: u64 = 1;
const SUPPORTS_EDITIONS: u64 = 2;

/// Answers one request on the standard streams.
pub fn plugin_main() -> ExitCode {
    if std::env::args_os().len() > 1 || io::stdin().is_terminal() {
        let _ = writeln!(io::stderr(), "{USAGE}");
        return ExitCode::from(2);
    }
    let mut response = Response {
        supported_features: PROTO3_OPTIONAL | SUPPORTS_EDITIONS,
        minimum_edition: EDITIONS[0].1,
        maximum_edition: EDITIONS[EDITIONS.len() - 1].1,
        ..Response::default()
    };
    match generate() {
        Ok(generated) => {
            for warning in generated.warnings() {
                _ = writeln!(io::stderr(), "warning: {warning}");
            }
            response.file.push(File {
                name: Some("mod.rs".to_owned()),
                content: Some(generated.code().to_owned()),
                ..File::default()
            });
        }
        Err(error) => response.error = Some(error.0.to_string()),
    }
    let mut out = io::stdout();
    if out
        .write_all(&response.encode_to_vec())
        .and_then(|()| out.flush())
        .is_ok()
    {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

fn generate() -> Result<Generated, Error> {
    let unreadable =
        |error: &dyn std::fmt::Display| schema_problem(format!("cannot read the request: {error}"));
    let mut bytes = Vec::new();
    io::stdin()
        .read_to_end(&mut bytes)
        .map_err(|error| unreadable(&error))?;
    let request = Request::decode(bytes.as_slice()).map_err(|error| unreadable(&error))?;
    let mut settings = Settings::default();
    for option in request
        .parameter
        .split(',')
        .filter(|option| !option.is_empty())
    {
        match option
            .strip_prefix("extern=")
            .and_then(|mapping| mapping.split_once('='))
        {
            Some((package, path)) => settings.add_extern(package, path),
            None if option == "wire" => settings.wire = true,
            None if option == "columns" => settings.columns = true,
            None if option == "services" => settings.wanted.services = true,
            None if option == "presence" => settings.wanted.presence = true,
            None if option == "cel" => settings.wanted.cel = true,
            None => {
                return Err(schema_problem(format!("unknown option {option}"))
                    .with_fix(
                        "expected wire, columns, services, cel, presence or extern=PACKAGE=PATH",
                    )
                    .into());
            }
        }
    }
    Generated::from_protos(
        &Protos::from_encoded(request.proto_file, request.file_to_generate)?,
        &settings,
    )
}
