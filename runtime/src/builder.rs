//! Builds a module from a configuration: loads its images, and sets up its clock and observers.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};
use wasm653_internal_image::inspect::Wanted;
use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Kernel, PAGE_SIZE};

use crate::cpu::{CoreClock, Machine, Pace, Pacer, Partition, Program, Publisher, Races};
use crate::loader::{self, LoadError, Loader, Recipe};
use crate::storage::{Folder, Keeper};
use crate::{Clock, Config, Module, Observer, Slowdown, Timer};

type OnCompile = Box<dyn FnMut(&str, usize)>;

/// The programs of a configuration's partitions.
pub(crate) struct Compiled {
    engine: wasmtime::Engine,
    programs: Vec<Arc<Program>>,
}

/// The options of a [`Module`].
#[must_use]
pub struct Builder<'a> {
    config: &'a Config,
    clock: Clock,
    timer: Option<Timer>,
    observers: Vec<Box<dyn Observer>>,
    keep_events: bool,
    explain_refusals: bool,
    races: bool,
    variant: u64,
    slowdown: Slowdown,
    cache: Option<PathBuf>,
    storage: Option<PathBuf>,
    on_compile: OnCompile,
    /// By partition, what inspectors will want to see.
    wanted: Vec<Wanted>,
}

impl Module {
    /// A module on the virtual clock that [keeps its events](Builder::keep_events), as a test wants
    /// it.
    pub fn new(config: &Config) -> Result<Self> {
        Self::builder(config).keep_events(true).build()
    }

    /// The way to any other kind of module.
    pub fn builder(config: &Config) -> Builder<'_> {
        Builder {
            config,
            clock: Clock::Virtual,
            timer: None,
            observers: Vec::new(),
            keep_events: false,
            explain_refusals: false,
            races: false,
            variant: 0,
            slowdown: Slowdown::default(),
            cache: loader::default_cache_folder(),
            storage: None,
            wanted: vec![Wanted::default(); config.programs.len()],
            on_compile: Box::new(|_, _| {}),
        }
    }
}

