//! A program's own way to read a whole value from one flag.

use std::fmt::Display;
use std::mem::discriminant;
use std::sync::Arc;

use crate::model::describe::{Setting, schema_of};
use crate::model::error::{Problem, ProblemKind};
use crate::model::schema::{Kind, Schema, Type};
use crate::model::tree::to_node;

type Respell = dyn Fn(&str, bool) -> Result<String, String> + Send + Sync;

#[derive(Clone)]
pub struct Parser {
    target: &'static Schema,
    respell: Arc<Respell>,
}

impl Parser {
    #[cfg_attr(not(feature = "grpc"), expect(dead_code))]
    pub fn new<T: Setting, E: Display>(
        parse: impl Fn(&str) -> Result<T, E> + Send + Sync + 'static,
    ) -> Self {
        let respell = move |text: &str, is_item: bool| {
            let value = parse(text).map_err(|error| error.to_string())?;
            let mut node = to_node(&value).map_err(|error| error.message)?;
            node.drop_nulls();
            if is_item {
                return Ok(format!("[{}]", node.to_inline()));
            }
            match node.as_str() {
                Some(text) => Ok(text.to_owned()),
                None => Ok(node.to_inline()),
            }
        };
        Self {
            target: schema_of::<T>(),
            respell: Arc::new(respell),
        }
    }

    /// Whether it reads `ty`, or the items of `ty`.
    pub fn reads(&self, schema: &Schema, ty: &Type) -> bool {
        let ty = ty.item(0).unwrap_or(ty);
        let own = self.target.root();
        match (schema.table_of(ty), self.target.table_of(own)) {
            (Some(table), Some(own)) => table.name == own.name,
            _ => {
                matches!(ty.kind, Kind::Duration | Kind::Timestamp)
                    && discriminant(&ty.kind) == discriminant(&own.kind)
            }
        }
    }

    /// `text` as a variable of type `ty` would spell it.
    pub fn respell(&self, ty: &Type, text: &str) -> Result<String, Problem> {
        let why = |why: String| {
            if ty.secret {
                "the secret is not valid".to_owned()
            } else {
                why
            }
        };
        (self.respell)(text, ty.item(0).is_some())
            .map_err(|error| Problem::new(ProblemKind::InvalidValue, why(error)))
    }
}
