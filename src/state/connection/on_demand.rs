//! The drivers and the simulator. `scripts/build` moves their code to files that load on demand.
//!
//! Each is reached through pointers, so that the splitter can cut there. Naming a driver or making
//! a simulator anywhere else would pull its code back into the first load.

use backscatter_core::{
    families::{Dialect, dialects},
    link::{ConnectError, Monitor, Port, Search},
    reader::Reader,
};
use backscatter_sim::Model;
use futures::future::LocalBoxFuture;
use wasm_split_helpers::SplitLoaderError;

use crate::browser::simulated::SimulatedLine;

type Searching<'a> = LocalBoxFuture<'a, Result<Box<dyn Reader>, ConnectError>>;

/// The ways into the drivers' code.
pub struct Drivers {
    /// Runs a search on a port.
    pub connect: for<'a> fn(&'a Search<'a>, Box<dyn Port>, Monitor) -> Searching<'a>,
    /// The first dialect of the family with this name.
    pub dialect_of: fn(&str) -> Option<&'static dyn Dialect>,
}

/// Makes a simulated reader.
pub type Simulate = fn(Model) -> SimulatedLine;

/// Loads the drivers, unless they are loaded.
pub async fn drivers() -> Result<Drivers, SplitLoaderError> {
    #[cfg(split)]
    return link_drivers().await;
    #[cfg(not(split))]
    link_drivers()
}

/// Loads the simulator, unless it is loaded.
pub async fn simulator() -> Result<Simulate, SplitLoaderError> {
    #[cfg(split)]
    return link_simulator().await;
    #[cfg(not(split))]
    link_simulator()
}

#[cfg_attr(split, wasm_split_helpers::wasm_split(drivers, fallible))]
fn link_drivers() -> Result<Drivers, SplitLoaderError> {
    Ok(Drivers {
        connect: |search, port, monitor| Box::pin(search.connect(port, monitor)),
        dialect_of: |family| dialects().find(|dialect| dialect.family() == family),
    })
}

#[cfg_attr(split, wasm_split_helpers::wasm_split(simulator, fallible))]
fn link_simulator() -> Result<Simulate, SplitLoaderError> {
    Ok(SimulatedLine::new)
}
