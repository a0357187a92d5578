//! What the bindings keep in the store of each process, for a core module and for a component.

use std::sync::Arc;

use wasm653_internal_image::EntryPoints;
use wasmtime::component::ResourceTable;
use wasmtime_wasi::p1::WasiP1Ctx;
use wasmtime_wasi::{WasiCtx, WasiCtxBuilder, WasiCtxView, WasiView};

use super::imports::Import;
use super::plan::PendingList;
use super::values::Outputs;
use super::wasi::wasi_context;
use crate::cpu::{Environment, Guest, Memory};

/// The most WASI resources that a component's process holds at once.
const MAX_RESOURCES: usize = 4096;

pub(crate) type CoreGuest = Guest<CoreData>;
pub(crate) type ComponentGuest = Guest<ComponentData>;

/// What the gate needs to know about an image. All of its processes share one.
pub(crate) struct Bindings {
    /// What each of the image's imports does, by the number that its shim passes to the gate.
    pub imports: Vec<Import>,
    /// Where a process can begin.
    pub entry_points: EntryPoints,
}

pub(crate) struct CoreData {
    wasi: WasiP1Ctx,
    /// Only a store that runs nothing has none.
    process: Option<CoreProcess>,
}

pub(super) struct CoreProcess {
    pub bindings: Arc<Bindings>,
    pub memory: Memory,
    /// Those of its last service.
    pub outputs: Outputs,
    pub pending_list: Option<PendingList>,
}

impl CoreData {
    pub fn new(environment: &Environment, bindings: Arc<Bindings>, memory: Memory) -> Self {
        let process =
            CoreProcess { bindings, memory, outputs: Outputs::default(), pending_list: None };
        Self { wasi: wasi_context(environment).build_p1(), process: Some(process) }
    }
}

impl CoreGuest {
    /// The data of a store that is used only to fill a linker or to look into one.
    pub fn placeholder() -> Self {
        Self::new(CoreData { wasi: WasiCtxBuilder::new().build_p1(), process: None })
    }

    pub(super) fn wasi(&mut self) -> &mut WasiP1Ctx {
        &mut self.bindings.wasi
    }

    #[inline]
    pub(super) fn process(&mut self) -> &mut CoreProcess {
        self.bindings.process.as_mut().expect("a store that runs has a process")
    }
}

pub(crate) struct ComponentData {
    wasi: WasiCtx,
    table: ResourceTable,
}

impl ComponentData {
    pub fn new(environment: &Environment) -> Self {
        let mut table = ResourceTable::new();
        table.set_max_capacity(MAX_RESOURCES);
        Self { wasi: wasi_context(environment).build(), table }
    }
}

impl WasiView for ComponentGuest {
    fn ctx(&mut self) -> WasiCtxView<'_> {
        WasiCtxView { ctx: &mut self.bindings.wasi, table: &mut self.bindings.table }
    }
}
