//! What the handler sees of an upload that does not end well, on every transport.

use std::time::Duration;

use shark::service::futures_util::{StreamExt, stream};
use shark::service::{
    Channel, Code, Handlers, Request, Response, Result, Serve, Service, Status, Streaming,
};
use shark_services::Obedient;
use shark_services::lab::{LabClient, LabServer, Note, Order};
use tokio::io::copy_bidirectional;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::task::JoinHandle;
use tokio::time::timeout;

use crate::contract::order;

/// Each read of the handler's: `Ok(true)` for a message, and `Ok(false)` for a clean end.
pub struct Seen(UnboundedReceiver<Result<bool, Code>>);

/// Its `Join` reads in a task of its own, which outlives the handler and so can tell how the stream ended.
pub fn witness() -> (Service, Seen) {
    let (sender, seen) = unbounded_channel();
    let join = |sender: std::sync::Arc<UnboundedSender<_>>,
                mut request: Request<Streaming<Order>>| async move {
        let read = async move {
            loop {
                let message = request.message().await.map(|message| message.is_some());
                let _ = sender.send(message.clone().map_err(|status| status.code()));
                if !message? {
                    return Ok(Response::new(Note::default()));
                }
            }
        };
        tokio::spawn(read).await.unwrap()
    };
    let unused = |_, _: Request<Order>| async {
        Err::<Response<Note>, _>(Status::new(Code::Unimplemented, ""))
    };
    (
        Handlers::new(LabServer::<Obedient>::descriptor(), sender)
            .method(unused)
            .method(unused)
            .method(join)
            .finish(),
        Seen(seen),
    )
}

impl Seen {
    async fn next(&mut self) -> Result<bool, Code> {
        timeout(Duration::from_secs(60), self.0.recv())
            .await
            .unwrap()
            .unwrap()
    }

    /// Starts an upload, and returns once the handler has its first message.
    pub async fn start(
        &mut self,
        channel: &Channel,
        limit: Duration,
    ) -> (UnboundedSender<Result<Order>>, JoinHandle<bool>) {
        let (source, mut orders) = unbounded_channel();
        let orders = stream::iter([Ok(order("first"))])
            .chain(stream::poll_fn(move |context| orders.poll_recv(context)));
        let (client, request) = (
            LabClient::new(channel.clone()),
            Request::new(Streaming::new(orders)).with_timeout(limit),
        );
        let call = tokio::spawn(async move { client.join(request).await.is_ok() });
        assert_eq!(self.next().await, Ok(true));
        (source, call)
    }

    pub async fn expect_one_of(&mut self, codes: &[Code]) {
        let end = self.next().await;
        assert!(end.is_err_and(|code| codes.contains(&code)), "{end:?}");
    }
}

pub const LONG: Duration = Duration::from_secs(60);

pub async fn only_a_whole_one_ends_cleanly(channel: &Channel, seen: &mut Seen) {
    let (source, call) = seen.start(channel, LONG).await;
    drop(source);
    assert_eq!((seen.next().await, call.await.unwrap()), (Ok(false), true));

    // The call is dropped, and then its source too, as when a program gives up.
    let (source, call) = seen.start(channel, LONG).await;
    call.abort();
    assert!(call.await.is_err());
    drop(source);
    seen.expect_one_of(&[Code::Cancelled]).await;

    let (source, call) = seen.start(channel, LONG).await;
    source
        .send(Err(Status::new(Code::DataLoss, "the disk failed")))
        .unwrap();
    seen.expect_one_of(&[Code::Cancelled, Code::DataLoss]).await;
    assert!(!call.await.unwrap());

    let (source, call) = seen.start(channel, Duration::from_secs(1)).await;
    assert!(!call.await.unwrap());
    drop(source);
    seen.expect_one_of(&[Code::Cancelled, Code::DeadlineExceeded])
        .await;
}

/// Passes one connection on to `address`, until its task is aborted.
pub async fn relay(address: String) -> (String, JoinHandle<()>) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let own = listener.local_addr().unwrap().to_string();
    let pass = async move {
        let (mut near, _) = listener.accept().await.unwrap();
        let _ =
            copy_bidirectional(&mut near, &mut TcpStream::connect(address).await.unwrap()).await;
    };
    (own, tokio::spawn(pass))
}

#[tokio::test]
async fn in_process() {
    let (service, mut seen) = witness();
    only_a_whole_one_ends_cleanly(&service.into(), &mut seen).await;
}

#[tokio::test]
async fn over_grpc() {
    let (service, mut seen) = witness();
    let running = shark::grpc::Server::new()
        .service(service)
        .start("127.0.0.1:0")
        .await
        .unwrap();
    let (address, relay) = relay(running.local_addr().unwrap().to_string()).await;
    let channel = shark::grpc::Client::connect(&address).await.unwrap().into();
    only_a_whole_one_ends_cleanly(&channel, &mut seen).await;
    let _upload = seen.start(&channel, LONG).await;
    relay.abort();
    seen.expect_one_of(&[Code::Cancelled]).await;
}

#[tokio::test]
async fn a_reader_of_chunks_fails_with_its_stream() {
    let chunks = [
        Ok(b"ab".to_vec()),
        Ok(Vec::new()),
        Ok(b"c".to_vec()),
        Err(shark::service::Status::new(Code::Aborted, "cut")),
    ];
    let mut reader = Streaming::new(shark::service::futures_util::stream::iter(chunks))
        .into_reader(|chunk| chunk);
    let mut read = Vec::new();
    let error = tokio::io::AsyncReadExt::read_to_end(&mut reader, &mut read)
        .await
        .unwrap_err();
    assert_eq!(
        (read.as_slice(), error.to_string().as_str()),
        (&b"abc"[..], "ABORTED: cut")
    );
}
