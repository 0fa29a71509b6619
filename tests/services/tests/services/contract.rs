//! What every transport must do alike.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use shark::service::futures_util::{StreamExt, TryStreamExt, stream};
use shark::service::{Channel, Code, Request, Service, Status, Streaming};
use shark_services::Obedient;
use shark_services::lab::{LabClient, LabError, LabServer, Note, Order, Point};

pub fn lab() -> Service {
    LabServer(Obedient::default()).into()
}

pub fn order(text: &str) -> Order {
    Order {
        text: text.into(),
        ..Order::default()
    }
}

pub fn failing(fail: &str) -> Order {
    Order {
        fail: fail.into(),
        count: 2,
        ..order("as ordered")
    }
}

pub fn slow(sleep_ms: u32) -> Order {
    Order {
        sleep_ms,
        ..order("slow")
    }
}

/// The numbers of the messages, and how the stream ended.
pub async fn drain(mut notes: Streaming<Note>) -> (Vec<u32>, Option<Code>) {
    let mut numbers = Vec::new();
    loop {
        match notes.message().await {
            Ok(Some(note)) => numbers.push(note.number),
            end => return (numbers, end.err().map(|status| status.code())),
        }
    }
}

pub async fn holds(channel: Channel) {
    let client = LabClient::new(channel.clone());
    four_kinds(&client).await;
    metadata(&client).await;
    errors(&client).await;
    rules(&client).await;
    deadlines(&client).await;
    interceptors(channel).await;
}

async fn four_kinds(client: &LabClient) {
    let sent = Order {
        maybe: Some(0),
        ..order("é\r\n")
    };
    assert_eq!(
        client.once(sent.clone()).await.unwrap().into_inner().order,
        Some(sent)
    );

    let many = client
        .repeat(Order {
            count: 1000,
            ..order("")
        })
        .await
        .unwrap();
    assert_eq!(drain(many.into_inner()).await, ((0..1000).collect(), None));
    assert_eq!(
        drain(client.repeat(order("")).await.unwrap().into_inner()).await,
        (vec![], None)
    );

    let joined = client
        .join(Streaming::from_iter(
            (0..300).map(|number| order(&format!("{}", number % 10))),
        ))
        .await
        .unwrap();
    assert_eq!(joined.text, "0123456789".repeat(30));
    assert_eq!(
        client.join(Streaming::from_iter([])).await.unwrap().number,
        0
    );

    // Each order is sent only when the last has been answered.
    let (orders, mut queue) = tokio::sync::mpsc::unbounded_channel();
    let mut notes = client
        .each(Streaming::new(stream::poll_fn(move |context| {
            queue.poll_recv(context)
        })))
        .await
        .unwrap();
    for text in ["a", "b"] {
        orders.send(Ok(order(text))).unwrap();
        assert_eq!(notes.message().await.unwrap().unwrap().text, text);
    }
    drop(orders);
    assert_eq!(notes.message().await, Ok(None));
}

async fn metadata(client: &LabClient) {
    let request = || {
        Request::new(order(""))
            .with_metadata("X-Trace", "a")
            .with_metadata("X-Trace", "b")
            .with_metadata("x-raw-bin", [0, 10, 255])
    };
    let (once, repeat) = (
        client.once(request()).await.unwrap(),
        client.repeat(request()).await.unwrap(),
    );
    for echoed in [once.metadata(), repeat.metadata()] {
        assert_eq!(echoed.get_all("x-trace").collect::<Vec<_>>(), [b"a", b"b"]);
        assert_eq!(echoed.get_all("x-raw-bin").next().unwrap(), [0, 10, 255]);
    }

    let break_out = "a\r\nNats-Service-Error-Code: OK";
    let refused = [
        client
            .once(Request::new(order("")).with_metadata("x-text", break_out))
            .await,
        client
            .once(Request::new(order("")).with_metadata("x: y", ""))
            .await,
        client
            .once(Request::new(order("")).with_metadata("Grpc-Status", "0"))
            .await,
        client
            .once(Order {
                format: "header".into(),
                ..order(break_out)
            })
            .await,
    ];
    for status in refused.map(Result::unwrap_err) {
        assert!(
            status.message().starts_with("cannot send the metadata")
                && !status.message().contains("OK"),
            "{status}"
        );
    }
    let status = client
        .once(Order {
            text: break_out.into(),
            ..failing("NOT_FOUND")
        })
        .await
        .unwrap_err();
    assert_eq!(
        status.to_string(),
        r"NOT_FOUND: a\r\nNats-Service-Error-Code: OK"
    );
}

