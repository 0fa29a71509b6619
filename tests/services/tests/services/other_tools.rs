//! A schema that was written for proto-cli, and methods with well-known types.

use std::process::Command;

use shark::service::Code;
use shark::types::Empty;
use shark::{grpc, rest};
use shark_services::Librarian;
use shark_services::shelf::{BookShelfClient, BookShelfServer, Query};

const YAML: &str = "services:\n  bookshelf:\n    database-url: from-yaml\n    api-key: hush\n    page-sizes:\n      a-b: { page-size: 2 }\n";

/// Each line is variables and arguments.
fn transcript(yaml: &str, lines: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("shelves.yaml"), yaml).unwrap();
    let run = |line: &&str| {
        let (variables, args): (Vec<_>, Vec<_>) = line
            .split(' ')
            .partition(|word| word.starts_with(char::is_uppercase));
        let mut command = Command::new(env!("CARGO_BIN_EXE_shelves"));
        command.env_clear().envs(
            variables
                .iter()
                .filter_map(|variable| variable.split_once('=')),
        );
        let output = command
            .env("HOME", folder.path())
            .args(args)
            .current_dir(&folder)
            .output()
            .unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        // A line of the log starts with its time.
        let err = err.lines().map(|line| {
            line.split_once("Z ")
                .map_or(line, |(_, rest)| rest)
                .to_owned()
                + "\n"
        });
        format!(
            "$ {line}\n{out}{}[{}]\n",
            err.collect::<String>(),
            output.status.code().unwrap()
        )
    };
    lines
        .iter()
        .map(run)
        .collect::<Vec<_>>()
        .join("\n")
        .replace("shelves.exe", "shelves")
}

#[test]
fn commands_and_flags_have_both_names() {
    insta::assert_snapshot!(transcript(
        "",
        &[
            "shelf -h",
            "shelf get -h",
            "HOOKS=1 -v none shelf get --id 1 -t a",
            "HOOKS=1 -v 0 book-shelf get-book --id 1 --name a --cover 0 --format protojson",
            "-v off shelf get",
            "-v off shelf update-book --remote 127.0.0.1:1",
            "shelf get-s3url --value b",
        ]
    ));
}

#[test]
fn the_config_is_read_where_proto_cli_keeps_it() {
    let get = |before: &str| format!("{before}-v off shelf get --id 1 --template {{{{name}}}}");
    let lines = [
        get(""),
        get("SHELVES_SERVICES_BOOKSHELF_DATABASE_URL=long "),
        get("SHELVES_DATABASE_URL=bare "),
        get("SHELVES_DATABASE_URL=bare ") + " --db-url flag",
    ];
    let printed = transcript(YAML, &lines.each_ref().map(String::as_str));
    let names: Vec<_> = printed
        .lines()
        .filter(|line| line.starts_with(char::is_lowercase))
        .collect();
    assert_eq!(names, ["from-yaml", "long", "bare", "flag"], "{printed}");
    let printed = transcript(&YAML.replace("database-url", "database-ur"), &[&get("")]);
    assert!(
        printed.contains("shelves.yaml:3:5") && printed.contains("did you mean 'database_url'"),
        "{printed}"
    );
}

#[test]
fn debug_shows_each_value_and_its_variable_but_no_secret() {
    let printed = transcript(
        YAML,
        &["SHELVES_DATABASE_URL=bare SHELVES_API_KEY=hushed -v debug shelf get --id 1"],
    );
    let (_, log) = printed.split_once('\n').unwrap();
    let row = |key: &str| {
        log.lines()
            .find(|line| line.contains(key))
            .unwrap()
            .split_whitespace()
            .skip(4)
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(
        row("book_shelf.database_url"),
        "\"bare\" SHELVES_DATABASE_URL \"from-yaml\" from shelves.yaml:3:19"
    );
    assert!(
        row("book_shelf.api_key").contains("SHELVES_API_KEY") && !log.contains("hush"),
        "{log}"
    );
}

#[tokio::test]
async fn well_known_types_and_an_errors_data_cross_grpc() {
    let running = grpc::Server::new()
        .service(BookShelfServer(Librarian::default()))
        .start("127.0.0.1:0")
        .await
        .unwrap();
    let client = BookShelfClient::new(
        grpc::Client::connect(&running.local_addr().unwrap().to_string())
            .await
            .unwrap(),
    );
    assert_eq!(*client.get_s3url("é".to_owned()).await.unwrap(), "s3://é");
    assert_eq!(
        client.now(Empty {}).await.unwrap_err().to_string(),
        "UNIMPLEMENTED: Now is not implemented"
    );
    let lost = client
        .get_book(Query {
            name: "lost".into(),
            ..Query::default()
        })
        .await
        .unwrap_err();
    assert_eq!(lost.data(), b"\0shelf 9");
    assert_eq!(
        client
            .get_book_kv_store()
            .get("a")
            .await
            .unwrap_err()
            .code(),
        Code::Unimplemented
    );
}

#[tokio::test]
async fn rest_is_never_plain_beside_a_grpc_server_with_tls() {
    let grpc = grpc::Server::new().tls(grpc::tonic::transport::ServerTlsConfig::new());
    assert!(
        rest::Server::new(grpc)
            .start("127.0.0.1:0")
            .await
            .unwrap_err()
            .message()
            .contains("give it TLS too")
    );
}

#[tokio::test]
async fn rest_passes_the_grpc_servers_layers() {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};

    let refuse = grpc::tonic::service::InterceptorLayer::new(|_| {
        Err(grpc::tonic::Status::unauthenticated("who?"))
    });
    let grpc = grpc::Server::new()
        .service(BookShelfServer(Librarian::default()))
        .layer(refuse);
    let own = rest::axum::Router::new().route("/own", rest::axum::routing::get(async || "mine"));
    let running = rest::Server::new(grpc)
        .routes(own)
        .start("127.0.0.1:0")
        .await
        .unwrap();
    for (path, status) in [("/v1/books/1", "401"), ("/own", "200")] {
        let (mut socket, mut answer) = (
            tokio::net::TcpStream::connect(running.local_addr().unwrap())
                .await
                .unwrap(),
            String::new(),
        );
        socket
            .write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes())
            .await
            .unwrap();
        socket.read_to_string(&mut answer).await.unwrap();
        assert_eq!(answer.split(' ').nth(1), Some(status), "{answer}");
    }
}
