use std::path::Path;

/// The format of a file or a text, for [`Layer::format`](crate::Layer::format).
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
}

impl Format {
    #[doc(hidden)]
    pub fn by_name(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().as_str() {
            "toml" => Some(Self::Toml),
            "json" => Some(Self::Json),
            "jsonc" => Some(Self::Jsonc),
            "yaml" | "yml" => Some(Self::Yaml),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn by_extension(path: &Path) -> Option<Self> {
        Self::by_name(path.extension()?.to_str()?)
    }

    pub(crate) fn is_compiled_in(self) -> bool {
        match self {
            Self::Toml => true,
            Self::Json | Self::Jsonc => cfg!(feature = "json"),
            Self::Yaml => cfg!(feature = "yaml"),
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
        }
    }
}
