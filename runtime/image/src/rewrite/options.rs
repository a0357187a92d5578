//! What differs between the rewrites of one image.

/// The choices that the runtime makes for a partition's module.
#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    /// Whether a loop that can have no effect tells the host so. That suits only a clock that
    /// counts fuel, and only when nobody counts how often the loop runs.
    pub skips_idle_loops: bool,
}
