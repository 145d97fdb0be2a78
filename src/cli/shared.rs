//! The flags that several commands take, and what every command returns.

use crate::graph::limits::parse_bytes;
use crate::jobs::Store;
use crate::solver::Host;

pub type CommandResult = Result<(), Box<dyn std::error::Error>>;

#[derive(clap::Args)]
pub struct DatabaseFlags {
    /// Where jobs, keys and the cache are kept: sqlite://PATH or postgres://…
    #[arg(
        long = "database",
        env = "GRIDLOOM_DATABASE",
        hide_env_values = true,
        default_value = "sqlite://gridloom.db",
        value_name = "URL"
    )]
    pub url: String,
}

#[derive(clap::Args)]
pub struct MachineFlags {
    /// The memory of one exact solver. Past it a layout loses its proof, and says so
    #[arg(long, env = "GRIDLOOM_MAX_SOLVER_BYTES", default_value = "1GiB", value_name = "SIZE", value_parser = parse_bytes::<u64, { 1 << 50 }>)]
    max_solver_bytes: u64,
}

impl DatabaseFlags {
    pub async fn open(&self) -> Result<Store, String> {
        Store::open(&self.url).await.map_err(|error| format!("cannot open the database: {error}"))
    }
}

impl MachineFlags {
    pub fn host(&self) -> std::io::Result<Host> {
        Host::new(self.max_solver_bytes)
    }
}
