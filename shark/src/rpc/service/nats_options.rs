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
    pub(crate) replaces_metadata: bool,
    pub(crate) timeout: Option<Duration>,
    pub(crate) json: Option<bool>,
    pub(crate) skip: Option<bool>,
    pub(crate) max_in_flight: Option<u32>,
    pub(crate) micro_peers: Option<bool>,
}

impl NatsOptions {
    /// Nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// What comes before each method's name in its subject. The default is the service's name in snake case.
    pub fn subject_prefix(self, prefix: impl Into<String>) -> Self {
        Self {
            subject_prefix: Some(prefix.into()),
            ..self
        }
    }

    /// The name that discovery reports. The default is the service's own.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self {
            name: Some(name.into()),
            ..self
        }
    }

    /// A semantic version. The default is `1.0.0`.
    pub fn version(self, version: impl Into<String>) -> Self {
        Self {
            version: Some(version.into()),
            ..self
        }
    }

    /// What discovery says of the service. The default is its comment.
    pub fn description(self, text: impl Into<String>) -> Self {
        Self {
            description: Some(text.into()),
            ..self
        }
    }

    /// Adds an entry to what discovery reports.
    pub fn metadata(mut self, key: impl Into<String>, value: impl Into<String>) -> Self {
        self.metadata.insert(key.into(), value.into());
        self
    }

    /// Has discovery report only what [`metadata`](Self::metadata) adds here, and none of the schema's.
    pub fn replace_metadata(self) -> Self {
        Self {
            replaces_metadata: true,
            ..self
        }
    }

    /// How long a call may take. The default is 30 seconds, and no limit for a stream.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self {
            timeout: Some(timeout),
            ..self
        }
    }

    /// Whether messages travel as JSON instead of protobuf.
    pub fn json(self, json: bool) -> Self {
        Self {
            json: Some(json),
            ..self
        }
    }

    /// Whether to leave the service or the method off NATS.
    pub fn skip(self, skip: bool) -> Self {
        Self {
            skip: Some(skip),
            ..self
        }
    }

    /// How many messages of a stream a Shark peer may send before the first is taken. The default, and the most, is 32.
    pub fn max_in_flight(self, messages: u32) -> Self {
        Self {
            max_in_flight: Some(messages),
            ..self
        }
    }

    /// Whether a server may be one of protoc-gen-nats-micro's, which says nothing until a stream's first
    /// message. A caller then waits for that as long as its deadline allows, and not for 30 seconds.
    pub fn micro_peers(self, may_be: bool) -> Self {
        Self {
            micro_peers: Some(may_be),
            ..self
        }
    }
}
