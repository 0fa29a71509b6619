use std::fmt;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;

use crate::model::error::{Location, Problem, ProblemKind};
use crate::model::path::Keys;
use crate::model::tree::{Node, NodeSerializer, Span};
use crate::model::wording::quoted;
use crate::read::sources::{Format, Input, Supply};

/// A file, a text or a value, for [`Loader::layer`](crate::Loader::layer) and
/// [`top_layer`](crate::Loader::top_layer).
///
/// ```
/// use shark::{Deserialize, Layer, Loader, Serialize, SharkConfig};
///
/// #[derive(Serialize, Deserialize, SharkConfig)]
/// struct Lint {
///     width: u32,
///     fix: bool,
/// }
///
/// let lint = Loader::<Lint>::new()
///     .layer(Layer::value("built in", &Lint { width: 80, fix: false }))
///     .layer(Layer::text("project.toml", "[tool.lint]\nwidth = 100").at("tool.lint"))
///     .layer(Layer::file("lint").any_extension().optional())
///     .load()?;
/// assert_eq!((lint.width, lint.fix), (100, false));
/// # Ok::<(), shark::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Layer(pub(crate) Input<'static>);

impl Layer {
    /// A file that must exist.
    ///
    /// A `.json`, `.jsonc`, `.yaml` or `.yml` file needs the `json` or `yaml` feature. Any other is
    /// TOML.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self(Input::file(path.as_ref(), false))
    }

    /// A text in TOML, unless [`format`](Self::format) says otherwise. Problems in it are reported
    /// under `name`.
    pub fn text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self(Input::text(name.into(), text.into(), Some(Format::Toml)))
    }

    /// Any value that serde can write, such as a program's defaults or its parsed arguments. A
    /// `None` sets nothing.
    pub fn value(name: impl Into<String>, value: &(impl Serialize + ?Sized)) -> Self {
        let name = name.into();
        let tree = tree_of(&name, value);
        Self(
            Supply::Value {
                name,
                make: Arc::new(move || tree.clone()),
            }
            .into(),
        )
    }

    /// A source or a format of your own. `make` is called at each load, and gives what
    /// [`value`](Self::value) takes.
    ///
    /// A string is read as a variable's text is, where its key wants a number, a boolean or a list.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// use std::collections::BTreeMap;
    ///
    /// let store = shark::Layer::from_fn("the settings store", || {
    ///     Ok::<_, std::io::Error>(BTreeMap::from([("port", "8080")]))
    /// });
    /// assert_eq!(shark::Loader::<Server>::new().layer(store).load()?.port, 8080);
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn from_fn<V: Serialize, E: fmt::Display>(
        name: impl Into<String>,
        make: impl Fn() -> Result<V, E> + Send + Sync + 'static,
    ) -> Self {
        let name = name.into();
        let own_name = name.clone();
        let make = move || match make() {
            Ok(value) => tree_of(&own_name, &value),
            Err(why) => Err(Problem::new(ProblemKind::Io, why.to_string())
                .with_location(Location::new(&own_name, None))),
        };
        Self(
            Supply::Value {
                name,
                make: Arc::new(make),
            }
            .into(),
        )
    }

    /// Lets the file, or the table of [`at`](Self::at), be absent. A file that is there but cannot
    /// be read is an error.
    pub fn optional(mut self) -> Self {
        self.0.is_optional = true;
        self
    }

    /// Names the format of a file or a text.
    pub fn format(mut self, format: Format) -> Self {
        self.0.format = Some(format);
        self
    }

    /// Takes only the table at `path`, such as `"tool.app"`, for the layer. The rest of the
    /// document is not checked.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// let file = shark::Layer::text("app.toml", "debug.port = 8000\nrelease.port = 80");
    /// assert_eq!(shark::Loader::<Server>::new().layer(file.at("release")).load()?.port, 80);
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn at(mut self, path: impl AsRef<str>) -> Self {
        match Keys::parse(path.as_ref()) {
            Ok(keys) => self.0.at = keys,
            Err(why) => return Self::refused(Problem::new(ProblemKind::Schema, why)),
        }
        self
    }

    /// Takes the nearest such file, from the working folder up. With [`at`](Self::at), it is the
    /// nearest that has the table.
    ///
    /// On Unix, a file that belongs to neither the user nor root is an error.
    ///
    /// ```no_run
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// let layer = shark::Layer::file("pyproject.toml").search_parents().at("tool.shop");
    /// let server = shark::Loader::<Server>::new().layer(layer).load()?;
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn search_parents(mut self) -> Self {
        self.0.searches_parents = true;
        self
    }

    /// Takes the file of this stem in any format that is compiled in. Two are an error.
    pub fn any_extension(mut self) -> Self {
        self.0.takes_any_extension = true;
        self
    }

    /// The same as [`format`](Self::format), by an extension such as `"yaml"`.
    pub(crate) fn format_named(self, name: &str) -> Self {
        let Some(format) = Format::by_name(name) else {
            let problem = Problem::new(
                ProblemKind::Schema,
                format!("there is no format {}", quoted(name)),
            );
            return Self::refused(problem.with_fix("expected toml, json, jsonc, yaml or txtpb"));
        };
        self.format(format)
    }

    pub(crate) fn refused(problem: Problem) -> Self {
        Self(Supply::Refused(problem).into())
    }
}

fn tree_of(name: &str, value: &(impl Serialize + ?Sized)) -> Result<Node<'static>, Problem> {
    match value.serialize(NodeSerializer::WITH_NULLS) {
        Ok(tree) if tree.is_null() => Ok(Node::empty_table(Span::NONE)),
        Ok(mut tree) => {
            tree.drop_nulls();
            Ok(tree)
        }
        Err(error) => {
            let problem =
                Problem::new(ProblemKind::Serialize, error.message).with_path(&error.path);
            Err(problem.with_location(Location::new(name, None)))
        }
    }
}

/// Names the layer, and shows nothing that is in it.
impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Layer")
            .field(&self.0.name())
            .finish_non_exhaustive()
    }
}
