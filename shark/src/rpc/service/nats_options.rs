use std::collections::BTreeMap;
use std::time::Duration;

/// How a service appears on NATS. What is set at run time beats the method's options in the
/// schema, which beat the service's.
#[must_use]
#[derive(Clone, Debug, Default)]
pub struct NatsOptions {
    pub(crate) subject_prefix: Option<String>,
    pub(crate) name: Option<String>,
    pub(crate) version: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) metadata: BTreeMap<String, String>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) json: Option<bool>,
    pub(crate) skip: Option<bool>,
}

impl NatsOptions {
    /// Nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// What comes before each method's name in its subject. The default is the service's name in snake case.
    pub fn subject_prefix(self, prefix: impl Into<String>) -> Self {
        Self { subject_prefix: Some(prefix.into()), ..self }
    }

    /// The name that discovery reports. The default is the service's name in snake case.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// A semantic version. The default is `1.0.0`.
    pub fn version(self, version: impl Into<String>) -> Self {
        Self { version: Some(version.into()), ..self }
    }

    /// What discovery says of the service. The default is its comment.
    pub fn description(self, text: impl Into<String>) -> Self {
        Self { description: Some(text.into()), ..self }
    }

    /// Adds an entry to what discovery reports.
    pub fn metadata(mut self, key: impl Into<String>, value: impl Into<String>) -> Self {
        self.metadata.insert(key.into(), value.into());
        self
    }

    /// How long a call may take. The default is 30 seconds, and no limit for a stream.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Whether messages travel as JSON instead of protobuf.
    pub fn json(self, json: bool) -> Self {
        Self { json: Some(json), ..self }
    }

    /// Whether to leave the service or the method off NATS.
    pub fn skip(self, skip: bool) -> Self {
        Self { skip: Some(skip), ..self }
    }
}
