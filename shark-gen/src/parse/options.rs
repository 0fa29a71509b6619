//! Reads the values of options.

use std::borrow::Cow;

use prost_reflect::{DynamicMessage, ReflectMessage, Value};
use shark::types::Duration;

/// One option message, such as `(shark.idl.shark_field)`. What is not set reads as empty.
#[derive(Clone, Default)]
pub struct Options(Option<DynamicMessage>);

impl Options {
    /// The built-in options of a declaration.
    pub fn new(options: DynamicMessage) -> Self {
        Self(Some(options))
    }

    fn extension_value(&self, name: &str) -> Option<&Value> {
        Some(
            self.0
                .as_ref()?
                .extensions()
                .find(|(extension, _)| extension.full_name() == name)?
                .1,
        )
    }

    pub fn extension(&self, name: &str) -> Self {
        Self(
            self.extension_value(name)
                .and_then(Value::as_message)
                .cloned(),
        )
    }

    pub fn extension_flag(&self, name: &str) -> bool {
        self.extension_value(name)
            .and_then(Value::as_bool)
            .unwrap_or(false)
    }

    #[cfg(feature = "cli")]
    pub fn extension_list(&self, name: &str) -> Vec<Value> {
        self.extension_value(name)
            .and_then(Value::as_list)
            .unwrap_or_default()
            .to_vec()
    }

    /// Whether the option's type has such a field, set or not.
    pub fn declares(&self, name: &str) -> bool {
        self.0
            .as_ref()
            .is_some_and(|options| options.descriptor().get_field_by_name(name).is_some())
    }

    pub fn is_set(&self) -> bool {
        self.0.is_some()
    }

    pub fn get(&self, name: &str) -> Option<Cow<'_, Value>> {
        self.0
            .as_ref()
            .filter(|options| options.has_field_by_name(name))?
            .get_field_by_name(name)
    }

    /// The options on the definition of what [`names`](Self::names) calls `name`, and its value
    /// here.
    pub fn member(&self, name: &str) -> Option<(Self, Value)> {
        let message = self.0.as_ref()?;
        let mut fields = message
            .fields()
            .filter(|(field, _)| field.name() == name)
            .map(|(field, value)| (field.options(), value));
        let mut extensions = message
            .extensions()
            .filter(|(extension, _)| format!("({})", extension.full_name()) == name);
        let (options, value) = fields.next().or_else(|| {
            extensions
                .next()
                .map(|(extension, value)| (extension.options(), value))
        })?;
        Some((Self::new(options), value.clone()))
    }

    pub fn to_value(&self) -> Value {
        match &self.0 {
            Some(message) => Value::Message(message.clone()),
            None => Value::Bool(false),
        }
    }

    pub fn flag(&self, name: &str) -> bool {
        self.get(name)
            .and_then(|value| value.as_bool())
            .unwrap_or(false)
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.get(name)?.as_str().map(str::to_owned)
    }

    pub fn list(&self, name: &str) -> Vec<Value> {
        self.get(name)
            .and_then(|value| value.as_list().map(<[_]>::to_vec))
            .unwrap_or_default()
    }

    pub fn texts(&self, name: &str) -> Vec<String> {
        self.list(name)
            .iter()
            .filter_map(Value::as_str)
            .map(str::to_owned)
            .collect()
    }

    /// The entries of a `map<string, string>`.
    pub fn pairs(&self, name: &str) -> Vec<(String, String)> {
        let map = self
            .get(name)
            .and_then(|value| value.as_map().cloned())
            .unwrap_or_default();
        map.iter()
            .filter_map(|(key, value)| Some((key.as_str()?.to_owned(), value.as_str()?.to_owned())))
            .collect()
    }

    pub fn number(&self, name: &str) -> Option<i32> {
        self.get(name)?.as_enum_number()
    }

    pub fn integer(&self, name: &str) -> Option<i32> {
        self.get(name)?.as_i32()
    }

    pub fn message(&self, name: &str) -> Self {
        Self(self.get(name).and_then(|value| value.as_message().cloned()))
    }

    pub fn messages(&self, name: &str) -> Vec<Self> {
        self.list(name)
            .iter()
            .filter_map(Value::as_message)
            .cloned()
            .map(Self::new)
            .collect()
    }

    pub fn duration(&self, name: &str) -> Option<Duration> {
        let parts = self.message(name).0?;
        Some(Duration::new(
            parts.get_field_by_name("seconds")?.as_i64()?,
            parts.get_field_by_name("nanos")?.as_i32()?,
        ))
    }

    /// The names of the fields and extensions that are set.
    pub fn names(&self) -> Vec<String> {
        let Some(options) = &self.0 else {
            return Vec::new();
        };
        let extensions = options
            .extensions()
            .map(|(extension, _)| format!("({})", extension.full_name()));
        let unknown = options.unknown_fields().map(|field| {
            format!(
                "field {} of {}",
                field.number(),
                options.descriptor().name()
            )
        });
        options
            .fields()
            .map(|(field, _)| field.name().to_owned())
            .chain(extensions)
            .chain(unknown)
            .collect()
    }
}
