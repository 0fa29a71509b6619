//! bench.proto as prost's and garde's derives spell it.

use std::collections::BTreeMap;

use garde::Validate;
use prost::Message;

#[derive(PartialEq, Message, Validate)]
#[garde(allow_unvalidated)]
pub struct Gateway {
    #[prost(string, required, tag = "1")]
    #[garde(length(chars, min = 1, max = 64))]
    service_name: String,
    #[prost(int32, required, tag = "2")]
    #[garde(range(min = 1024, max = 65535))]
    listen_port: i32,
    #[prost(int32, optional, tag = "3")]
    log_level: Option<i32>,
    #[prost(message, optional, tag = "4")]
    #[garde(dive)]
    tls: Option<Tls>,
    #[prost(message, repeated, tag = "5")]
    #[garde(length(min = 1), dive)]
    backends: Vec<Backend>,
    #[prost(message, repeated, tag = "6")]
    #[garde(dive)]
    routes: Vec<Route>,
    #[prost(btree_map = "string, string", tag = "7")]
    labels: BTreeMap<String, String>,
}

#[derive(PartialEq, Message, Validate)]
#[garde(allow_unvalidated)]
struct Tls {
    #[prost(string, required, tag = "1")]
    cert_file: String,
    #[prost(string, required, tag = "2")]
    #[garde(suffix(".pem"))]
    key_file: String,
}

#[derive(PartialEq, Message, Validate)]
#[garde(allow_unvalidated)]
struct Backend {
    #[prost(string, required, tag = "1")]
    #[garde(length(chars, min = 1, max = 64))]
    name: String,
    #[prost(string, required, tag = "2")]
    #[garde(length(chars, min = 1, max = 253))]
    host: String,
    #[prost(int32, required, tag = "3")]
    #[garde(range(min = 1, max = 65535))]
    port: i32,
    #[prost(double, required, tag = "4")]
    #[garde(range(min = 0.0, max = 100.0))]
    weight: f64,
    #[prost(bool, required, tag = "5")]
    healthy: bool,
}

#[derive(Clone, PartialEq, Message, Validate)]
#[garde(allow_unvalidated)]
pub struct Route {
    #[prost(string, required, tag = "1")]
    #[garde(prefix("/"))]
    prefix: String,
    #[prost(string, required, tag = "2")]
    backend: String,
    #[prost(string, repeated, tag = "3")]
    #[garde(inner(length(chars, min = 3, max = 7)))]
    methods: Vec<String>,
    #[prost(uint32, required, tag = "4")]
    #[garde(range(min = 1, max = 60000))]
    timeout_ms: u32,
}
