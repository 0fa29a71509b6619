//! Which rule `shark openapi` gives for a path. tests/interop holds the document against the server.

use crate::support::Shell;

const TREES: &str = r#"
syntax = "proto3";
import "google/api/annotations.proto";
service Trees {
  rpc Get(Place) returns (Place) { option (google.api.http).get = "/v1/{name=trees/*/**}"; }
  rpc List(Place) returns (Place) { option (google.api.http).get = "/v1/{name=trees/*/**}/{kind}"; }
  rpc Drop(Place) returns (Place) { option (google.api.http).delete = "/v1/{name=trees/*/trees/*}"; }
}
message Place { string name = 1; string kind = 2; }
"#;

#[test]
fn a_path_leads_to_the_method_that_the_server_would_run() {
    let shell = Shell::new();
    shell.write("trees.proto", TREES);
    let output = shell.pipe("openapi trees.proto", "");
    let document: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let id = |path: &str, verb: &str| document["paths"][path][verb]["operationId"].as_str();
    assert_eq!(id("/v1/trees/{treesId}", "get"), Some("Trees.Get"));
    assert_eq!(
        id("/v1/trees/{treesId}/{name}/{kind}", "get"),
        Some("Trees.List")
    );
    assert_eq!(
        id("/v1/trees/{treesId}/trees/{treesId2}", "delete"),
        Some("Trees.Drop")
    );
    assert_eq!(
        String::from_utf8_lossy(&output.stderr),
        "warning: GET /v1/{name=trees/*/**}/{kind} and GET /v1/{name=trees/*/**} can match one path, \
         which then goes to Trees.List and not to Trees.Get\n"
    );
}
