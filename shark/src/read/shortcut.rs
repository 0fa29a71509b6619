//! Loads one good TOML document without building what its diagnostics would need.

use crate::model::describe::Setting;
use crate::model::rules::Violations;
use crate::model::schema::Schema;
use crate::read::parse::bare::{self, Bare};

/// `None` unless the document has neither a problem nor a warning.
pub fn load<T: Setting>(schema: &Schema, toml: &str) -> Option<T> {
    // Without a faster parser, a copy of the tree is no quicker to make here than on the usual path.
    let value: T = match schema.is_plain() {
        true => bare::parse(toml, |root: Bare<'_>| T::deserialize(root).ok())?,
        #[cfg(feature = "fast-parse")]
        false => bare::parse(toml, |root| T::deserialize(&inspected(schema, root)?).ok())?,
        #[cfg(not(feature = "fast-parse"))]
        false => return None,
    };
    let mut violations = Violations::default();
    value.check_rules(&mut violations);
    violations.0.is_empty().then_some(value)
}

#[cfg(feature = "fast-parse")]
fn inspected<'a>(schema: &Schema, root: Bare<'a>) -> Option<crate::model::tree::Node<'a>> {
    use crate::read::Problems;
    use crate::read::verify::{At, Inspector, Options};

    let (mut root, mut problems) = (root.to_node()?, Problems::discarding());
    super::merge::respell(schema, &mut root, super::merge::Dialect::Toml, &mut problems);
    let mut inspector = Inspector { schema, sources: &[], problems: &mut problems, options: Options::default() };
    inspector.value(schema.root(), &root, &At::root(root.span));
    problems.is_empty().then_some(root)
}
