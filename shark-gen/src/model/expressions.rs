//! Compiles each rule in CEL, so that a slip in one is an error in the schema.

use shark::__dynamic::schema::{Kind, Rule, Type};
use shark::__dynamic::tree::Keys;
use shark::Schema;

use super::Model;
use super::context::Context;
use crate::error::schema_problem;
use crate::parse::Place;

pub fn check(model: &Model, context: &mut Context<'_>) {
    let schema =
        std::cell::LazyCell::new(|| model.schema_of(Kind::Free.into(), false, &Keys::default()));
    for (id, message) in model.messages.iter().enumerate() {
        context.message = Some(id);
        let descriptor = &message.descriptor;
        for fault in faults(
            &|| &schema,
            &Type {
                rules: message.rules.clone(),
                ..Kind::Table(id).into()
            },
        ) {
            let place = Place::new(descriptor.parent_file(), descriptor.path()).part(&[7]);
            context.error(
                &place,
                schema_problem(format!("message '{}': {fault}", descriptor.name())),
            );
        }
        for field in message.fields() {
            for fault in faults(&|| &schema, &field.spec.ty) {
                context.field_error(&field.descriptor, &[8], fault);
            }
        }
    }
}

fn faults<'s>(schema: &dyn Fn() -> &'s Schema, ty: &Type) -> Vec<String> {
    let mut found = Vec::new();
    for rule in &ty.rules {
        if let Rule::Cel(expression) = rule
            && let Err(why) = expression.compile(schema(), ty)
        {
            found.push(format!("in the rule `{}`: {why}", expression.to_line()));
        }
    }
    let key = if let Kind::Map(key, _) = &ty.kind {
        Some(&**key)
    } else {
        None
    };
    found.extend(
        key.into_iter()
            .chain(ty.element())
            .flat_map(|part| faults(schema, part)),
    );
    found
}
