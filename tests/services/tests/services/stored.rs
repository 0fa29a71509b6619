//! Responses in NATS's stores, and the other options of protoc-gen-nats-micro.

use std::collections::HashSet;
use std::time::Duration;

use shark::nats::async_nats::jetstream;
use shark::nats::{Client, Server};
use shark::service::NatsOptions;
use shark::service::futures_util::TryStreamExt;
use shark_services::Librarian;
use shark_services::shelf::{Book, BookShelfClient, BookShelfServer, Query, Update};

use crate::nats::Broker;

fn query(name: &str, id: i64) -> Query {
    Query {
        name: name.into(),
        id,
        ..Query::default()
    }
}

#[test]
fn a_fields_text_cannot_change_the_shape_of_a_key() {
    let client = BookShelfClient::new(BookShelfServer(Librarian::default()));
    let (entries, objects) = (client.get_book_kv_store(), client.get_book_object_store());
    assert_eq!(
        entries.key(&query("moby_dick", -7)).unwrap(),
        "book.moby_dick--7"
    );
    assert_eq!(objects.key(&query("é 1.pdf", 0)).unwrap(), "scans/é 1.pdf");
    let names = [
        "", "=", "a", "a-", "a=2D", "a.b", "*", ">", "a b", "a/../b", "é", "\n",
    ];
    let keys: HashSet<_> = names
        .iter()
        .flat_map(|name| [1, -1].map(|id| entries.key(&query(name, id)).unwrap()))
        .collect();
    assert_eq!(keys.len(), 2 * names.len());
    for key in keys {
        assert!(
            key.split('.').count() == 2
                && key
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || ".-=".contains(c)),
            "{key}"
        );
    }
    assert!(
        names
            .iter()
            .all(|name| objects.key(&query(name, 0)).unwrap().split('/').count() == 2)
    );
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn a_response_is_stored_as_it_travels_before_it_is_sent() {
    for json in [false, true] {
        let (broker, options) = (Broker::start(), NatsOptions::new().json(json));
        let server = Server::new(BookShelfServer(Librarian::default())).options(options.clone());
        let _running = server.start(broker.connect().await).await.unwrap();
        let client = BookShelfClient::new(Client::new(broker.connect().await).options(options));

        let book = client.get_book(query("a.b", 1)).await.unwrap().into_inner();
        assert_eq!(
            client
                .get_book_kv_store()
                .get("book.a=2Eb-1")
                .await
                .unwrap()
                .as_ref(),
            Some(&book)
        );
        assert_eq!(
            client
                .get_book_object_store()
                .get("scans/a.b")
                .await
                .unwrap(),
            Some(book)
        );
        let bucket = jetstream::new(broker.connect().await)
            .get_key_value("books")
            .await
            .unwrap();
        let status = bucket.status().await.unwrap();
        assert_eq!(
            (status.history(), status.max_age()),
            (3, Duration::from_secs(600))
        );
        assert_eq!(
            bucket
                .get("book.a=2Eb-1")
                .await
                .unwrap()
                .unwrap()
                .starts_with(b"{\"seen\""),
            json
        );

        assert_eq!(
            client.get_book(query("lost", 1)).await.unwrap_err().data(),
            b"\0shelf 9"
        );
        assert_eq!(
            client.get_book_kv_store().get("book.lost-1").await.unwrap(),
            None
        );

        let (drafts, draft) = (
            client.update_book_object_store(),
            Book {
                name: "draft".into(),
                ..Book::default()
            },
        );
        client.update_book(Update::default()).await.unwrap();
        assert_eq!(drafts.get("UpdateBook").await.unwrap(), None);
        drafts.put("UpdateBook", &draft).await.unwrap();
        assert_eq!(drafts.get("UpdateBook").await.unwrap(), Some(draft));
    }
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn a_small_window_slows_nothing_to_a_heartbeat() {
    let broker = Broker::start();
    let _running = Server::new(BookShelfServer(Librarian::default()))
        .start(broker.connect().await)
        .await
        .unwrap();
    let client = BookShelfClient::new(Client::new(broker.connect().await));
    let request =
        shark::service::Request::new(query("a", 500)).with_timeout(Duration::from_secs(60));
    let books: Vec<_> = client
        .list_tags(request)
        .await
        .unwrap()
        .into_inner()
        .try_collect()
        .await
        .unwrap();
    assert_eq!(books.len(), 500);
}
