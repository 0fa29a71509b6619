//! Makes fields of a request from its path and its query. They become JSON, so that one reader judges every value.

use super::json::{self, string};
use super::masks::{Written, has_quoted_comma};
use super::routes::{Found, decoded};
use super::system_parameters::SystemParameters;
use super::{field_named, invalid, shape_of};
use crate::data::wire::decoder::MAX_DEPTH;
use crate::data::wire::form::Form;
use crate::data::wire::message::FieldInfo;
use crate::model::wording::{nearest, quoted};
use crate::read::parse::boolean;
use crate::rpc::service::Result;

/// The fields as protobuf. A system parameter goes to `system`, unless the request has a field of its name.
pub fn read(found: &Found<'_>, query: &str, system: &mut SystemParameters) -> Result<Vec<u8>> {
    let route = found.route;
    let form = route.method().input.form;
    let mut in_query = Vec::new();
    for pair in query.split('&').filter(|pair| !pair.is_empty()) {
        let pair = pair.replace('+', " ");
        let (name, text) = pair.split_once('=').unwrap_or((&pair, ""));
        let (name, text) = (decoded(name)?, decoded(text)?);
        let is_field = shape_of(form).is_some_and(|shape| field_named(shape, &name).is_some());
        if is_field || !system.take(&name, &text)? {
            in_query.push((name, text));
        }
    }

    let mut object = Object::default();
    for (name, text) in found.fields()? {
        object.set(&fields(form, name)?, name, &text)?;
    }
    for (name, text) in &in_query {
        let fields = fields(form, name)?;
        if route
            .rule
            .body
            .is_some_and(|body| body == "*" || body == fields[0].name)
        {
            return Err(invalid(format_args!(
                "the parameter {} belongs in the body",
                quoted(name)
            )));
        }
        object.set(&fields, name, text)?;
    }
    if object.0.is_empty() {
        return Ok(Vec::new());
    }
    json::read(route, form, &object.to_json(), Written::InUrl)
}

/// The fields on the way to `name`, which has dots between them.
fn fields(mut form: Form, name: &str) -> Result<Vec<&'static FieldInfo>> {
    let mut fields = Vec::new();
    for key in name.splitn(MAX_DEPTH, '.') {
        let known: Vec<_> = match form {
            Form::Message(shape) | Form::Group(shape) => shape().all().collect(),
            _ => Vec::new(),
        };
        let Some(&field) = known
            .iter()
            .find(|field| field.name == key || field.json_name == key)
        else {
            let meant = nearest(key, known.iter().map(|field| field.json_name));
            let hint = meant
                .map(|key| format!("; did you mean '{key}'?"))
                .unwrap_or_default();
            return Err(invalid(format_args!(
                "unknown parameter {}{hint}",
                quoted(name)
            )));
        };
        fields.push(field);
        form = field.form;
    }
    Ok(fields)
}

#[derive(Default)]
struct Object(Vec<(&'static FieldInfo, Member)>);

#[derive(Default)]
struct Member {
    /// As JSON.
    values: Vec<String>,
    inner: Object,
}

impl Object {
    fn set(&mut self, fields: &[&'static FieldInfo], name: &str, text: &str) -> Result<()> {
        let [field, rest @ ..] = fields else {
            return Ok(());
        };
        let member = match self
            .0
            .iter()
            .position(|(known, _)| known.number == field.number)
        {
            Some(position) => &mut self.0[position].1,
            None => &mut self.0.push_mut((field, Member::default())).1,
        };
        let refuse = |why| invalid(format_args!("the parameter {} {why}", quoted(name)));
        if !rest.is_empty() {
            return member.inner.set(rest, name, text);
        }
        let form = match field.form {
            Form::List(item) => *item,
            _ if !member.values.is_empty() => return Err(refuse("is given twice")),
            form => form,
        };
        if matches!(form, Form::FieldMask) && has_quoted_comma(text) {
            return Err(refuse("has a key with a comma, which a mask cannot hold"));
        }
        let Some(value) = literal(form, text) else {
            return Err(refuse("is a message or a map, and takes no text"));
        };
        member.values.push(value);
        Ok(())
    }

    fn to_json(&self) -> String {
        let member = |(field, member): &(&FieldInfo, Member)| {
            let value = match field.form {
                Form::List(_) => format!("[{}]", member.values.join(",")),
                _ => member
                    .values
                    .first()
                    .cloned()
                    .unwrap_or_else(|| member.inner.to_json()),
            };
            format!("{}:{value}", string(field.json_name))
        };
        format!(
            "{{{}}}",
            self.0.iter().map(member).collect::<Vec<_>>().join(",")
        )
    }
}

fn literal(form: Form, text: &str) -> Option<String> {
    Some(match form {
        Form::Message(_) | Form::Group(_) | Form::List(_) | Form::Map(..) | Form::Any => {
            return None;
        }
        Form::Wrapper(inner) => return literal(*inner, text),
        Form::Bool if let Some(value) = boolean(text) => value.to_string(),
        Form::Enum(_) if let Ok(number) = text.parse::<i32>() => number.to_string(),
        _ => string(text),
    })
}