impl<'a> Builder<'a> {
    /// Chooses the clock. The default is the virtual one.
    pub fn clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// Chooses how the real clock interrupts a process. By default it measures both ways as the run
    /// starts, and takes the quicker.
    pub fn timer(self, timer: Option<Timer>) -> Self {
        Self { timer, ..self }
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

    /// Looks for data races, and gives an [event](crate::EventKind::Race) for each. The other events
    /// stay as they are. It needs the virtual clock.
    pub fn races(self, races: bool) -> Self {
        Self { races, ..self }
    }

    /// Makes the run the variant with this number, as [`Search::explore`](crate::Search::explore) has
    /// it. Number 0 is the plain run, and any other needs the virtual clock.
    pub fn variant(self, variant: u64) -> Self {
        Self { variant, ..self }
    }

    /// Sets how much faster or slower code may run in that variant.
    pub fn slowdown(self, slowdown: Slowdown) -> Self {
        Self { slowdown, ..self }
    }

    /// Chooses the folder of the compile cache, or turns the cache off. The default is
    /// `$WASM653_CACHE`, or else `wasm653` in the user's cache folder.
    pub fn cache(self, cache: Option<PathBuf>) -> Self {
        Self { cache, ..self }
    }

    /// Keeps the volumes and logbooks in this folder, from one run to the next. It is made if it is
    /// missing, and is locked until the module is finished or dropped. Only
    /// [finishing](Module::finish) keeps what the partitions have not synced themselves.
    pub fn storage(self, folder: impl Into<PathBuf>) -> Self {
        Self { storage: Some(folder.into()), ..self }
    }

    /// Is told the partition and the size of each image that is about to be compiled.
    pub fn on_compile(self, on_compile: impl FnMut(&str, usize) + 'static) -> Self {
        Self { on_compile: Box::new(on_compile), ..self }
    }

    /// Prepares each partition's image for the inspectors that will be added to the module.
    pub(crate) fn inspect(self, wanted: Vec<Wanted>) -> Self {
        Self { wanted, ..self }
    }

    /// Checks and compiles the images. No guest code runs, and no socket is bound, until the
    /// module does.
    pub fn build(mut self) -> Result<Module> {
        let pace = self.slowdown.pace(self.variant);
        ensure!(
            self.clock == Clock::Virtual || !(self.races || pace.is_some()),
            "a search for races and a variant need the virtual clock"
        );
        let compiled = self.compile(pace.is_some())?;
        self.assemble(&compiled, pace)
    }

    /// The slow half of building, which many modules can share.
    pub(crate) fn compile(&mut self, for_variants: bool) -> Result<Compiled> {
        let config = self.config;
        let engine = loader::engine(self.clock)?;
        let mut programs: Vec<Arc<Program>> = Vec::new();
        let recipes = (0..config.programs.len()).map(|index| self.recipe(index, for_variants));
        let recipes: Vec<Recipe<'_>> = recipes.collect();
        for (index, &recipe) in recipes.iter().enumerate() {
            let program = match recipes[..index].iter().position(|&other| other == recipe) {
                Some(twin) => programs[twin].clone(),
                None => self.load(&engine, index, recipe)?,
            };
            check_size(config, index, &program)?;
            programs.push(program);
        }
        Ok(Compiled { engine, programs })
    }

    /// The quick half.
    pub(crate) fn assemble(self, compiled: &Compiled, pace: Option<Pace>) -> Result<Module> {
        let (config, Compiled { engine, programs }) = (self.config, compiled);
        let images: Vec<_> = programs.iter().map(|program| program.for_kernel()).collect();
        let mut module = config.kernel.clone();
        for (partition, program) in module.partitions.iter_mut().zip(programs) {
            partition.pages += program.pages_of_blocks();
        }
        let folder = self.storage.map(|root| Folder::open(&root, &mut module)).transpose()?;
        let kernel = Kernel::new(&module, &images);
        let partitions = (programs.iter().cloned().enumerate())
            .map(|(index, program)| Partition::new(config, index, program))
            .collect();
        let clock = CoreClock::new(self.clock, self.timer, config, engine)?;
        let mut publisher = Publisher::new(config, self.observers, self.keep_events);
        publisher.explains_refusals = self.explain_refusals;
        let mut machine = Machine::new(kernel, clock, partitions, publisher);
        machine.set_up_blocks();
        machine.races = self.races.then(|| Box::new(Races::new(config)));
        machine.pacer = pace.map(|pace| Box::new(Pacer::new(pace, programs.len())));
        if let Some(folder) = folder {
            machine.kernel.keep_storage();
            machine.keeper = Some(match self.clock {
                Clock::Virtual => Keeper::at_once(folder),
                Clock::Real => Keeper::behind(folder)?,
            });
        }
        Ok(Module::assemble(config, self.clock, machine))
    }

    fn recipe(&self, index: usize, for_variants: bool) -> Recipe<'a> {
        let (module, image) = (&self.config.kernel, &self.config.programs[index]);
        let partition = PartitionIndex(index);
        let mut rights = module.storage.volumes.iter().flat_map(|it| &it.access);
        let has_blocks = !module.storage.grants(partition, None).is_empty();
        Recipe {
            has_volumes: rights.any(|it| it.0 == partition),
            user_of_blocks: has_blocks.then_some(partition),
            has_races_sought: self.races,
            budget: if has_blocks || self.races { module.partitions[index].pages } else { 0 },
            for_variants,
            tolerated: &image.tolerated,
            wanted: self.wanted[index],
            file: &image.bytes,
        }
    }

    fn load(
        &mut self,
        engine: &wasmtime::Engine,
        index: usize,
        recipe: Recipe<'_>,
    ) -> Result<Arc<Program>> {
        let (image, name) =
            (&self.config.programs[index], &self.config.kernel.partitions[index].name);
        let mut loader = Loader {
            engine,
            clock: self.clock,
            storage: &self.config.kernel.storage,
            cache: self.cache.as_deref(),
            recipe,
            on_compile: &mut || (self.on_compile)(name, image.bytes.len()),
        };
        let program = loader.load().map_err(|error| {
            let subject = format!("the image {} of partition {name}", image.path);
            match error {
                LoadError::Image(it) => {
                    image.place.error(format!("{subject} {}", it.problem), it.fix)
                }
                LoadError::Host(cause) => anyhow!("{subject} cannot be compiled, because {cause}"),
            }
        })?;
        // Reading the debug information at the first fault would take another partition's time.
        if self.clock == Clock::Real {
            program.source_map.prepare();
        }
        Ok(Arc::new(program))
    }
}

fn check_size(config: &Config, index: usize, image: &Program) -> Result<()> {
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
