//! Loading, writing and checking.

use std::{env, fs};

use figment::providers::{Env, Format, Toml};
use garde::Validate;
use prost::Message;
use shark::{Loader, SharkConfig, SharkWire, toml};

use super::Judge;
use crate::bench::{Gateway, GatewayWithOneof};
use crate::{inputs, mirror};

pub fn run(judge: &Judge<'_>) {
    judge.at_each_size("load / `toml::from_str`", |size| {
        load::<Gateway>(judge, &inputs::gateway(size))
    });
    judge.at_each_size("load with a oneof / `toml::from_str`", |size| {
        load::<GatewayWithOneof>(judge, &inputs::gateway(size))
    });
    judge.at_each_size(
        "load with a oneof and a variable / `toml::from_str`",
        |size| {
            let text = inputs::gateway(size);
            let loader = Loader::<GatewayWithOneof>::new().text("app.toml", &text);
            let loader = loader.env_from("GATEWAY", [("GATEWAY_LISTEN_PORT", "9443")]);
            let (ours, peer) = (
                || loader.load().unwrap(),
                || toml::from_str::<GatewayWithOneof>(&text).unwrap(),
            );
            assert!(
                ours()
                    == GatewayWithOneof {
                        listen_port: 9443,
                        ..peer()
                    }
            );
            judge.versus(ours, peer)
        },
    );
    judge.at_each_size("two files and variables / figment", |size| {
        layers(judge, size, |base, over| {
            let figment = figment::Figment::from(Toml::file(base)).merge(Toml::file(over));
            figment.merge(Env::prefixed("GATEWAY_")).extract().unwrap()
        })
    });
    judge.at_each_size("two files and variables / config-rs", |size| {
        layers(judge, size, |base, over| {
            let files = config::Config::builder()
                .add_source(config::File::with_name(base))
                .add_source(config::File::with_name(over));
            files
                .add_source(config::Environment::with_prefix("GATEWAY"))
                .build()
                .unwrap()
                .try_deserialize()
                .unwrap()
        })
    });
    judge.at_each_size("write / `toml::to_string`", |size| {
        write::<Gateway>(judge, size)
    });
    judge.at_each_size("write with a oneof / `toml::to_string`", |size| {
        write::<GatewayWithOneof>(judge, size)
    });
    judge.at_each_size("check / garde's derive", |size| {
        let (good, mut bad) = (gateway(size), gateway(size));
        bad.routes[0].methods.push("X".into());
        let mirrored =
            |value: &Gateway| mirror::Gateway::decode(value.encode_to_vec().as_slice()).unwrap();
        assert!(bad.check().is_err() && mirrored(&bad).validate().is_err());
        let peer = mirrored(&good);
        judge.versus(|| good.check().unwrap(), || peer.validate().unwrap())
    });
    judge.at_each_size("check / hand-written ifs", |size| {
        let value = gateway(size);
        judge.versus(
            || value.check().unwrap(),
            || assert!(is_valid(std::hint::black_box(&value))),
        )
    });

    judge.once("a good file, with `toml::from_str`", || {
        let (small, large) = (inputs::gateway(1_000_000), inputs::gateway(10_000_000));
        judge.ratio(
            || toml::from_str::<Gateway>(&small).unwrap(),
            || toml::from_str::<Gateway>(&large).unwrap(),
        )
    });
    let shapes = [
        ("a good file", inputs::gateway as fn(usize) -> String, true),
        ("a problem in every table", inputs::broken, false),
        ("one wide table", inputs::wide, true),
        (
            "one wide table of unknown keys",
            inputs::wide_and_broken,
            false,
        ),
    ];
    for (name, make, is_good) in shapes {
        judge.once(name, || {
            let (small, large) = (make(1_000_000), make(10_000_000));
            let load = |text| {
                assert_eq!(
                    Gateway::parse_toml_str(text)
                        .map_err(|error| error.to_string())
                        .is_ok(),
                    is_good
                )
            };
            judge.ratio(|| load(&small), || load(&large))
        });
    }
}

pub fn gateway(size: usize) -> Gateway {
    Gateway::parse_toml_str(&inputs::gateway(size)).unwrap()
}

fn load<T: SharkConfig + PartialEq>(judge: &Judge<'_>, text: &str) -> f64 {
    let (ours, peer) = (
        || T::parse_toml_str(text).unwrap(),
        || toml::from_str::<T>(text).unwrap(),
    );
    assert!(ours() == peer());
    judge.versus(ours, peer)
}

fn write<T: SharkConfig>(judge: &Judge<'_>, size: usize) -> f64 {
    let value = T::parse_toml_str(&inputs::gateway(size)).unwrap();
    let (ours, peer) = (
        || value.serialize_to_string().unwrap(),
        || toml::to_string(&value).unwrap(),
    );
    assert!(ours().parse::<toml::Table>().unwrap() == peer().parse().unwrap());
    judge.versus(ours, peer)
}

fn layers(judge: &Judge<'_>, size: usize, peer: impl Fn(&str, &str) -> Gateway) -> f64 {
    let port = env::var("GATEWAY_LISTEN_PORT").expect("tests/bench/run sets GATEWAY_LISTEN_PORT");
    let folder = tempfile::tempdir().unwrap();
    let [base, over] =
        ["base.toml", "over.toml"].map(|name| folder.path().join(name).display().to_string());
    fs::write(&base, inputs::gateway(size)).unwrap();
    fs::write(
        &over,
        "service_name = \"inner\"\n\n[tls]\nkey_file = \"/run/key.pem\"\n",
    )
    .unwrap();
    let ours = || {
        Loader::<Gateway>::new()
            .file(&base)
            .file(&over)
            .env("GATEWAY")
            .load()
            .unwrap()
    };
    assert!(ours() == peer(&base, &over) && ours().listen_port.to_string() == port);
    judge.versus(ours, || peer(&base, &over))
}

fn is_valid(gateway: &Gateway) -> bool {
    let has_length = |text: &str, min, max| (min..=max).contains(&text.chars().count());
    has_length(&gateway.service_name, 1, 64)
        && (1024..=65535).contains(&gateway.listen_port)
        && gateway
            .tls
            .as_ref()
            .is_none_or(|tls| tls.key_file.ends_with(".pem"))
        && !gateway.backends.is_empty()
        && gateway.backends.iter().all(|backend| {
            has_length(&backend.name, 1, 64)
                && has_length(&backend.host, 1, 253)
                && (1..=65535).contains(&backend.port)
                && (0.0..=100.0).contains(&backend.weight)
        })
        && gateway.routes.iter().all(|route| {
            route.prefix.starts_with('/')
                && route.methods.iter().all(|method| has_length(method, 3, 7))
                && (1..=60000).contains(&route.timeout_ms)
        })
}
