use std::ffi::OsStr;
use std::fmt;
use std::marker::PhantomData;
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::{Layer, Plan};
use crate::model::describe::Loadable;
use crate::model::error::{Problem, ProblemKind, Result};
use crate::model::path::Keys;
use crate::read::sources::{Env, EnvFile, Input};
use crate::read::verify::check::Checker;

/// Loads a config from layers.
///
/// Later layers win, in this order whatever the order of the calls: defaults, files and texts,
/// folders of secrets, `.env` files, variables, flags, [top layers](Self::top_layer),
/// [`set`](Self::set).
///
/// Tables merge deeply, and required keys and rules apply to the merged result. Nothing is read
/// before [`load`](Self::load), which can be called again.
///
/// ```
/// use shark::{Deserialize, Loader, Serialize, SharkConfig};
///
/// #[derive(Serialize, Deserialize, SharkConfig)]
/// struct Server {
///     host: String,
///     port: u16,
/// }
///
/// let server = Loader::<Server>::new()
///     .text("built-in", "host = 'localhost'\nport = 80")
///     .text("site", "port = 8080")
///     .load()?;
/// assert_eq!((server.host.as_str(), server.port), ("localhost", 8080));
/// # Ok::<(), shark::Error>(())
/// ```
#[must_use]
pub struct Loader<T> {
    pub(crate) plan: Plan<'static>,
    config: PhantomData<fn() -> T>,
}

// The bound is on the methods, where the compiler then says which derive is missing.
impl<T> Loader<T> {
    /// A loader with no layers, which gives the defaults.
    pub fn new() -> Self
    where
        T: Loadable,
    {
        Self {
            plan: Plan::default(),
            config: PhantomData,
        }
    }

    /// Adds a [`Layer`] among the files, in the order of the calls.
    pub fn layer(mut self, layer: Layer) -> Self {
        self.plan.inputs.push(layer.0);
        self
    }

    /// Adds a [`Layer`] above the variables and the flags, and below [`set`](Self::set).
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// use shark::{Layer, Loader};
    ///
    /// #[derive(shark::Serialize)]
    /// struct Args {
    ///     port: Option<u16>,
    /// }
    ///
    /// let server = Loader::<Server>::new()
    ///     .top_layer(Layer::value("command line", &Args { port: Some(9000) }))
    ///     .env_from("APP", [("APP_PORT", "8080")])
    ///     .load()?;
    /// assert_eq!(server.port, 9000);
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn top_layer(mut self, layer: Layer) -> Self {
        self.plan.top_inputs.push(layer.0);
        self
    }