async fn errors(client: &LabClient) {
    let status = client.once(failing("NOT_FOUND")).await.unwrap_err();
    assert_eq!(
        (
            status.code(),
            status.message(),
            status.metadata().get("x-why")
        ),
        (Code::NotFound, "as ordered", Some("ordered"))
    );
    assert_eq!(
        client
            .once(failing("OUT_OF_STOCK"))
            .await
            .unwrap_err()
            .custom_code(),
        Some(LabError::OutOfStock)
    );
    assert_eq!(
        client.once(failing("PANIC")).await.unwrap_err().to_string(),
        "INTERNAL: the handler panicked"
    );
    let long = client
        .once(Order {
            text: "é".repeat(100_000),
            ..failing("NOT_FOUND")
        })
        .await
        .unwrap_err();
    assert!(long.code() == Code::NotFound && long.message().starts_with("éé"));
    for (fail, code) in [("NOT_FOUND", Code::NotFound), ("PANIC", Code::Internal)] {
        let (numbers, end) = drain(
            client
                .repeat(Order {
                    sleep_ms: 20,
                    ..failing(fail)
                })
                .await
                .unwrap()
                .into_inner(),
        )
        .await;
        assert_eq!((numbers, end), (vec![0, 1], Some(code)));
    }

    // A stream of requests that fails is not taken for a whole one.
    let broken = || {
        Streaming::new(stream::iter([
            Ok(order("a")),
            Err(Status::new(Code::DataLoss, "the disk failed")),
        ]))
    };
    assert_eq!(
        client.join(broken()).await.unwrap_err().to_string(),
        "DATA_LOSS: the disk failed"
    );
    let notes = async {
        client
            .each(broken())
            .await?
            .into_inner()
            .try_collect::<Vec<_>>()
            .await
    };
    assert_eq!(notes.await.unwrap_err().code(), Code::DataLoss);
}

async fn rules(client: &LabClient) {
    let bad = Order {
        route: vec![Point::default(), Point { x: -1, y: 0 }],
        ..failing("PANIC")
    };
    let status = client
        .once(Order {
            text: "forbidden".into(),
            ..bad.clone()
        })
        .await
        .unwrap_err();
    assert_eq!(
        status.to_string(),
        r#"INVALID_ARGUMENT: Field 'text': value "forbidden" is not allowed; Field 'route[1].x': value -1 must be >= 0"#
    );
    assert_eq!(
        client
            .join(Streaming::from_iter([order("a"), bad]))
            .await
            .unwrap_err()
            .code(),
        Code::InvalidArgument
    );
}

async fn deadlines(client: &LabClient) {
    let within =
        |order: Order, millis| Request::new(order).with_timeout(Duration::from_millis(millis));
    assert_eq!(
        client
            .once(within(slow(0), 60_000))
            .await
            .unwrap()
            .metadata()
            .get("has-deadline"),
        Some("true")
    );
    for millis in [0, 30] {
        assert_eq!(
            client
                .once(within(slow(60_000), millis))
                .await
                .unwrap_err()
                .code(),
            Code::DeadlineExceeded
        );
    }
    let endless = Request::new(Streaming::<Order>::new(stream::pending().boxed()))
        .with_timeout(Duration::from_millis(200));
    let notes = async {
        client
            .each(endless)
            .await?
            .into_inner()
            .try_collect::<Vec<_>>()
            .await
    };
    assert_eq!(notes.await.unwrap_err().code(), Code::DeadlineExceeded);
}

async fn interceptors(channel: Channel) {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let channel = ["outer", "inner"]
        .into_iter()
        .fold(channel, |channel, name| {
            let seen = Arc::clone(&seen);
            channel.intercept(move |mut call, next| {
                seen.lock()
                    .unwrap()
                    .push(format!("{name} {}", call.method().name()));
                call.metadata_mut().append("x-via", name);
                next.run(call)
            })
        });
    let response = LabClient::new(channel).once(order("")).await.unwrap();
    assert_eq!(
        response.metadata().get_all("x-via").collect::<Vec<_>>(),
        [b"outer", b"inner"]
    );
    assert_eq!(*seen.lock().unwrap(), ["outer Once", "inner Once"]);
}

#[tokio::test]
async fn in_process() {
    holds(lab().into()).await;
}

#[tokio::test]
async fn a_servers_interceptor_can_refuse_a_call() {
    let guarded = lab().intercept(|call, next| async move {
        if call.metadata().get("token") == Some("open") {
            next.run(call).await
        } else {
            Err(Status::new(Code::Unauthenticated, "no"))
        }
    });
    let client = LabClient::new(guarded);
    assert_eq!(
        client.once(failing("PANIC")).await.unwrap_err().code(),
        Code::Unauthenticated
    );
    let request = Request::new(order("")).with_metadata("token", "open");
    assert!(!format!("{request:?}").contains("open") && client.once(request).await.is_ok());
}
