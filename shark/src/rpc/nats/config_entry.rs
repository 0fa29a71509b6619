//! A key-value entry as a layer of a config.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Weak};
use std::time::Duration;

use async_nats::jetstream::Context;
use async_nats::jetstream::kv::{Entry, Operation, Store, Watch};
use futures_util::StreamExt;
use tokio::time::timeout;

use super::stores::failure;
use crate::model::describe::Loadable;
use crate::model::error::Result;
use crate::read::Loader;
use crate::read::sources::{Feed, LARGEST_MAX_SIZE, LastGood, Supply, read_file};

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
        let entry = store
            .entry(&key)
            .await
            .map_err(|error| failure(&name, "read", error))?;
        let feed = Arc::new(Feed::new(
            name,
            super::stores::format_of(&key),
            entry.as_ref().and_then(content),
        ));
        tokio::spawn(keep_current(store, key, entry, Arc::downgrade(&feed)));
        Ok(Self(feed))
    }

    /// Does the same for the store `bucket`, and keeps the last entry that loaded in the file `copy`, which only its owner can read.
    ///
    /// The program starts from that copy, with a warning, if the entry does not load, is gone, or NATS gives no answer
    /// within 3 seconds. It follows the entry from then on. Make the connection with [`connect_lazily`](super::connect_lazily).
    pub async fn follow_with_copy(
        context: Context,
        bucket: &str,
        key: impl Into<String>,
        copy: impl AsRef<Path>,
    ) -> Result<Self> {
        let (bucket, key, copy) = (bucket.to_owned(), key.into(), copy.as_ref().to_owned());
        let name = format!("{bucket}/{key}");
        let mut opened = open(&context, &bucket, &key).await;
        let recalled = read_file(&copy, LARGEST_MAX_SIZE);
        let last_good = recalled.clone().ok().map(|content| LastGood {
            path: copy.clone(),
            content,
        });
        let first = match &opened {
            Ok((_, entry)) => entry.as_ref().and_then(content),
            Err(why) => {
                let recalled = recalled.map_err(|problem| {
                    failure(&name, "read", why).with_fix(format!("nor is there a copy: {problem}"))
                })?;
                log::warn!(target: "shark", "{}; starting from {}", failure(&name, "read", why), copy.display());
                Some(recalled)
            }
        };
        let mut kept = None;
        let keeper = move |text: &str| {
            if kept.as_deref() != Some(text) {
                let saved = save(&copy, text).inspect_err(
                    |error| log::warn!(target: "shark", "cannot keep a copy in {}: {error}", copy.display()),
                );
                kept = saved.ok().map(|()| text.to_owned());
            }
        };
        let feed = Feed::new(name, super::stores::format_of(&key), first);
        let feed = Arc::new(feed.with_keeper(Box::new(keeper), last_good));
        let weak = Arc::downgrade(&feed);
        tokio::spawn(async move {
            while opened.is_err() && weak.strong_count() > 0 {
                tokio::time::sleep(POLL).await;
                opened = open(&context, &bucket, &key).await;
            }
            if let Ok((store, entry)) = opened {
                keep_current(store, key, entry, weak).await;
            }
        });
        Ok(Self(feed))
    }
}

async fn open(
    context: &Context,
    bucket: &str,
    key: &str,
) -> Result<(Store, Option<Entry>), String> {
    let open = async {
        let store = context
            .get_key_value(bucket)
            .await
            .map_err(|error| error.to_string())?;
        let entry = store.entry(key).await.map_err(|error| error.to_string())?;
        Ok((store, entry))
    };
    timeout(Duration::from_secs(3), open)
        .await
        .map_err(|_| "there is no answer")?
}

/// A temporary file is its owner's alone, and the rename leaves the old copy or the new.
fn save(path: &Path, text: &str) -> io::Result<()> {
    let mut file = tempfile::NamedTempFile::new_in(path.with_file_name("."))?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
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
                tokio::time::sleep(if watch.is_some() {
                    Duration::ZERO
                } else {
                    POLL
                })
                .await;
                store.entry(&key).await.ok()
            }
        };
        // A replica that lags, or a watch that starts again, may give an older entry than the last.
        let is_older = |entry: &Entry| {
            last.as_ref()
                .is_some_and(|last| entry.revision < last.revision && entry.created < last.created)
        };
        let Some(entry) = entry else { continue };
        if let Some(older) = entry.as_ref().filter(|entry| is_older(entry)) {
            // If the leader has nothing newer either, the store was restored from a copy.
            let newest = store
                .stream
                .get_last_raw_message_by_subject(&format!("{}{key}", store.prefix))
                .await;
            if !newest.is_ok_and(|newest| newest.sequence == older.revision) {
                continue;
            }
            watch = None;
        }
        feed.upgrade()
            .inspect(|feed| feed.set(entry.as_ref().and_then(content)));
        last = entry;
    }
}

impl<T: Loadable> Loader<T> {
    /// Adds a key-value entry that must exist, as if it were a file. [`watch`](Self::watch) follows it too.
    ///
    /// It needs the feature `nats`.
    pub fn entry(mut self, entry: ConfigEntry) -> Self {
        self.plan.inputs.push(Supply::Feed(entry.0).into());
        self
    }
}

impl fmt::Debug for ConfigEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ConfigEntry").field(&self.0.name).finish()
    }
}
