//! The mapping of `buf.validate` rules. tests/interop holds its verdicts against protovalidate's.

use crate::support::Folder;

/// As much of protovalidate's interface as the schema below uses.
const VALIDATE: &str = r#"
    syntax = "proto2";
    package buf.validate;
    import "google/protobuf/descriptor.proto";
    extend google.protobuf.FieldOptions { optional Field field = 1159; }
    extend google.protobuf.OneofOptions { optional Field oneof = 1159; }
    extend google.protobuf.MessageOptions { optional Field message = 1159; }
    enum Ignore { IGNORE_UNSPECIFIED = 0; IGNORE_IF_ZERO_VALUE = 1; IGNORE_ALWAYS = 3; }
    message Field {
      optional bool required = 1;
      optional Ignore ignore = 2;
      repeated string cel_expression = 3;
      optional Int int32 = 4;
      optional Int enum = 5;
      optional Text string = 6;
      optional List repeated = 7;
    }
    message Int { optional int32 gt = 1; optional int32 lte = 2; repeated int32 not_in = 3; }
    message Text { optional bool email = 1; optional string pattern = 2; optional uint64 max_bytes = 3; }
    message List { optional uint64 min_items = 1; optional Field items = 2; }"#;

const SCHEMA: &str = r#"syntax = "proto3";
import "buf/validate/validate.proto";
enum E { ZERO = 0; ONE = 1; }
message A {
  option (buf.validate.message).cel_expression = "true";
  int32 between = 1 [(buf.validate.field).int32 = { gt: 0, lte: 9 }];
  int32 outside = 2 [(buf.validate.field).int32 = { gt: 9, lte: 0 }];
  string mail = 3 [(buf.validate.field) = { string: { email: true }, ignore: IGNORE_IF_ZERO_VALUE }];
  string never = 4 [(buf.validate.field) = { string: { email: true }, required: true, ignore: IGNORE_ALWAYS }];
  string plain = 5 [(buf.validate.field) = { required: true, string: { max_bytes: 3 }, cel_expression: "true" }];
  optional string present = 6 [(buf.validate.field).required = true];
  E choice = 7 [(buf.validate.field).enum = { not_in: [0, 5] }];
  repeated string digits = 8 [(buf.validate.field).repeated = { min_items: 1, items: { string: { pattern: "^\\d$" } } }];
  oneof kind {
    option (buf.validate.oneof).required = true;
    bool only = 9;
  }
}"#;

#[test]
fn each_rule_is_mapped_or_warned_of() {
    let folder = Folder::with(&[
        ("buf/validate/validate.proto", VALIDATE),
        ("app.proto", SCHEMA),
    ]);
    let generated = folder.generator(&["app.proto"]).generate().unwrap();
    let fields = generated
        .code()
        .split("pub struct A")
        .nth(1)
        .unwrap()
        .split("\n    }")
        .next()
        .unwrap();
    let warnings: Vec<_> = generated
        .warnings()
        .iter()
        .map(|warning| folder.relative(warning))
        .collect();
    insta::assert_snapshot!(format!("struct A{fields}\n}}\n\n{}", warnings.join("\n")));
}
