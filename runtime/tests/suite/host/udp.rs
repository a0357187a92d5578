//! Channels with a UDP end: the two example modules, and ordinary sockets on loopback.

use std::net::UdpSocket;
use std::time::Duration;

use wasm653::{Clock, Config, Event, EventKind, Module, Recorder, Scenario};

use super::{builder, printed};
use crate::support::repository;

fn socket() -> (UdpSocket, u16) {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_nonblocking(true).unwrap();
    let port = socket.local_addr().unwrap().port();
    (socket, port)
}

/// An example, on ports that are free here.
fn example(name: &str, requests: u16, replies: u16) -> Config {
    let text = std::fs::read_to_string(repository(&format!("configs/udp/{name}.toml"))).unwrap();
    let text = text
        .replace("udp://:6530", &format!("udp://:{requests}"))
        .replace("udp://:6531", &format!("udp://:{replies}"));
    Config::from_toml(&text, |path| std::fs::read(repository("configs/udp").join(path))).unwrap()
}

/// A module that has bound its sockets.
fn started(builder: wasm653::Builder<'_>) -> Module {
    let mut module = builder.clock(Clock::Real).build().unwrap();
    module.run_frames(1).unwrap();
    module
}

fn run_until(module: &mut Module, mut is_done: impl FnMut(&mut Module) -> bool) {
    assert!(
        (0..2000).any(|_| module.run_frames(1).is_ok() && is_done(module)),
        "it never happened"
    );
}

fn received(events: &[Event]) -> Vec<&[u8]> {
    events
        .iter()
        .filter_map(|it| {
            if let EventKind::Received { bytes, .. } = &it.kind { Some(&**bytes) } else { None }
        })
        .collect()
}

#[test]
fn an_ordinary_socket_gets_its_datagrams_back_and_the_recording_replays_them() {
    let ((peer, replies), requests) = (socket(), socket().1);
    let (config, recording) =
        (example("echo", requests, replies), tempfile::NamedTempFile::new().unwrap());
    let mut module = started(builder(&config).observer(Recorder::new(recording.reopen().unwrap())));
    let messages: [&[u8]; 3] = [b"one", &[0, 255, 10], &[b'x'; 64]];
    for message in messages {
        peer.send_to(message, ("127.0.0.1", requests)).unwrap();
        let mut reply = [0; 100];
        run_until(&mut module, |_| {
            peer.recv(&mut reply).is_ok_and(|length| reply[..length] == *message)
        });
    }
    module.finish().unwrap();

    let scenario = Scenario::load(recording.path(), &config).unwrap();
    let mut replay = builder(&config).build().unwrap();
    let end = scenario.end() + Duration::from_secs(1);
    assert!(scenario.run(&mut replay, Some(end), None).unwrap().failures.is_empty());
    assert_eq!(received(&replay.take_events()), messages);
}

#[test]
fn the_two_example_modules_talk_to_each_other() {
    let [requests, replies] = [socket(), socket()].map(|(_, port)| port);
    let (sender, stopper) = std::sync::mpsc::channel();
    let echo = std::thread::spawn(move || {
        let mut module = started(builder(&example("echo", requests, replies)));
        sender.send(module.stopper()).unwrap();
        module.run_until(Duration::from_secs(60)).unwrap();
    });
    let stopper = stopper.recv().unwrap();
    let mut caller = started(builder(&example("caller", requests, replies)));
    run_until(&mut caller, |module| {
        printed(&module.take_events()).iter().any(|line| line.starts_with("ping "))
    });
    stopper.stop();
    echo.join().unwrap();
}

#[test]
fn a_flood_an_overlong_datagram_and_an_absent_peer_are_counted_and_reported() {
    let (peer, [requests, nobody]) = (socket().0, [socket(), socket()].map(|(_, port)| port));
    let (config, log) = (example("echo", requests, nobody), std::sync::mpsc::channel());
    let mut module = started(builder(&config).observer(Warnings(log.0)));
    peer.send_to(&[0; 65], ("127.0.0.1", requests)).unwrap();
    (0..100).for_each(|_| _ = peer.send_to(b"flood", ("127.0.0.1", requests)));
    run_until(&mut module, |module| {
        let channels = module.summary().channels;
        channels[0].messages + channels[0].drops >= 101 && channels[1].drops > 0
    });
    module.finish().unwrap();
    let warnings = log.1.try_iter().collect::<Vec<_>>().join("\n");
    for words in ["1 datagram(s) were empty or longer", "came faster than", "is the peer listening"]
    {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
fn an_address_in_use_is_refused_with_its_place() {
    let (_taken, port) = socket();
    let mut module =
        builder(&example("echo", port, socket().1)).clock(Clock::Real).build().unwrap();
    let error = format!("{:#}", module.run_frames(1).unwrap_err());
    assert!(
        error.contains(&format!("cannot use udp://127.0.0.1:{port}"))
            && error.contains("source = "),
        "{error}"
    );
}

struct Warnings(std::sync::mpsc::Sender<String>);

impl wasm653::Observer for Warnings {
    fn event(&mut self, event: &Event) -> std::io::Result<()> {
        if let EventKind::Warning { text, .. } = &event.kind {
            self.0.send(text.clone()).unwrap();
        }
        Ok(())
    }

    fn finish(&mut self, _: &wasm653::Summary) -> std::io::Result<()> {
        Ok(())
    }
}
