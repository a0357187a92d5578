//! Builds a module from a configuration: loads its images, and sets up its clock and observers.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Kernel, PAGE_SIZE};

use crate::cpu::{self, Machine, Partition, Publisher, RealClock};
use crate::loader::{self, Image, Loader};
use crate::{Config, Module, Observer};

/// What drives module time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// The work that partitions do. A run is repeatable to the byte, and idle time costs nothing.
    #[default]
    Virtual,
    /// The host's monotonic clock. On a general-purpose operating system this is soft real time.
    Real,
}

type OnCompile = Box<dyn FnMut(&str, usize)>;

/// The options of a [`Module`].
#[must_use]
pub struct Builder<'a> {
    config: &'a Config,
    clock: Clock,
    observers: Vec<Box<dyn Observer>>,
    keep_events: bool,
    explain_refusals: bool,
    cache: Option<PathBuf>,
    on_compile: OnCompile,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(config: &'a Config) -> Self {
        Self {
            config,
            clock: Clock::Virtual,
            observers: Vec::new(),
            keep_events: false,
            explain_refusals: false,
            cache: loader::default_cache_folder(),
            on_compile: Box::new(|_, _| {}),
        }
    }

    /// Chooses the clock. The default is the virtual one.
    pub fn clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// Adds an observer. It is called on the thread that runs the module, so on the real clock it
    /// must be quick.
    pub fn observer(mut self, observer: impl Observer + 'static) -> Self {
        self.observers.push(Box::new(observer));
        self
    }

    /// Keeps every event, the timeline included, for [`Module::take_events`].
    pub fn keep_events(self, keep_events: bool) -> Self {
        Self { keep_events, ..self }
    }

    /// Gives an event for every refused call. By default only refused CREATE calls have one.
    pub fn explain_refusals(self, explain_refusals: bool) -> Self {
        Self { explain_refusals, ..self }
    }

    /// Chooses the folder of the compile cache, or turns the cache off. The default is
    /// `$WASM653_CACHE`, or else `wasm653` in the user's cache folder.
    pub fn cache(self, cache: Option<PathBuf>) -> Self {
        Self { cache, ..self }
    }

    /// Is told the partition and the size of each image that is about to be compiled.
    pub fn on_compile(self, on_compile: impl FnMut(&str, usize) + 'static) -> Self {
        Self { on_compile: Box::new(on_compile), ..self }
    }

    /// Checks and compiles the images. No guest code runs, and no socket is bound, until the
    /// module does.
    pub fn build(mut self) -> Result<Module> {
        let config = self.config;
        let engine = cpu::engine(self.clock)?;
        let mut images: Vec<Arc<Image>> = Vec::new();
        for (index, program) in config.programs.iter().enumerate() {
            let image = match config.programs[..index]
                .iter()
                .position(|other| other.bytes == program.bytes)
            {
                Some(twin) => images[twin].clone(),
                None => self.load(&engine, index)?,
            };
            check_size(config, index, &image)?;
            images.push(image);
        }
        let kernel = Kernel::new(
            &config.kernel,
            &images.iter().map(|image| image.for_kernel()).collect::<Vec<_>>(),
        );
        let partitions = images
            .into_iter()
            .enumerate()
            .map(|(index, image)| Partition::new(config, index, image))
            .collect();
        let real = (self.clock == Clock::Real).then(|| RealClock::new(&engine)).transpose()?;
        let mut machine = Machine::new(
            kernel,
            partitions,
            Publisher::new(config, self.observers, self.keep_events),
            real,
        );
        machine.explain_refusals = self.explain_refusals;
        Ok(Module::assemble(config, machine))
    }

    fn load(&mut self, engine: &wasmtime::Engine, index: usize) -> Result<Arc<Image>> {
        let (program, name) =
            (&self.config.programs[index], &self.config.kernel.partitions[index].name);
        let image = Loader { engine, cache: self.cache.as_deref() }
            .load(&program.bytes, &mut || (self.on_compile)(name, program.bytes.len()))
            .map_err(|flaw| {
                let image = format!("the image {} of partition {name}", program.path);
                program.place.error(format!("{image} {}", flaw.problem), flaw.fix)
            })?;
        if self.clock == Clock::Real {
            image.source_map.prepare();
        }
        Ok(Arc::new(image))
    }
}

fn check_size(config: &Config, index: usize, image: &Image) -> Result<()> {
    let (program, partition) = (&config.programs[index], &config.kernel.partitions[index]);
    let available = u64::from(config.kernel.pages_for_image(PartitionIndex(index)).unwrap_or(0));
    if image.pages <= available {
        return Ok(());
    }
    let (kib, ports) =
        (|pages: u64| pages * PAGE_SIZE / 1024, u64::from(partition.pages) - available);
    let less_ports = if ports > 0 {
        format!(", of which its ports take {}KiB", kib(ports))
    } else {
        String::new()
    };
    Err(program.place.error(
        format!(
            "the image {} starts with {}KiB of memory, but partition {} has a budget of \
             {}KiB{less_ports}",
            program.path,
            kib(image.pages),
            partition.name,
            kib(partition.pages.into()),
        ),
        format!(
            "set its `memory` to more than \"{}KiB\", with room for its stacks and heap",
            kib(image.pages + ports)
        ),
    ))
}
