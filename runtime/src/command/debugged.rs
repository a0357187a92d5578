//! Builds modules that wait for a debugger, without a command line, so that its packets can be fuzzed.

use std::net::SocketAddr;

use anyhow::{Context, Result};
use wasm653_internal_image::inspect::Wanted;
use wasm653_internal_kernel::config::PartitionIndex;

use crate::builder::Compiled;
use crate::inspect::{Debugger, Listener};
use crate::output::Terminal;
use crate::{Config, Module};

/// A configuration whose first partition is compiled as for `--debug`. It is no stable interface.
pub struct Debugged {
    config: Config,
    compiled: Compiled,
}

impl Debugged {
    /// Compiles the images, once for all runs.
    pub fn new(config: Config) -> Result<Self> {
        let wanted = |index| Wanted { debug: index == 0, ..Wanted::default() };
        let wanted = (0..config.programs.len()).map(wanted).collect();
        let compiled = Module::builder(&config).inspect(wanted).compile(false)?;
        Ok(Self { config, compiled })
    }

    /// A new module that keeps its events, and the address on which its run waits for a client.
    pub fn listen(&self) -> Result<(Module, SocketAddr)> {
        let builder = Module::builder(&self.config).keep_events(true);
        let (mut module, listener) = (builder.assemble(&self.compiled, None)?, Listener::bind(0)?);
        let map = module.programs()[0].maps.debug.clone().context("the image is a component")?;
        let names = self.config.partition_names().map(String::from).collect();
        let (address, terminal) = (listener.address()?, Terminal::silent());
        let debugger = Debugger::new(listener, PartitionIndex(0), names, map, &module, terminal);
        module.add_inspector(debugger);
        Ok((module, address))
    }
}
