//! The derives of [shark](https://docs.rs/shark). Use them through that crate.
//!
//! Each runs in three stages: `input` parses, `valid` checks, and the derive's own module emits.

mod attr;
mod columns;
mod config;
mod input;
mod valid;
mod wire;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

/// A span that points at the user's token and still resolves names as the derive's own do.
fn at(span: proc_macro2::Span) -> proc_macro2::Span {
    proc_macro2::Span::call_site().located_at(span)
}

/// Describes a serde type to Shark, and compiles its rules.
///
/// serde's own attributes decide the keys and which of them are required. Doc comments become
/// banners. The type needs `Deserialize`, and `Serialize` only to be written. Its fields may be of
/// any type that serde reads. It also gets `garde::Validate`, unless it has garde's own attributes.
///
/// | `#[shark(…)]` on a field | |
/// |---|---|
/// | `range(min = , max = )` | Limits a number, duration or timestamp. `gt` and `lt` are open ends. |
/// | `length(min = , max = )` | Counts characters, bytes, items or entries. |
/// | `pattern = "…"`, `prefix = "…"`, `suffix = "…"`, `contains = "…"` | Constrains a string. |
/// | `format = "…"` | `email`, `hostname`, `ip`, `ipv4`, `ipv6`, `cidr`, `host_port`, `uri`, `uuid` and more. |
/// | `allow(…)`, `deny(…)` | Lists strings, enum values, numbers or booleans. |
/// | `unique` | No item of the list repeats. |
/// | `each(…)`, `keys(…)` | Applies rules to items or values, or to a map's keys. |
/// | `outside(…)`, `from_now(…)`, `byte_length(…)`, `excludes = "…"`, `bytes(…)`, `paths(…)` | The rarer rules of protovalidate. |
/// | `cel = "…"` | An expression over `this`. It needs the `cel` feature. Also on a type. `cel(expression = "…", protobuf)` has protovalidate's meaning. |
/// | `custom = path` | Calls a `fn(&T) -> Result<(), impl Display>`. |
/// | `skip_zero` | The rules beside it do not apply to a zero or empty value. |
/// | `skip_default`, `skip_nested` | Nor to the default; the rules inside the type are not run. |
/// | `required` | The `Option` must be `Some`. |
/// | `suggest = path` | Calls a `fn() -> T` for what templates and hints offer for a required key. |
/// | `computed_default` | The default depends on the machine, so no export, template or reference has its value. |
/// | `deprecated`, `deprecated = "why"` | Setting the key gives a warning. Also on a variant. |
/// | `append` | Later layers add to the list. |
/// | `replace` | A later layer's map or table takes the place of the earlier one. |
/// | `env = "NAME"`, `flag(…)` | Names the key's variable and flag. |
/// | `json_name = "…"` | The key's other spelling in JSON and YAML, if it is not lowerCamel. |
/// | `wrapper` | In protobuf the value, or each item, is a message such as `Int32Value`, `Struct` or `ListValue`. |
/// | `group` | Protobuf's text format may call the field by the name of its type. |
/// | `base` | With `#[serde(flatten)]`: the struct dereferences to this field. |
/// | `secret` | The value is hidden as a `Secret<T>` is. Also on a type. |
/// | `opaque` | The field takes whatever serde takes. What else Shark finds in it is a warning. |
/// | `unchecked` | Ends the warning that Shark cannot see into the field's type, which lacks the derive. |
///
/// | `#[shark(…)]` on a type | |
/// |---|---|
/// | `custom = path` | A rule across fields. |
/// | `at_most_one("a", "b")`, `exactly_one(…)` | That many of the keys are set. |
/// | `allow_unknown` | An unknown key in this table is a warning. |
/// | `reserved("old")` | Protobuf's text format passes over these fields, with a warning. |
/// | `name = "…"` | The name that `Any` knows the type by. |
/// | `json_schema` | Implements `schemars::JsonSchema`. It needs the `json-schema` feature. |
/// | `generated` | The generator wrote the type: it is read only from a table, and its defaults may run at any time. |
/// | `as_str` | Gives an enum of names `as_str`, `Display` and `FromStr`. |
#[proc_macro_derive(SharkConfig, attributes(shark, serde))]
pub fn derive_config(input: TokenStream) -> TokenStream {
    let item = parse_macro_input!(input as DeriveInput);
    let checked = input::Input::parse(&item).and_then(valid::check);
    match checked {
        Ok(input) => config::expand(&input).into(),
        Err(error) => config::fallback(&item, error).into(),
    }
}

/// Encodes a struct as a protobuf message, an enum of names as a protobuf enum, and an enum of
/// values as a oneof.
///
/// It needs the feature `wire`.
///
/// Each field has `#[wire(NUMBER)]`. A field that serde would require is required; one with a serde
/// default takes it when absent. An enum's numbers are its discriminants.
///
/// | in `#[wire(…)]` | |
/// |---|---|
/// | `zigzag`, `fixed` | `sint32` or `sint64`; `fixed32`, `fixed64`, `sfixed32` or `sfixed64`. |
/// | `key = zigzag`, `key = fixed` | The same, for a map's keys. |
/// | `unpacked` | Writes a list of numbers with a tag for each, as proto2 does. |
/// | `implicit` | A proto3 field: it is left out when zero, and is zero when absent. |
/// | `defined_only` | An enum number that the type lacks is refused. |
/// | `any_types = PATH` | On the struct: the `&[AnyType]` that its `Any` may hold in JSON. |
/// | `wrapper` | A wrapper type such as `Int32Value`, or a `Struct` or `ListValue`. |
/// | `group` | A proto2 group. |
/// | `oneof` | In place of a number, on an `Option` of an enum whose variants have the numbers. |
#[proc_macro_derive(SharkWire, attributes(wire, shark, serde))]
pub fn derive_wire(input: TokenStream) -> TokenStream {
    let item = parse_macro_input!(input as DeriveInput);
    input::Input::parse(&item)
        .and_then(|input| wire::expand(&input))
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

/// Lays a struct out as Arrow columns, an enum of names as a dictionary, and an enum of values as
/// one column for each variant.
///
/// It needs the feature `arrow`.
///
/// It has no attributes of its own. Columns have serde's names, a flattened field's columns sit
/// beside the others, and doc comments become metadata.
#[proc_macro_derive(SharkColumns, attributes(shark, serde))]
pub fn derive_columns(input: TokenStream) -> TokenStream {
    let item = parse_macro_input!(input as DeriveInput);
    input::Input::parse(&item)
        .and_then(|input| columns::expand(&input))
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}
