//! `wasm653 serve` lets another program drive a module in lockstep, with lines of JSON on standard
//! input and output. `docs/serve.md` defines the protocol.
//!
//! `connection` carries the lines, `request` reads each one, and `driver` does what it asks. Each
//! line of input gets exactly one line of output. Nothing else is ever written there: the console
//! goes to standard error, and a guest's text appears only inside a JSON string.

mod connection;
mod driver;
mod request;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::thread;

use anyhow::{Result, anyhow};
use serde_json::{Value, json};

use self::connection::{Connection, Input};
use self::driver::Driver;
use self::request::{Call, Request};
use super::length::RunLength;
use super::options::{ClockName, Options};
use super::print::unless_pipe_closed;
use super::session::Session;
use crate::output::{Files, KeptEvents, Terminal, append_json, summary_record};
use crate::{Config, Module, Scenario, host};

/// Goes up when a call or a field is removed or changes its meaning, but not for a new one.
const VERSION: u32 = 1;

#[derive(clap::Args)]
pub struct Args {
    /// The module's TOML file
    config: PathBuf,
    /// Keep no windows, states or messages for take_events, which makes a run faster
    #[arg(long)]
    no_timeline: bool,
    #[command(flatten)]
    options: Options,
}

/// Serves a module until the client finishes it or goes away, or a signal arrives.
pub fn run(arguments: &Args, terminal: &Terminal) -> Result<ExitCode> {
    terminal.keep_off_standard_output();
    let mut connection = Connection::new();
    let outcome = serve(arguments, &mut connection, terminal);
    if let Err(error) = &outcome {
        connection.send(&json!({ "error": format!("{error:#}"), "fatal": true }));
    }
    let flushed = unless_pipe_closed(connection.flush().map_err(Into::into));
    outcome.and_then(|status| flushed.map(|()| status))
}

fn serve(arguments: &Args, connection: &mut Connection, terminal: &Terminal) -> Result<ExitCode> {
    let Args { config: path, no_timeline, options } = arguments;
    let config = Config::load(path)?;
    let scenario = options.scenario.as_ref().map(|it| Scenario::load(it, &config)).transpose()?;
    let mut files = Files::default();
    files.protect_config(path, &config);
    let mut session = Session::start(&config, files, options, None, terminal)?;
    stop_when_client_leaves(&session.module)?;

    let events = KeptEvents::new(!no_timeline);
    let limit = options.length().unwrap_or(RunLength::Endless);
    let mut driver = Driver::new(&config, &mut session.module, &events, scenario.as_ref(), limit);
    connection.send(&json!({
        "protocol": "wasm653-serve",
        "version": VERSION,
        "module": config.name(),
        "clock": if options.clock == ClockName::Real { "real" } else { "virtual" },
        "partitions": config.partition_names().collect::<Vec<_>>(),
    }));
    let conversed = converse(&mut driver, connection);

    let verdict = driver.into_verdict();
    let ending = session.finish();
    let summary = summary_record(&ending.summary);
    let status = ending.report(None, verdict.as_ref(), terminal)?;
    if let Some(id) = conversed? {
        let verdict = verdict.map(|it| json!({ "failures": it.failures, "met": it.met }));
        connection.reply(&id, |line| {
            let head = json!({ "summary": summary, "verdict": verdict });
            // The events are JSON already, so they are spliced in before the closing brace.
            append_json(line, &head);
            line.pop();
            line.extend_from_slice(b",\"events\":");
            events.take(line);
            line.push(b'}');
            Ok(())
        });
    }
    Ok(status)
}

/// Answers requests. If the client ends that with `finish`, gives the id of that request.
fn converse(driver: &mut Driver, connection: &mut Connection) -> Result<Option<Value>> {
    while !driver.is_interrupted() {
        let Request { id, call } = match connection.receive(|| driver.is_interrupted())? {
            Input::Line(line) => Request::read(line),
            Input::TooLong(limit) => Request {
                id: Value::Null,
                call: Err(anyhow!("the line is longer than the limit of {limit} bytes")),
            },
            Input::End => break,
        };
        if let Ok(Call::Finish) = call {
            return Ok(Some(id));
        }
        connection.reply(&id, |line| driver.answer(call?, line));
    }
    Ok(None)
}

/// A client that is killed during a long run cannot ask for anything, so the run has to notice.
fn stop_when_client_leaves(module: &Module) -> io::Result<()> {
    let stopper = module.stopper();
    let watch = move || {
        if host::wait_until_output_is_closed() {
            stopper.stop();
        }
    };
    thread::Builder::new().name("client".into()).spawn(watch).map(drop)
}

/// Answers each line of `requests`, and gives what would be replied. It is there to be fuzzed, and
/// is no stable interface. The module runs for `frames` major frames at most.
pub fn answer_requests(config: &Config, frames: u64, requests: &[u8]) -> Result<Vec<Vec<u8>>> {
    let mut module = Module::builder(config).build()?;
    let events = KeptEvents::new(true);
    let mut driver = Driver::new(config, &mut module, &events, None, RunLength::Frames(frames));
    let answer = |line: &[u8]| {
        let (Request { id, call }, mut reply) = (Request::read(line), Vec::new());
        connection::append_reply(&mut reply, &id, |reply| driver.answer(call?, reply));
        reply
    };
    Ok(requests.split(|&byte| byte == b'\n').map(answer).collect())
}