    /// Adds a [file](Layer::file) that must exist. It is not looked for in any other folder.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// # let temporary = tempfile::tempdir()?;
    /// # let folder = temporary.path();
    /// let path = folder.join("app.toml");
    /// std::fs::write(&path, "port = 8080")?;
    /// let server = shark::Loader::<Server>::new().file(&path).load()?;
    /// assert_eq!(server.port, 8080);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn file(self, path: impl AsRef<Path>) -> Self {
        self.layer(Layer::file(path))
    }

    /// Adds a file that may be absent. One that is there but cannot be read is an error.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// let server = shark::Loader::<Server>::new()
    ///     .text("built in", "port = 80")
    ///     .optional_file("absent.toml")
    ///     .load()?;
    /// assert_eq!(server.port, 80);
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn optional_file(self, path: impl AsRef<Path>) -> Self {
        self.layer(Layer::file(path).optional())
    }

    /// Adds a file whose name does not tell its format. That is a [`Format`](crate::Format), or an
    /// extension such as `"yaml"`.
    pub fn file_as(self, path: impl AsRef<Path>, format: impl AsRef<str>) -> Self {
        self.layer(Layer::file(path).format_named(format.as_ref()))
    }

    /// Adds each TOML, JSON and YAML file of a folder that must exist, in name order.
    ///
    /// Folders inside it, hidden files and editors' leftovers are passed over.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// # let temporary = tempfile::tempdir()?;
    /// # let folder = temporary.path();
    /// std::fs::write(folder.join("10-base.toml"), "port = 80")?;
    /// std::fs::write(folder.join("20-site.toml"), "port = 8080")?;
    /// assert_eq!(shark::Loader::<Server>::new().dir(folder).load()?.port, 8080);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn dir(self, path: impl AsRef<Path>) -> Self {
        self.layer(Layer(Input::folder(path.as_ref(), false)))
    }

    /// Does the same as [`dir`](Self::dir) for a folder that may be absent.
    pub fn optional_dir(self, path: impl AsRef<Path>) -> Self {
        self.layer(Layer(Input::folder(path.as_ref(), true)))
    }

    /// Adds TOML text. Problems in it are reported under `name`.
    pub fn text(self, name: impl Into<String>, toml: impl Into<String>) -> Self {
        self.layer(Layer::text(name, toml))
    }

    /// Adds text in a [`Format`](crate::Format), or in the one that an extension such as `"json"`
    /// stands for.
    pub fn text_as(
        self,
        name: impl Into<String>,
        text: impl Into<String>,
        format: impl AsRef<str>,
    ) -> Self {
        self.layer(Layer::text(name, text).format_named(format.as_ref()))
    }

    /// Takes `T` to be what every layer has at `path`, such as `"plugins.cache"`. It may be a
    /// single value.
    ///
    /// Variables, [`set`](Self::set), checkers and problems use the whole path. What is outside it
    /// is passed over.
    ///
    /// ```
    /// let port = shark::Loader::<u16>::new()
    ///     .text("app.toml", "name = 'shop'\n[db]\nport = 5432")
    ///     .section("db.port")
    ///     .load()?;
    /// assert_eq!(port, 5432);
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn section(mut self, path: impl AsRef<str>) -> Self {
        match Keys::parse(path.as_ref()) {
            Ok(keys) => self.plan.section = keys,
            Err(why) => return self.layer(Layer::refused(Problem::new(ProblemKind::Schema, why))),
        }
        self
    }

    /// Lets a file name one file, or a list of them, to go below it. `key` is the top-level key for
    /// that.
    ///
    /// The names are relative to the file that has them. A base that is reached twice is read once.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// # let temporary = tempfile::tempdir()?;
    /// # let folder = temporary.path();
    /// std::fs::write(folder.join("base.toml"), "port = 80")?;
    /// std::fs::write(folder.join("site.toml"), "extends = 'base.toml'")?;
    /// let loader = shark::Loader::<Server>::new().file(folder.join("site.toml"));
    /// assert_eq!(loader.extends("extends").load()?.port, 80);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn extends(mut self, key: impl Into<String>) -> Self {
        self.plan.extends = Some(key.into());
        self
    }

    /// Adds a folder with one file for each key, such as `db.password`, `db/password` or
    /// `APP_DB_PASSWORD`, as Docker and Kubernetes mount it.
    ///
    /// One final line end is dropped. Every value from it is hidden as a secret is. A folder that
    /// is absent gives a warning.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Database { password: shark::Secret<String> }
    /// # let temporary = tempfile::tempdir()?;
    /// # let folder = temporary.path();
    /// std::fs::write(folder.join("password"), "open sesame\n")?;
    /// let database = shark::Loader::<Database>::new().secrets_dir(folder).load()?;
    /// assert_eq!(database.password.expose(), "open sesame");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn secrets_dir(mut self, path: impl AsRef<Path>) -> Self {
        self.plan.secret_folders.push(path.as_ref().to_owned());
        self
    }

    /// Adds the variables of a `.env` file, which may be absent. The process's environment is not
    /// changed.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// # let temporary = tempfile::tempdir()?;
    /// # let folder = temporary.path();
    /// let path = folder.join(".env");
    /// std::fs::write(&path, "APP_PORT=8080")?;
    /// assert_eq!(shark::Loader::<Server>::new().env_file("APP", path).load()?.port, 8080);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn env_file(mut self, prefix: impl AsRef<str>, path: impl AsRef<Path>) -> Self {
        self.plan
            .env_files
            .push(EnvFile::new(prefix.as_ref(), path.as_ref()));
        self
    }

    /// Also reads variables whose keys are joined by `separator`: `APP_DB__PORT` for `"__"`.
    pub fn env_separator(mut self, separator: impl Into<String>) -> Self {
        let separator = separator.into();
        self.plan.env_separator = if separator.is_empty() {
            None
        } else {
            Some(separator)
        };
        self
    }

    /// Replaces `${NAME}`, the shell's `${NAME:-fallback}` and its like, and `$$` in the strings of
    /// files, texts and `.env` files.
    ///
    /// The result is read by the key's type, so `port = "${PORT}"` works. An unset variable is a
    /// problem.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// let loader = shark::Loader::<Server>::new().text("app.toml", "port = '${SHOP_PORT:-80}'");
    /// assert_eq!(loader.interpolate().load()?.port, 80);
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn interpolate(mut self) -> Self {
        self.plan.interpolate = true;
        self
    }

    /// Adds the process's environment variables: `APP_DB_PORT` sets `db.port` for the prefix `APP`.
    pub fn env(mut self, prefix: impl AsRef<str>) -> Self {
        self.plan.envs.push(Env::new(prefix.as_ref(), None));
        self
    }

    /// Does the same as [`env`](Self::env), with `variables` in place of the process's own.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { hosts: Vec<String> }
    /// let loader = shark::Loader::<Server>::new().env_from("APP", [("APP_HOSTS", "a,b")]);
    /// assert_eq!(loader.load()?.hosts, ["a", "b"]);
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn env_from(
        mut self,
        prefix: impl AsRef<str>,
        variables: impl IntoIterator<Item = (impl AsRef<OsStr>, impl AsRef<OsStr>)>,
    ) -> Self {
        let variables = variables
            .into_iter()
            .map(|(name, value)| (name.as_ref().to_owned(), value.as_ref().to_owned()));
        self.plan
            .envs
            .push(Env::new(prefix.as_ref(), Some(variables.collect())));
        self
    }

    /// Sets the value at `path`, above every other layer. `text` is read as a variable's would be.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { hosts: Vec<String> }
    /// let loader = shark::Loader::<Server>::new().text("app.toml", "hosts = ['a', 'b']");
    /// assert_eq!(loader.set("hosts[1]", "c").load()?.hosts, ["a", "c"]);
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn set(mut self, path: impl Into<String>, text: impl Into<String>) -> Self {
        self.plan.sets.push((path.into(), text.into()));
        self
    }

    /// Adds a [checker](crate::check) for the value at `path`, where `[*]` stands for every item.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// let error = shark::Loader::<Server>::new()
    ///     .text("app.toml", "port = 80")
    ///     .add_checker("port", shark::check::Range::at_least(1024))
    ///     .load()
    ///     .unwrap_err();
    /// assert_eq!(error.to_string(), "app.toml:1:8: Field 'port': value 80 must be >= 1024");
    /// ```
    pub fn add_checker(mut self, path: impl Into<String>, checker: impl Into<Checker>) -> Self {
        self.plan.checkers.push((path.into(), checker.into()));
        self
    }

    /// Makes an unknown key a warning instead of an error.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// let loader = shark::Loader::<Server>::new().text("app.toml", "port = 80\ncolour = 'red'");
    /// assert!(loader.load().is_err());
    /// assert_eq!(loader.allow_unknown().load_explained()?.warnings().len(), 1);
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn allow_unknown(mut self) -> Self {
        self.plan.allow_unknown = true;
        self
    }

    /// Gives each warning to `handler`, in place of `log` and standard error.
    ///
    /// ```
    /// # #[derive(shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: Option<u16> }
    /// let (sender, warnings) = std::sync::mpsc::channel();
    /// shark::Loader::<Server>::new()
    ///     .env_from("APP", [("APP_PROT", "80")])
    ///     .on_warning(move |warning| sender.send(warning.to_string()).unwrap())
    ///     .load()?;
    /// assert_eq!(
    ///     warnings.recv().unwrap(),
    ///     "APP_PROT: this variable sets nothing; did you mean APP_PORT?"
    /// );
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn on_warning(mut self, handler: impl FnMut(&Problem) + Send + 'static) -> Self {
        self.plan.on_warning = Some(Arc::new(Mutex::new(handler)));
        self
    }

    /// Makes each warning a problem, which fails the load.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// let loader = shark::Loader::<Server>::new()
    ///     .text("app.toml", "port = 80")
    ///     .env_from("APP", [("APP_PROT", "8080")]);
    /// assert!(loader.deny_warnings().load().is_err());
    /// ```
    pub fn deny_warnings(mut self) -> Self {
        self.plan.denies_warnings = true;
        self
    }

    /// Sets the size above which an input is refused. It is 64 MiB unless set, and 2 GiB at most.
    pub fn max_size(mut self, bytes: usize) -> Self {
        self.plan.max_size = bytes.min(crate::read::sources::LARGEST_MAX_SIZE);
        self
    }

    /// Reads the layers and gives the config, or every problem with it.
    ///
    /// Warnings go to `log`. If the program has no logger yet, each is printed to standard error,
    /// once in a process.
    pub fn load(&self) -> Result<T>
    where
        T: Loadable,
    {
        self.plan.load()
    }
}

impl<T: Loadable> Default for Loader<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Clone for Loader<T> {
    fn clone(&self) -> Self {
        Self {
            plan: self.plan.clone(),
            config: PhantomData,
        }
    }
}

/// Names the files and texts, and shows nothing that is in them.
impl<T> fmt::Debug for Loader<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let inputs: Vec<_> = self.plan.all_inputs().map(Input::name).collect();
        f.debug_struct("Loader")
            .field("inputs", &inputs)
            .finish_non_exhaustive()
    }
}
