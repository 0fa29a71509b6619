//! Answers Google's conformance runner, which speaks on the standard streams.

use std::io::{self, Read, Write};

use conformance::conformance_request::Payload;
use conformance::conformance_response::Result as Answer;
use conformance::{ConformanceRequest, ConformanceResponse, TestCategory, WireFormat};
use protobuf_test_messages::{editions, proto2, proto3};
use shark::{Format, Layer, Loadable, Loader, SharkWire, proto_json};

shark::include_config!();

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut input, mut out, mut length) = (io::stdin().lock(), io::stdout().lock(), [0; 4]);
    while input.read_exact(&mut length).is_ok() {
        let mut request = vec![0; u32::from_le_bytes(length) as usize];
        input.read_exact(&mut request)?;
        let result = Some(answer(&ConformanceRequest::decode(&request)?));
        let response = ConformanceResponse { result }.encode_to_vec();
        out.write_all(&u32::try_from(response.len())?.to_le_bytes())?;
        out.write_all(&response)?;
        out.flush()?;
    }
    Ok(())
}

fn answer(request: &ConformanceRequest) -> Answer {
    match request.message_type.trim_start_matches("protobuf_test_messages.") {
        "conformance.FailureSet" => Answer::ProtobufPayload(Default::default()),
        "proto2.TestAllTypesProto2" => echo::<proto2::TestAllTypesProto2>(request),
        "proto3.TestAllTypesProto3" => echo::<proto3::TestAllTypesProto3>(request),
        "editions.proto2.TestAllTypesProto2" => echo::<editions::proto2::TestAllTypesProto2>(request),
        "editions.proto3.TestAllTypesProto3" => echo::<editions::proto3::TestAllTypesProto3>(request),
        "editions.TestAllTypesEdition2023" => echo::<editions::TestAllTypesEdition2023>(request),
        "edition_unstable.TestAllTypesEditionUnstable" => Answer::Skipped("that edition is not released".to_owned()),
        other => Answer::RuntimeError(format!("there is no type {other}")),
    }
}

fn echo<T: SharkWire + Loadable>(request: &ConformanceRequest) -> Answer {
    let is_lenient = request.test_category == TestCategory::JsonIgnoreUnknownParsingTest;
    let read = match &request.payload {
        Some(Payload::ProtobufPayload(bytes)) => T::decode(bytes),
        Some(Payload::JsonPayload(json)) if is_lenient => proto_json::from_str_lenient(json),
        Some(Payload::JsonPayload(json)) => proto_json::from_str(json),
        Some(Payload::TextPayload(text)) => {
            Loader::<T>::new().layer(Layer::text("text", text).format(Format::Textproto)).on_warning(|_| {}).load()
        }
        _ => return Answer::Skipped("that format is Google's own".to_owned()),
    };
    match (read, request.requested_output_format) {
        (Err(error), _) => Answer::ParseError(error.to_string()),
        (Ok(message), WireFormat::Protobuf) => Answer::ProtobufPayload(message.encode_to_vec().into()),
        (Ok(message), WireFormat::Json) => match proto_json::to_string(&message) {
            Ok(json) => Answer::JsonPayload(json),
            Err(error) => Answer::SerializeError(error.to_string()),
        },
        _ => Answer::Skipped("the library does not write the text format".to_owned()),
    }
}
