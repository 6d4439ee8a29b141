//! A module's antennas. It has a list for inventories and one antenna for tag access, and each
//! kind of module is given them in its own way.

use super::{
    command::Command,
    driver::{Driver, Ports, if_offered},
    model::Model,
    opcode::{self as op, antenna_option},
};
use crate::{bytes::join, reader::ReaderError};

/// Most modules name a port twice, as the one that transmits and the one that receives.
fn ports_in(data: &[u8]) -> Vec<u8> {
    let (pairs, rest) = data.as_chunks();
    let is_doubled = rest.is_empty() && pairs.iter().all(|[transmit, receive]| transmit == receive);
    let step = if is_doubled { 2 } else { 1 };
    data.iter()
        .copied()
        .step_by(step)
        .filter(|&port| port != 0)
        .collect()
}

pub(super) fn set_inventory_ports(model: Model, ports: &[u8]) -> Command {
    let data = match model {
        Model::M7e => join!([antenna_option::INVENTORY_ON_M7E], ports),
        _ => {
            let doubled: Vec<u8> = ports.iter().flat_map(|&port| [port; 2]).collect();
            join!([antenna_option::INVENTORY], doubled)
        }
    };
    Command::new(op::SET_ANTENNAS, data)
}

pub(super) fn set_access_port(model: Model, port: u8) -> Command {
    let data = match model {
        Model::M6e | Model::Other => vec![port, port],
        Model::M7e => vec![port],
        Model::Ex10 | Model::OlderSilion => vec![antenna_option::ACCESS, port, port],
    };
    Command::new(op::SET_ANTENNAS, data)
}

impl Driver {
    pub async fn ports(&mut self) -> Result<Ports, ReaderError> {
        if let Some(ports) = self.ports {
            return Ok(ports);
        }
        let detected = if_offered(
            self.query(op::GET_ANTENNAS, &[antenna_option::DETECT])
                .await,
        )?;
        let detected = detected.unwrap_or_default();
        let (detected, _) = detected.as_chunks();
        let highest = detected.iter().map(|&[port, _]| port).max();
        // A port that shows no antenna may have one that passes no direct current.
        let with_antenna = detected.iter().find(|[_, is_found]| *is_found == 1);
        let ports = Ports {
            count: highest
                .or(self.version.and_then(|version| version.ports()))
                .unwrap_or(1)
                .max(1),
            likeliest: with_antenna.map_or(1, |&[port, _]| port),
        };
        self.ports = Some(ports);
        Ok(ports)
    }

    /// As the module reports them. `None` if it does not.
    pub async fn reported_inventory_ports(&mut self) -> Result<Option<Vec<u8>>, ReaderError> {
        let data = if_offered(
            self.query(op::GET_ANTENNAS, &[antenna_option::INVENTORY])
                .await,
        )?;
        Ok(data.as_deref().map(ports_in))
    }

    /// As the module reports it, in a list of one or none. `None` if it does not.
    pub async fn reported_access_port(&mut self) -> Result<Option<Vec<u8>>, ReaderError> {
        let query = Command::new(op::GET_ANTENNAS, [antenna_option::ACCESS]);
        let data = if_offered(self.execute_if_offered(query).await)?;
        Ok(data.as_deref().map(ports_in))
    }

    /// Where the module has none yet, those that it is going to be given.
    pub async fn inventory_ports(&mut self) -> Result<Vec<u8>, ReaderError> {
        let ports = self.reported_inventory_ports().await?;
        let ports = ports.unwrap_or_else(|| self.inventory_ports.clone());
        Ok(if ports.is_empty() {
            vec![self.ports().await?.likeliest]
        } else {
            ports
        })
    }

    /// Where the module has none yet, the one that it is going to be given.
    pub async fn access_port(&mut self) -> Result<u8, ReaderError> {
        let port = match self.reported_access_port().await? {
            Some(ports) => ports.first().copied(),
            None => self.access_port,
        };
        match port {
            Some(port) => Ok(port),
            None => Ok(self.ports().await?.likeliest),
        }
    }

    /// A Nano and a Micro do not find their own antennas.
    pub async fn set_up_antennas(&mut self) -> Result<(), ReaderError> {
        let ports = self.inventory_ports().await?;
        let port = self.access_port().await?;
        self.execute(set_inventory_ports(self.model(), &ports))
            .await?;
        self.execute(set_access_port(self.model(), port)).await?;
        self.inventory_ports = ports;
        self.access_port = Some(port);
        Ok(())
    }
}
