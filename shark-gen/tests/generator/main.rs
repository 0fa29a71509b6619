mod errors;
mod inputs;
mod output;
mod protovalidate;
mod services;
mod support;
