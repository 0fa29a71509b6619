//! One binary, so that the suite links once.

mod cluster;
mod command_line;
mod contract;
mod grpc;
mod nats;
mod other_tools;
mod stored;
mod uploads;
