//! The file's own types. Tables, enums and unions go by name, so that adding one changes no other
//! line.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::rules::Rule;

pub const VERSION_KEY: &str = "shark_schema";
pub const VERSION: u32 = 1;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    pub shark_schema: u32,
    pub root: Type,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub tables: BTreeMap<String, Table>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub enums: BTreeMap<String, Enum>,
    /// The first type of each that fits a value is the value's.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unions: BTreeMap<String, Vec<Type>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    pub name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub doc: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<TableMark>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reserved: Vec<String>,
    pub members: Vec<Member>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TableMark {
    AllowUnknown,
    DenyUnknown,
    TakesList,
    /// It lacks the derive, so which of its keys are required is not known.
    Plain,
    Generated,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Member {
    Field(Box<Field>),
    Flatten(Type),
    Choice {
        name: String,
        by: Selector,
        required: bool,
        arms: Vec<Arm>,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Selector {
    Key,
    Tag(String),
    Fit,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Arm {
    pub variant: Variant,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub member: Option<Member>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Field {
    pub key: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub doc: String,
    #[serde(rename = "type")]
    pub ty: Type,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<FieldMark>,
    /// As a TOML value, which unlike JSON has dates and every number.
    #[serde(default, skip_serializing_if = "is_default")]
    pub default: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub suggestion: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub aliases: Vec<String>,
    /// Other keys of a plain struct that are the same field.
    #[serde(default, skip_serializing_if = "is_default")]
    pub twins: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub written_key: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub json_key: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub deprecated: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub env: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FieldMark {
    Required,
    /// It has a default that is not in the file.
    UntoldDefault,
    OwnDefault,
    Ignored,
    Append,
    Replace,
    Group,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Type {
    pub is: Kind,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<TypeMark>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub length: Option<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<Rule>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Bool,
    /// By its name in Rust, such as `u16`.
    Integer(String),
    F32,
    F64,
    String,
    /// A string with a syntax, by its name in Rust, such as `IpAddr`.
    Parsed(String),
    Bytes,
    Duration,
    Timestamp,
    Enum(String),
    List(Box<Type>),
    Tuple(Vec<Type>),
    Map(Box<Type>, Box<Type>),
    Table(String),
    Union(String),
    Free,
    Any,
    Opaque,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TypeMark {
    Optional,
    Secret,
    Veiled,
    Nonzero,
    Size,
    Path,
    Set,
    SkipZero,
    SkipDefault,
    SkipNested,
    RequiredByRule,
    Buffered,
    TakesNull,
    /// The program may take other forms than this one, so a value that does not fit is left to it.
    ReadByProgram,
    /// An unknown key in it is only a warning.
    Lenient,
    Wrapper,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Enum {
    pub name: String,
    /// Any name is accepted.
    #[serde(default, skip_serializing_if = "is_default")]
    pub open: bool,
    pub variants: Vec<Variant>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variant {
    pub name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub doc: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub aliases: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub deprecated: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub number: Option<i32>,
}
