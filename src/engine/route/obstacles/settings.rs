//! What one search trades between its speed and the quality of its route.

/// Which rules a route may break, at a penalty. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relaxation {
    None,
    /// It may run on top of other routes.
    ShareLanes,
    /// It may run through nodes and foreign groups.
    CrossBoxes,
}

/// Where a route may turn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TurnDensity {
    /// Beside other routes only where it must.
    Sparse,
    /// Beside every obstacle.
    Dense,
}

#[derive(Clone, Copy)]
pub struct ConnectorSettings {
    pub relaxation: Relaxation,
    pub turns: TurnDensity,
    /// As in weighted A*: above 1 it finds a route sooner, but not the best.
    pub heuristic_weight: f64,
    /// How much crossings and narrow gaps count, from 0 to 1.
    pub crossing_weight: f64,
    /// The search gives up after so many.
    pub most_rays: usize,
}
