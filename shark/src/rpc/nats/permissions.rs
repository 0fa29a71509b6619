//! Finds out that NATS has refused a subscription. It says so in an event, and `subscribe` succeeds all the same.

use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use async_nats::{Client, ConnectOptions, Event, ServerError, Statistics};

use super::Endpoint;

/// A `Client` has no room for data of ours, but its statistics are its own for as long as it lives.
static BY_CONNECTION: Mutex<Vec<(Weak<Statistics>, Refusals)>> = Mutex::new(Vec::new());

/// Events reach their callback through a task of their own.
const EVENT_DELAY: Duration = Duration::from_millis(25);
const MOST_KEPT: usize = 1024;

#[derive(Clone, Default)]
pub struct Refusals(Arc<Mutex<Vec<String>>>);

impl Refusals {
    pub fn listen(&self, options: ConnectOptions) -> ConnectOptions {
        let refusals = self.clone();
        options.event_callback(move |event| {
            if let Event::ServerError(ServerError::Other(text)) = event {
                log::warn!(target: "shark", "NATS: {}", crate::model::wording::printable(&text));
                let mut kept = refusals.0.lock().unwrap_or_else(PoisonError::into_inner);
                if kept.len() < MOST_KEPT && text.to_lowercase().contains("subscription") {
                    kept.push(text.to_lowercase());
                }
            }
            std::future::ready(())
        })
    }

    pub fn keep_for(self, connection: &Client) {
        let mut all = BY_CONNECTION.lock().unwrap_or_else(PoisonError::into_inner);
        all.retain(|(statistics, _)| statistics.strong_count() > 0);
        all.push((Arc::downgrade(&connection.statistics()), self));
    }

    async fn among<'s>(&self, subjects: &[&'s str]) -> Vec<&'s str> {
        tokio::time::sleep(EVENT_DELAY).await;
        let mut refusals = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let names =
            |text: &str, subject: &str| text.contains(&format!("\"{}\"", subject.to_lowercase()));
        let ours: Vec<_> = refusals
            .extract_if(.., |text| {
                subjects.iter().any(|subject| names(text, subject))
            })
            .collect();
        subjects
            .iter()
            .copied()
            .filter(|subject| ours.iter().any(|text| names(text, subject)))
            .collect()
    }

    fn of(connection: &Client) -> Option<Self> {
        let (all, own) = (
            BY_CONNECTION.lock().unwrap_or_else(PoisonError::into_inner),
            Arc::downgrade(&connection.statistics()),
        );
        all.iter()
            .find(|(statistics, _)| statistics.ptr_eq(&own))
            .map(|(_, refusals)| refusals.clone())
    }
}

/// The first of `endpoints` that NATS will deliver on none of its subjects. It has seen the subscriptions by now.
pub async fn refused<'e>(connection: &Client, endpoints: &'e [Endpoint]) -> Option<&'e str> {
    let subjects: Vec<_> = endpoints
        .iter()
        .flat_map(Endpoint::subjects)
        .map(String::as_str)
        .collect();
    let refused = match Refusals::of(connection) {
        Some(refusals) => refusals.among(&subjects).await,
        None => denied(connection, &subjects).await?,
    };
    let is_refused = |endpoint: &&Endpoint| {
        endpoint
            .subjects()
            .all(|subject| refused.contains(&subject.as_str()))
    };
    endpoints.iter().find(is_refused).map(Endpoint::subject)
}

/// The events of a connection that the program has made are not ours to hear, so NATS is asked for the user's permissions.
async fn denied<'s>(connection: &Client, subjects: &[&'s str]) -> Option<Vec<&'s str>> {
    let request = async_nats::Request::new().timeout(Some(Duration::from_millis(500)));
    let answer = connection
        .send_request("$SYS.REQ.USER.INFO", request)
        .await
        .ok()?;
    let answer: serde_json::Value = serde_json::from_slice(&answer.payload).ok()?;
    let list = |name: &str| {
        answer["data"]["permissions"]["subscribe"][name]
            .as_array()
            .filter(|list| !list.is_empty())
    };
    let covers = |list: &Vec<serde_json::Value>, subject| {
        list.iter()
            .filter_map(serde_json::Value::as_str)
            .any(|pattern| matches(pattern, subject))
    };
    // A pattern may name a queue group after a space. Such a one is taken to allow, and never to deny.
    let allows = |list: &Vec<serde_json::Value>, subject| {
        list.iter()
            .filter_map(|pattern| pattern.as_str()?.split(' ').next())
            .any(|pattern| matches(pattern, subject))
    };
    let is_denied = |&subject: &&'s str| {
        list("deny").is_some_and(|list| covers(list, subject))
            || list("allow").is_some_and(|list| !allows(list, subject))
    };
    Some(subjects.iter().copied().filter(is_denied).collect())
}

fn matches(pattern: &str, subject: &str) -> bool {
    let mut tokens = subject.split('.');
    for part in pattern.split('.') {
        match tokens.next() {
            Some(_) if part == ">" => return true,
            Some(token) if part == "*" || part == token => {}
            _ => return false,
        }
    }
    tokens.next().is_none()
}
