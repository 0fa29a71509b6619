//! A key-value entry as a layer of a config.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, Weak};
use std::time::Duration;

use async_nats::jetstream::kv::{Entry, Operation, Store, Watch};
use futures_util::StreamExt;
use tokio::time::timeout;

use super::stores::failure;
use crate::model::describe::Loadable;
use crate::model::error::Result;
use crate::read::Loader;
use crate::read::sources::{Feed, Format, Input};

/// How often the entry is read anyway. A watch does not outlive every restart of the server.
const POLL: Duration = Duration::from_secs(2);

/// An entry of a key-value store, kept current in the background, for [`Loader::entry`].
///
/// It holds TOML, or JSON or YAML if its key ends like such a file's name.
///
/// ```no_run
/// # #[derive(shark::Serialize, shark::Deserialize, shark::SharkConfig)]
/// # struct Server { port: u16 }
/// # async fn run(store: shark::nats::async_nats::jetstream::kv::Store) -> shark::Result<()> {
/// let entry = shark::nats::ConfigEntry::follow(store, "server").await?;
/// let config = shark::Loader::<Server>::new().file("server.toml").entry(entry).watch(|_| {})?;
/// # Ok(())
/// # }
/// ```
#[derive(Clone)]
pub struct ConfigEntry(Arc<Feed>);

impl ConfigEntry {
    /// Reads the entry under `key`, and follows it for as long as this or a loader with it is kept.
    pub async fn follow(store: Store, key: impl Into<String>) -> Result<Self> {
        let key = key.into();
        let name = format!("{}/{key}", store.name);
        let entry = store.entry(&key).await.map_err(|error| failure(&name, "read", error))?;
        let feed = Arc::new(Feed::new(name, Format::of(Path::new(&key)), entry.as_ref().and_then(content)));
        tokio::spawn(keep_current(store, key, entry, Arc::downgrade(&feed)));
        Ok(Self(feed))
    }
}

fn content(entry: &Entry) -> Option<Vec<u8>> {
    (entry.operation == Operation::Put).then(|| entry.value.to_vec())
}

/// While the server is away nothing is learnt, and so nothing changes.
async fn keep_current(store: Store, key: String, mut last: Option<Entry>, feed: Weak<Feed>) {
    let mut watch: Option<Watch> = None;
    while feed.strong_count() > 0 {
        let entry = match &mut watch {
            Some(changes) => match timeout(POLL, changes.next()).await {
                Ok(Some(Ok(entry))) => Some(Some(entry)),
                Ok(_) => {
                    watch = None;
                    tokio::time::sleep(POLL).await;
                    continue;
                }
                Err(_) => store.entry(&key).await.ok(),
            },
            None => {
                watch = store.watch_with_history(&key).await.ok();
                tokio::time::sleep(if watch.is_some() { Duration::ZERO } else { POLL }).await;
                store.entry(&key).await.ok()
            }
        };
        // A replica that lags, or a watch that starts again, may give an older entry than the last.
        let is_older = |entry: &Entry| {
            last.as_ref().is_some_and(|last| entry.revision < last.revision && entry.created < last.created)
        };
        if let Some(entry) = entry.filter(|entry| !entry.as_ref().is_some_and(is_older)) {
            feed.upgrade().inspect(|feed| feed.set(entry.as_ref().and_then(content)));
            last = entry;
        }
    }
}

impl<T: Loadable> Loader<T> {
    /// Adds a key-value entry that must exist, as if it were a file. [`watch`](Self::watch) follows it too.
    pub fn entry(mut self, entry: ConfigEntry) -> Self {
        self.plan.inputs.push(Input::Feed(entry.0));
        self
    }
}

impl fmt::Debug for ConfigEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ConfigEntry").field(&self.0.name).finish()
    }
}
