//! Reads the ends of channels that are UDP addresses.

use std::net::{Ipv4Addr, SocketAddr};

use crate::input::Mistake;

/// Reads an end that is written as a URL, or gives `None` for one that names a port.
///
/// Host names are not looked up, so a file means the same on every machine.
pub(super) fn address(text: &str) -> Option<Result<SocketAddr, Mistake>> {
    let (scheme, rest) = text.trim().split_once("://")?;
    if scheme.contains('.') {
        return None;
    }
    let address = match rest.rsplit_once(':') {
        Some((host, port)) if host.is_empty() || host.eq_ignore_ascii_case("localhost") => {
            port.parse().ok().map(|port: u16| (Ipv4Addr::LOCALHOST, port).into())
        }
        _ => rest.parse::<SocketAddr>().ok(),
    };
    let address = address.filter(|it| scheme.eq_ignore_ascii_case("udp") && it.port() != 0);
    Some(address.ok_or_else(|| {
        Mistake::new(
            format!("{text:?} is not a UDP address with a port from 1 to 65535"),
            "write \"udp://127.0.0.1:5000\", \"udp://[::1]:5000\" or \"udp://:5000\"; the only \
             host name is localhost",
        )
    }))
}

/// Whether a socket that is bound to one address would take datagrams for the other.
pub(super) fn overlap(a: SocketAddr, b: SocketAddr) -> bool {
    let covers = |wide: SocketAddr, it: SocketAddr| {
        wide.ip().is_unspecified() && wide.is_ipv4() == it.is_ipv4()
    };
    a.port() == b.port() && (a.ip() == b.ip() || covers(a, b) || covers(b, a))
}
