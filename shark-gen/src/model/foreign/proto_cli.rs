//! proto-cli's options.

use prost_reflect::{EnumValueDescriptor, FieldDescriptor, MethodDescriptor, ServiceDescriptor};
use shark::__dynamic::schema::Type;
use shark::__dynamic::text::quoted;

use super::{Adopted, CLI_CONFIG, CLI_ENUM_VALUE, CLI_FIELD, CLI_METHOD, CLI_SERVICE};
use crate::error::schema_problem;
use crate::model::context::Context;
use crate::model::defaults;
use crate::model::service::Command;
use crate::parse::{Options, Place};

fn either(options: prost_reflect::DynamicMessage, names: [&str; 2]) -> Options {
    let options = Options::new(options);
    names
        .map(|name| options.extension(name))
        .into_iter()
        .find(Options::is_set)
        .unwrap_or_default()
}

impl Context<'_> {
    pub(super) fn cli_flag(&mut self, field: &FieldDescriptor, ty: &Type, adopted: &mut Adopted) {
        let theirs = either(field.options(), CLI_FIELD);
        let flag = &mut adopted.flag;
        flag.name = flag
            .name
            .take()
            .or_else(|| theirs.text("name").map(Into::into));
        flag.short = flag
            .short
            .or_else(|| self.short_flag(field, theirs.text("shorthand")));
        flag.usage = flag
            .usage
            .take()
            .or_else(|| theirs.text("usage").map(Into::into));
        flag.placeholder = theirs
            .text("placeholder")
            .map(|text| text.trim_matches(['<', '>']).to_owned().into());
        flag.required = theirs.flag("required");
        adopted.doc = theirs.text("description");
        if adopted.default.is_none() {
            adopted.default = theirs
                .text("default_value")
                .map(|text| defaults::from_option(&self.shapes, ty, &text));
        }
    }

    /// A further name for `value`. It must not change what any name meant without it, in any case
    /// of letters.
    pub fn cli_enum_name(&mut self, value: &EnumValueDescriptor, taken: &[&str]) -> Option<String> {
        let name = either(value.options(), CLI_ENUM_VALUE).text("name")?;
        let mut others = value
            .parent_enum()
            .values()
            .filter(|other| other.number() != value.number())
            .collect::<Vec<_>>()
            .into_iter();
        if others.any(|other| other.name().eq_ignore_ascii_case(&name))
            || taken.contains(&name.as_str())
        {
            let problem = format!(
                "value {}: the name {} in cli.enum_value is another value's",
                value.name(),
                quoted(&name)
            );
            self.warning(
                &Place::new(value.parent_file(), value.path()),
                schema_problem(problem),
            );
            return None;
        }
        Some(name).filter(|name| value.parent_enum().get_value_by_name(name).is_none())
    }

    /// The full name of the service's config.
    pub fn cli_config(&mut self, service: &ServiceDescriptor, place: &Place) -> Option<String> {
        let name = either(service.options(), CLI_CONFIG).text("config_message")?;
        let mut names = [format!("{}.{name}", service.package_name()), name.clone()].into_iter();
        let found = names.find(|name| service.parent_pool().get_message_by_name(name).is_some());
        if found.is_none() {
            self.warning(
                place,
                schema_problem(format!(
                    "cli.service_config names {}, which is no message",
                    quoted(&name)
                )),
            );
        }
        found
    }
}

impl Command {
    pub fn adopt_for_service(self, service: &ServiceDescriptor) -> Self {
        self.adopt(
            &either(service.options(), CLI_SERVICE),
            "<COMMAND>",
            service.name(),
        )
    }

    pub fn adopt_for_method(self, method: &MethodDescriptor) -> Self {
        self.adopt(
            &either(method.options(), CLI_METHOD),
            "[OPTIONS]",
            method.name(),
        )
    }

    /// Shark's own options come first.
    fn adopt(self, theirs: &Options, before_arguments: &str, declared: &str) -> Self {
        let adopted_name = if self.name.is_none() {
            theirs.text("name")
        } else {
            None
        };
        let name = self
            .name
            .clone()
            .or(adopted_name.clone())
            .unwrap_or_else(|| heck::ToKebabCase::to_kebab_case(declared));
        let with_arguments = theirs
            .text("args_usage")
            .map(|arguments| format!("{name} {before_arguments} {arguments}"));
        Self {
            name: self.name,
            adopted_name,
            description: self.description.or(theirs.text("description")),
            long_description: self.long_description.or(theirs.text("long_description")),
            usage: self.usage.or(theirs.text("usage_text")).or(with_arguments),
            is_local_only: theirs.flag("local_only"),
        }
    }
}
