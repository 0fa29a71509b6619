use std::path::Path;

/// The format of a file or a text, for [`Layer::format`](crate::Layer::format).
///
/// ```
/// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
/// # struct Server { port: u16 }
/// # #[cfg(feature = "yaml")] {
/// let layer = shark::Layer::text("built in", "port: 80").format(shark::Format::Yaml);
/// assert_eq!(shark::Loader::<Server>::new().layer(layer).load()?.port, 80);
/// # }
/// # Ok::<(), shark::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// TOML.
    Toml,
    /// JSON, with the `json` feature.
    Json,
    /// JSON that may have comments and trailing commas, with the `json` feature.
    Jsonc,
    /// YAML, with the `yaml` feature.
    Yaml,
    /// Protobuf's text format, with the `textproto` feature.
    Textproto,
}

impl Format {
    #[doc(hidden)]
    pub fn by_name(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().as_str() {
            "toml" => Some(Self::Toml),
            "json" => Some(Self::Json),
            "jsonc" => Some(Self::Jsonc),
            "yaml" | "yml" => Some(Self::Yaml),
            "txtpb" | "textproto" | "textpb" | "pbtxt" | "prototxt" => Some(Self::Textproto),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn by_extension(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?;
        let inner = Path::new(path.file_stem()?).extension().unwrap_or_default();
        if extension.eq_ignore_ascii_case("txt") && inner.eq_ignore_ascii_case("pb") {
            return Some(Self::Textproto);
        }
        Self::by_name(extension)
    }

    /// The same for a folder's files and a store's keys, where an extension of the text format
    /// means nothing.
    pub(crate) fn by_extension_in_folder(path: &Path) -> Option<Self> {
        Self::by_extension(path).filter(|format| *format != Self::Textproto)
    }

    pub(crate) fn is_compiled_in(self) -> bool {
        match self {
            Self::Toml => true,
            Self::Json | Self::Jsonc => cfg!(feature = "json"),
            Self::Yaml => cfg!(feature = "yaml"),
            Self::Textproto => cfg!(feature = "textproto"),
        }
    }

    /// Goes by the extension, and takes any other file for TOML.
    #[doc(hidden)]
    pub fn of(path: &Path) -> Self {
        Self::by_extension(path).unwrap_or(Self::Toml)
    }
}

/// Its usual extension.
impl AsRef<str> for Format {
    fn as_ref(&self) -> &str {
        match self {
            Self::Toml => "toml",
            Self::Json => "json",
            Self::Jsonc => "jsonc",
            Self::Yaml => "yaml",
            Self::Textproto => "txtpb",
        }
    }
}
