use std::env;
use std::io::ErrorKind;
use std::path::PathBuf;

/// Where this platform keeps the config of the program `app`, lowest precedence first.
///
/// Each is a `config.toml` in a folder named `app`:
///
/// | platform | for the machine | for the user |
/// |---|---|---|
/// | Linux and other Unix | `/etc`, then `$XDG_CONFIG_DIRS` or `/etc/xdg` | `$XDG_CONFIG_HOME` or `~/.config` |
/// | macOS | the same, then `/Library/Application Support` | `~/Library/Application Support`, then the same |
/// | Windows | `%ProgramData%` | `%AppData%` |
///
/// A standard folder that the process may not search is left out, as the XDG specification says.
///
/// ```
/// # #[derive(shark::Serialize, shark::Deserialize, shark::SharkConfig)]
/// # struct Config {}
/// let loader = shark::config_paths("my-app")
///     .into_iter()
///     .fold(shark::Loader::<Config>::new(), shark::Loader::optional_file);
/// ```
#[inline]
pub fn config_paths(app: &str) -> Vec<PathBuf> {
    // The XDG specification has relative paths ignored.
    let variable = |name| {
        env::var_os(name)
            .map(PathBuf::from)
            .filter(|dir| dir.is_absolute())
    };
    let mut dirs = Vec::new();
    if cfg!(windows) {
        dirs.extend(["ProgramData", "AppData"].into_iter().filter_map(variable));
    } else {
        let shared = env::var_os("XDG_CONFIG_DIRS")
            .filter(|dirs| !dirs.is_empty())
            .unwrap_or_else(|| "/etc/xdg".into());
        dirs.extend(
            env::split_paths(&shared)
                .filter(|dir| dir.is_absolute())
                .chain(["/etc".into()]),
        );
        dirs.reverse();
        if cfg!(target_os = "macos") {
            dirs.push("/Library/Application Support".into());
            if let Some(home) = env::home_dir() {
                dirs.push(home.join("Library/Application Support"));
            }
        }
        if let Some(own) = variable("XDG_CONFIG_HOME") {
            dirs.push(own);
        } else if let Some(home) = env::home_dir() {
            dirs.push(home.join(".config"));
        }
    }
    dirs.retain(|dir| {
        !dir.join(app)
            .symlink_metadata()
            .is_err_and(|error| error.kind() == ErrorKind::PermissionDenied)
    });
    dirs.into_iter()
        .map(|dir| dir.join(app).join("config.toml"))
        .collect()
}
