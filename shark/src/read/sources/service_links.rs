//! Recognises the variables that Kubernetes sets for each Service, such as
//! `APP_PORT=tcp://10.0.0.1:80`.

use std::net::SocketAddr;

use super::env::Variable;
use crate::model::error::{Problem, ProblemKind};

pub fn warning() -> Problem {
    Problem::new(
        ProblemKind::UnknownKey,
        "Kubernetes sets this and others like it for a Service, so they are skipped",
    )
    .with_fix("set enableServiceLinks: false in the pod, or use another prefix")
}

pub fn link_address(text: &str) -> Option<SocketAddr> {
    ["tcp://", "udp://", "sctp://"]
        .iter()
        .find_map(|scheme| text.strip_prefix(scheme))?
        .parse()
        .ok()
}

/// Takes such variables out of `variables`, in name order. One that the pod has given a value of
/// its own stays.
pub fn take(variables: &mut Vec<Variable>) -> Vec<Variable> {
    let link = |variable: &Variable| {
        let address = link_address(variable.text()?)?;
        let (service, rest) = variable.name.rsplit_once("_PORT")?;
        if !rest.is_empty() && !is_numbered(rest) {
            return None;
        }
        Some((service.to_owned(), address))
    };
    let mut links: Vec<_> = variables.iter().filter_map(link).collect();
    // Kubernetes sets several variables for a Service. One alone may well be a setting.
    links.retain(|link| {
        variables
            .iter()
            .filter(|variable| belongs(variable, link))
            .nth(1)
            .is_some()
    });
    let mut taken: Vec<_> = variables
        .extract_if(.., |variable| {
            links.iter().any(|link| belongs(variable, link))
        })
        .collect();
    taken.sort_by(|a, b| a.name.cmp(&b.name));
    taken
}

/// Whether `rest` is a port and a protocol, such as `_80_TCP`.
fn is_numbered(rest: &str) -> bool {
    let parts = rest.strip_prefix('_').and_then(|rest| rest.split_once('_'));
    parts.is_some_and(|(port, protocol)| {
        port.parse::<u16>().is_ok() && matches!(protocol, "TCP" | "UDP" | "SCTP")
    })
}

fn belongs(variable: &Variable, (service, address): &(String, SocketAddr)) -> bool {
    let (Some(rest), Some(value)) = (variable.name.strip_prefix(service), variable.text()) else {
        return false;
    };
    match rest {
        "_PORT" => link_address(value).is_some(),
        "_SERVICE_HOST" => value.parse() == Ok(address.ip()),
        _ if rest == "_SERVICE_PORT" || rest.starts_with("_SERVICE_PORT_") => {
            value.parse() == Ok(address.port())
        }
        _ => rest.strip_prefix("_PORT").is_some_and(|rest| {
            ["", "_PROTO", "_PORT", "_ADDR"]
                .iter()
                .any(|part| rest.strip_suffix(part).is_some_and(is_numbered))
        }),
    }
}
