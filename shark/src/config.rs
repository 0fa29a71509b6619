use std::path::Path;

use crate::model::describe::{Loadable, Setting, schema_of};
use crate::model::error::{Error, Problem, ProblemKind, Result};
use crate::model::rules::Violations;
use crate::model::schema::Schema;
use crate::model::tree::{Node, SerError, to_node};
use crate::read::Plan;
use crate::read::sources::{Format, Input};
use crate::write::{Keep, direct, prepare, print, read_back, to_toml_table};

/// A config that loads from TOML, checks itself, and writes itself back with comments.
///
/// [`#[derive(SharkConfig)]`](derive@crate::SharkConfig) implements it for a type that has `Serialize`. One that
/// does not is still [`Loadable`], for [`Loader`](crate::Loader), [`check_rules`] and [`schema`].
///
/// ```
/// use shark::{Deserialize, Serialize, SharkConfig};
///
/// #[derive(Debug, Serialize, Deserialize, SharkConfig)]
/// struct Server {
///     /// The port to listen on.
///     #[shark(range(min = 1024))]
///     port: u16,
///     motd: Option<String>,
/// }
///
/// let mut server = Server::parse_toml_str("port = 8080")?;
/// assert!(server.serialize_to_string()?.ends_with("# The port to listen on.\n### end\nport = 8080\n"));
///
/// server.port = 80;
/// assert_eq!(server.check().unwrap_err().to_string(), "Field 'port': value 80 must be >= 1024");
/// # Ok::<(), shark::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    note = "a config needs `#[derive(SharkConfig)]`, and for these methods `Serialize` too",
    note = "without `Serialize`, use `shark::Loader`, `shark::check_rules` and `shark::schema`"
)]
pub trait SharkConfig: Setting {
    /// Parses `toml`, then checks the rules. Problems are reported under the name `<string>`.
    fn parse_toml_str(toml: &str) -> Result<Self> {
        Plan::from(Input::text("<string>", toml, Some(Format::Toml))).load()
    }

    /// Parses the file at `path`, then checks the rules.
    fn parse_toml_file(path: impl AsRef<Path>) -> Result<Self> {
        Plan::from(Input::file_as(path.as_ref(), Some(Format::Toml))).load()
    }

    /// Writes every key as TOML, with a banner above each documented one.
    fn serialize_to_string(&self) -> Result<String> {
        let schema = Self::schema();
        if !schema.needs().read_back
            && let Some(text) = direct::write(schema, self)
        {
            return Ok(text);
        }
        Ok(print(schema, &prepared(self, Keep::All)?))
    }

    /// Writes only the required keys, at every level.
    ///
    /// ```
    /// use shark::SharkConfig;
    ///
    /// #[derive(shark::Serialize, shark::Deserialize, SharkConfig)]
    /// struct Server {
    ///     port: u16,
    ///     #[serde(default)]
    ///     debug: bool,
    /// }
    ///
    /// let server = Server { port: 80, debug: true };
    /// assert_eq!(server.serialize_to_string()?, "port = 80\ndebug = true\n");
    /// assert_eq!(server.serialize_required_to_string()?, "port = 80\n");
    /// # Ok::<(), shark::Error>(())
    /// ```
    fn serialize_required_to_string(&self) -> Result<String> {
        Ok(print(Self::schema(), &prepared(self, Keep::Required)?))
    }

    /// Every key, as a table. Unlike the text, a table cannot hold an integer above `i64::MAX`.
    fn serialize_toml(&self) -> Result<toml::Table> {
        to_toml_table(&prepared(self, Keep::All)?).map_err(unwritable)
    }

    /// Only the required keys, as a table.
    fn serialize_required_toml(&self) -> Result<toml::Table> {
        to_toml_table(&prepared(self, Keep::Required)?).map_err(unwritable)
    }

    /// Runs the rules, of this value and of every value in it.
    fn check(&self) -> Result<()> {
        check_rules(self)
    }

    /// A starter file: see [`Schema::template`].
    fn template() -> String {
        Self::schema().template()
    }

    /// The description of this type.
    fn schema() -> &'static Schema {
        schema_of::<Self>()
    }
}

impl SharkConfig for crate::model::types::Empty {}

fn prepared<T: Setting>(value: &T, keep: Keep) -> Result<Node<'static>> {
    let schema = schema_of::<T>();
    let mut node = to_node(value).map_err(unwritable)?;
    prepare(schema, &mut node, keep).map_err(unwritable)?;
    if schema.needs().read_back {
        read_back(value, &node, keep).map_err(unwritable)?;
    }
    Ok(node)
}

/// The description of `T`, which needs no `Serialize`. Its [`template`](Schema::template) is a starter file.
///
/// ```
/// #[derive(shark::Deserialize, shark::SharkConfig)]
/// struct Server {
///     /// The port to listen on.
///     port: u16,
/// }
///
/// let schema = shark::schema::<Server>();
/// assert!(schema.template().contains("# The port to listen on."));
/// assert!(schema.markdown("APP").contains("APP_PORT"));
/// ```
pub fn schema<T: Loadable>() -> &'static Schema {
    schema_of::<T>()
}

/// Runs the rules of `value`, as [`SharkConfig::check`] does. It needs no `Serialize`.
///
/// ```
/// #[derive(shark::Deserialize, shark::SharkConfig)]
/// struct Server {
///     #[shark(range(min = 1024))]
///     port: u16,
/// }
///
/// assert!(shark::check_rules(&Server { port: 80 }).is_err());
/// ```
pub fn check_rules<T: Loadable>(value: &T) -> Result<()> {
    let mut violations = Violations::default();
    value.check_rules(&mut violations);
    if violations.found.is_empty() {
        Ok(())
    } else {
        Err(broken_rules(violations))
    }
}

pub(crate) fn unwritable(error: SerError) -> Error {
    Problem::new(ProblemKind::Serialize, error.message)
        .with_path(&error.path)
        .into()
}

#[cold]
fn broken_rules(violations: Violations) -> Error {
    let problems = violations
        .found
        .iter()
        .map(|broken| Problem::new(ProblemKind::Rule, broken.message()).with_path(broken.path()));
    Error::from_problems(problems, 0)
}
