//! Describes a schema as JSON Schema, for editors and other validators.
//!
//! A schema comes in, and draft 7 goes out. `table` describes a table's keys and choices, `value`
//! one type, and `rules` its rules, with `pattern` to translate a regular expression. A table or an
//! untagged enum below the root is written once, as a definition, and is referred to by name.

mod pattern;
#[allow(missing_docs)]
pub mod rules;
mod table;
mod value;

use schemars::generate::SchemaSettings;
use schemars::{Schema as JsonSchema, SchemaGenerator};
use serde_json::{Map, Value as Json, json};

use crate::model::describe::{Loadable, schema_of};
use crate::model::schema::{Kind, Schema};
use crate::read::sources::Format;

/// The JSON Schema of `T`, with its docs, defaults and rules.
///
/// It needs the feature `json-schema`.
///
/// It is draft 7, which taplo and most editors read. What JSON Schema cannot say, such as a range
/// of durations or a custom rule, is only described.
///
/// ```
/// #[derive(shark::Serialize, shark::Deserialize, shark::SharkConfig)]
/// struct Server {
///     #[shark(range(min = 1024))]
///     port: u16,
/// }
///
/// let schema = shark::json_schema::<Server>();
/// assert_eq!(schema.pointer("/properties/port/minimum"), Some(&1024.into()));
/// ```
pub fn json_schema<T: Loadable>() -> JsonSchema {
    root_schema(schema_of::<T>(), Format::Toml)
}

/// The same for files in `format`. JSON and YAML may also have lowerCamel keys, numbers in quotes,
/// and a `null` that unsets.
///
/// It needs the feature `json-schema`.
pub fn json_schema_for<T: Loadable>(format: Format) -> JsonSchema {
    root_schema(schema_of::<T>(), format)
}

#[doc(hidden)]
pub fn root_schema(schema: &Schema, format: Format) -> JsonSchema {
    let mut generator = SchemaSettings::draft07().into_generator();
    let mut root = described(schema, &mut generator, format);
    let definitions = generator.take_definitions(false);
    if !definitions.is_empty() {
        root.insert("definitions".to_owned(), definitions.into());
    }
    if let Some(Json::Object(keys)) = root.get_mut("properties") {
        keys.entry("$schema")
            .or_insert_with(|| json!({ "type": "string" }));
    }
    root.insert(
        "$schema".to_owned(),
        json!(generator.settings().meta_schema),
    );
    root.insert("title".to_owned(), schema.name().into());
    for transform in generator.transforms_mut() {
        transform.transform(&mut root);
    }
    root
}

/// The root of `schema`. The tables below it go into the generator's definitions.
#[doc(hidden)]
pub fn subschema(schema: &Schema, generator: &mut SchemaGenerator) -> JsonSchema {
    described(schema, generator, Format::Toml)
}

fn described(schema: &Schema, generator: &mut SchemaGenerator, format: Format) -> JsonSchema {
    let path = generator
        .settings()
        .definitions_path
        .trim_start_matches('#')
        .trim_end_matches('/')
        .to_owned();
    let taken = generator.definitions().keys().cloned().collect();
    let mut writer = Writer {
        schema,
        is_json: format != Format::Toml,
        path,
        names: Vec::new(),
        taken,
    };
    let root = if let Kind::Table(id) = schema.root().kind {
        writer.table(schema.table(id))
    } else {
        writer.value(schema.root())
    };
    // Defining one type can name more.
    let mut next = 0;
    while let Some((named, name)) = writer.names.get(next).cloned() {
        let definition = match named {
            Named::Table(id) => writer.table(schema.table(id)),
            Named::Either(id) => {
                let variants: Vec<_> = schema
                    .alternatives(id)
                    .iter()
                    .map(|ty| writer.value(ty))
                    .collect();
                object(json!({ "anyOf": variants }))
            }
        };
        generator.definitions_mut().insert(name, definition.into());
        next += 1;
    }
    root.into()
}

type Object = Map<String, Json>;

fn object(json: Json) -> Object {
    if let Json::Object(object) = json {
        object
    } else {
        Object::new()
    }
}

/// Adds the keywords of `more`, under `allOf` where one is there already.
fn constrain(target: &mut Object, more: Object) {
    if more.keys().all(|keyword| !target.contains_key(keyword)) {
        target.extend(more);
    } else if let Json::Array(all) = target.entry("allOf").or_insert_with(|| json!([])) {
        all.push(more.into());
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Named {
    Table(usize),
    Either(usize),
}

struct Writer<'s> {
    schema: &'s Schema,
    /// It takes the spellings of JSON and YAML too.
    is_json: bool,
    /// Where the definitions are, as a JSON pointer.
    path: String,
    names: Vec<(Named, String)>,
    taken: std::collections::HashSet<String>,
}

impl Writer<'_> {
    fn reference(&mut self, named: Named) -> Object {
        let name = match self.names.iter().find(|(known, _)| *known == named) {
            Some((_, name)) => name.clone(),
            None => self.add_name(named),
        };
        object(json!({ "$ref": format!("#{}/{name}", self.path) }))
    }

    /// Gives `named` a name that no other definition has, and queues it to be defined.
    fn add_name(&mut self, named: Named) -> String {
        let own = match named {
            Named::Table(id) => &self.schema.table(id).name,
            Named::Either(_) => "Untagged",
        };
        let own = own.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_");
        let mut name = own.clone();
        let mut number = 1;
        while !self.taken.insert(name.clone()) {
            number += 1;
            name = format!("{own}{number}");
        }
        self.names.push((named, name.clone()));
        name
    }
}

/// The body of the `JsonSchema` impl that `#[shark(json_schema)]` asks for.
#[doc(hidden)]
#[macro_export]
macro_rules! __json_schema_methods {
    () => {
        fn schema_name() -> $crate::__private::Cow<'static, ::core::primitive::str> {
            $crate::__private::Cow::Borrowed($crate::__private::schema_of::<Self>().name())
        }

        fn schema_id() -> $crate::__private::Cow<'static, ::core::primitive::str> {
            $crate::__private::Cow::Borrowed(::core::any::type_name::<Self>())
        }

        fn json_schema(
            generator: &mut $crate::schemars::SchemaGenerator,
        ) -> $crate::schemars::Schema {
            $crate::__private::subschema($crate::__private::schema_of::<Self>(), generator)
        }
    };
}
