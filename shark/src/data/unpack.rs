//! Moves configs into and out of an [`Any`].

use std::collections::HashMap;

use serde::Deserialize;

use crate::config::{SharkConfig, check_rules, unwritable};
use crate::model::describe::{Loadable, schema_of};
use crate::model::error::{Problem, ProblemKind, Result};
use crate::model::tree::{Node, Span, to_node};
use crate::model::types::{Any, Struct, Value};
use crate::model::wording::whole_name;
use crate::read::merge::{Dialect, Respeller};
use crate::read::parse::Parsed;
use crate::read::sources::{Format, Source};
use crate::read::verify::{Merged, read_value};
use crate::read::{Plan, Problems};

impl Any {
    /// Wraps `config`, under the URL `type.googleapis.com/` and its schema's name.
    ///
    /// If `T` derives `SharkWire`, the result encodes as any protobuf reader expects.
    ///
    /// ```
    /// # #[derive(Debug, shark::Serialize, shark::Deserialize, shark::SharkConfig)]
    /// # struct Redis { port: u16 }
    /// let any = shark::types::Any::pack(&Redis { port: 6379 })?;
    /// assert_eq!(any.type_url(), "type.googleapis.com/Redis");
    /// assert!(any.is::<Redis>());
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn pack<T: SharkConfig>(config: &T) -> Result<Self> {
        let mut node = to_node(config).map_err(unwritable)?;
        node.drop_nulls();
        let fields = Struct::deserialize(&node)
            .map_err(|error| Problem::new(ProblemKind::Serialize, error.to_string()))?;
        let bytes = T::codec().map(|(encode, _)| encode(config).into());
        Ok(Self {
            bytes,
            ..Self::new(
                format!("type.googleapis.com/{}", T::schema().name()),
                fields,
            )
        })
    }

    /// Whether `"@type"` names `T`.
    ///
    /// A generated type goes by the full name of its message. A hand-written one goes by its
    /// `#[shark(name = "…")]`, else by its own name in any package.
    pub fn is<T: Loadable>(&self) -> bool {
        let name = schema_of::<T>().name();
        self.type_name() == name || self.type_name().rsplit('.').next() == Some(name)
    }

    /// Reads the keys or the bytes as a `T`, and checks them as a load would.
    ///
    /// ```
    /// use shark::{Deserialize, SharkConfig, types::Any};
    ///
    /// #[derive(Deserialize, SharkConfig)]
    /// struct Redis {
    ///     port: u16,
    /// }
    ///
    /// let any: Any = shark::toml::from_str("'@type' = 'example.com/cache.Redis'\nport = 6379")?;
    /// assert_eq!(any.unpack::<Redis>()?.port, 6379);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn unpack<T: Loadable>(&self) -> Result<T> {
        let schema = schema_of::<T>();
        if !self.is::<T>() {
            let message = format!(
                "\"@type\" names {}, not {}",
                whole_name(self.type_name()),
                whole_name(schema.name())
            );
            return Err(Problem::new(ProblemKind::WrongType, message).into());
        }
        let no_fields = Struct::new();
        let fields = match (self.fields(), T::codec()) {
            (Some(fields), _) => fields,
            (None, Some((_, decode))) => {
                let config = decode(self.bytes().unwrap_or_default())?;
                check_rules(&config)?;
                return Ok(config);
            }
            (None, None) if !self.has_content() => &no_fields,
            (None, None) => {
                let problem = Problem::new(ProblemKind::Schema, "this Any holds protobuf bytes");
                return Err(problem
                    .with_fix(format!("derive SharkWire for {}", schema.name()))
                    .into());
            }
        };
        if let Some(text) = fields.get(Self::TEXT_KEY) {
            return self.unpack_text(text, fields.len());
        }
        let mut root = to_node(fields).map_err(unwritable)?;
        let mut problems = Problems::default();
        // The keys were kept as they came, which may have been from protobuf's JSON.
        Respeller::new(schema, Dialect::Json, &mut problems).run(schema.root(), &mut root);
        let sources = self.give_folders(&mut root);
        let mut merged = Merged::new(schema, &sources, root, problems);
        merged
            .accept(&Plan::default(), read_value(&schema.section))
            .map(|(config, _)| config)
    }

    fn unpack_text<T: Loadable>(&self, text: &Value, keys: usize) -> Result<T> {
        let (Value::String(text), 1) = (text, keys) else {
            let problem = Problem::new(
                ProblemKind::Conflict,
                "this Any is in text format, and has keys from another layer too",
            );
            return Err(problem.with_fix("give all of it in one layer").into());
        };
        let schema = schema_of::<T>();
        let folder = self.folders.first().map(|(_, folder)| folder.clone());
        let sources = [Source {
            folder,
            ..Source::new(self.type_name(), &**text, Some(Format::Textproto))
        }];
        let Parsed {
            mut root,
            problems: found,
            ..
        } = sources[0].parse_for(schema, 0);
        let mut problems = Problems::default();
        problems.extend(found);
        Respeller::new(schema, Dialect::Textproto, &mut problems).run(schema.root(), &mut root);
        let mut merged = Merged::new(schema, &sources, root, problems);
        merged
            .accept(&Plan::default(), read_value(&schema.section))
            .map(|(config, _)| config)
    }

    /// A source for each folder, and in `root` each string's span pointed to its own.
    fn give_folders(&self, root: &mut Node<'_>) -> Vec<Source<'static>> {
        fn point(node: &mut Node<'_>, sources: &HashMap<&str, u32>) {
            if let Some(&source) = node.as_str().and_then(|text| sources.get(text)) {
                node.span = Span::new(source, 0..0);
            }
            for (_, part) in node.parts_mut() {
                point(part, sources);
            }
        }
        let mut sources = Vec::new();
        let mut by_text = HashMap::new();
        for (text, folder) in &self.folders {
            by_text.insert(&**text, sources.len() as u32);
            sources.push(Source {
                folder: Some(folder.clone()),
                ..Source::new("", "", None)
            });
        }
        point(root, &by_text);
        sources
    }
}
