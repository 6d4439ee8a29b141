//! A Mercury module's measurements, its carrier and its pins.

use std::time::Duration;

use super::{
    capabilities::{LONGEST_CARRIER, SILION_INPUTS, SILION_OUTPUTS},
    command::Command,
    driver::{Driver, Loss, not_understood},
    opcode::{self as op, antenna_option, extension},
};
use crate::{
    bytes::{self, join},
    reader::{Pin, PinRequest, ReaderError},
    units::Khz,
};

const THINGMAGIC_SWEEP: Duration = Duration::from_millis(600);
const SILION_SWEEP: Duration = Duration::from_secs(30);
/// With this option a ThingMagic's pins have their direction too.
const WITH_DIRECTION: u8 = 0x01;

impl Driver {
    pub async fn read_serial_number(&mut self) -> Result<Vec<u8>, ReaderError> {
        if self.model().is_silion() {
            return self
                .execute_if_offered(Command::new(op::GET_SERIAL, [0x00, 0x00]))
                .await;
        }
        let reply = self
            .execute_if_offered(Command::new(op::GET_SERIAL, [0x00, 0x40]))
            .await?;
        let serial = match reply.as_slice() {
            [_, _, _, len, text @ ..] => text.get(..usize::from(*len)),
            _ => None,
        };
        serial.map(Vec::from).ok_or(not_understood(op::GET_SERIAL))
    }

    /// Begins a sweep, and returns the frequencies for it. A ThingMagic chooses its own.
    pub async fn begin_sweep(&mut self) -> Result<Vec<Khz>, ReaderError> {
        self.losses.clear();
        self.set_up().await?;
        if !self.model().is_silion() {
            return Ok(Vec::new());
        }
        let mut band = self.hop_table().await?;
        band.sort();
        Ok(band)
    }

    /// One command measures all ports of a ThingMagic, or all channels of a Silion's port. So it is
    /// sent only for a port of which this sweep has nothing yet.
    pub async fn working_return_loss(&mut self, at: Option<Khz>) -> Result<(u8, u8), ReaderError> {
        self.set_up().await?;
        let port = self.access_port().await?;
        if !self.losses.iter().any(|loss| loss.port == port) {
            let measured = if self.model().is_silion() {
                self.sweep_port(port).await?
            } else {
                self.measure_ports().await?
            };
            self.losses.extend(measured);
        }
        let distance = |loss: &&Loss| loss.frequency.zip(at).map(|(own, at)| own.0.abs_diff(at.0));
        let nearest = self
            .losses
            .iter()
            .filter(|loss| loss.port == port)
            .min_by_key(distance);
        nearest
            .map(|loss| (port, loss.db))
            .ok_or(not_understood(op::GET_ANTENNAS))
    }

    async fn measure_ports(&mut self) -> Result<Vec<Loss>, ReaderError> {
        let query =
            Command::new(op::GET_ANTENNAS, [antenna_option::RETURN_LOSS]).taking(THINGMAGIC_SWEEP);
        let reply = self.execute_if_offered(query).await?;
        let (ports, _) = reply.get(1..).unwrap_or_default().as_chunks();
        Ok(ports
            .iter()
            .map(|&[port, db]| Loss {
                port,
                frequency: None,
                db,
            })
            .collect())
    }

    async fn sweep_port(&mut self, port: u8) -> Result<Vec<Loss>, ReaderError> {
        let request = [0x07, 0xD0, port, self.read_region().await?, 0x00];
        let query = Command::extension(extension::RETURN_LOSS, &request).taking(SILION_SWEEP);
        let reply = self.execute_if_offered(query).await?;
        let (points, _) = reply
            .get(request.len()..)
            .unwrap_or_default()
            .as_chunks::<4>();
        let loss = |[khz @ .., tenths]: &[u8; 4]| Loss {
            port,
            frequency: Some(Khz(bytes::number(khz))),
            db: (f64::from(*tenths) / 10.0).round() as u8,
        };
        Ok(points.iter().map(loss).collect())
    }

    pub async fn carrier_off(&mut self) -> Result<(), ReaderError> {
        self.recover().await?;
        self.carrier_on = true;
        self.execute(Command::carrier_off()).await?;
        self.carrier_on = false;
        Ok(())
    }

    /// It goes out on the first frequency of the hop table, and so inside the region.
    pub async fn carrier_on(&mut self) -> Result<(), ReaderError> {
        self.set_up().await?;
        let table = self.hop_table().await?;
        let Khz(khz) = table.first().ok_or(not_understood(op::GET_HOP_TABLE))?;
        self.execute(Command::new(op::SET_TEST_FREQUENCY, khz.to_be_bytes()))
            .await?;

        // Until the module confirms that it is off, it may be on.
        self.carrier_on = true;
        // Newer firmware ends it by itself, which saves the module if the page dies.
        let millis = (LONGEST_CARRIER.as_millis() as u16).to_be_bytes();
        let timed = Command::new(op::CARRIER, join!([0x01, 0x00, 0x01], millis, [0x00, 0x00]));
        match self.execute(timed).await {
            Err(ReaderError::Refused(_)) => self
                .execute(Command::new(op::CARRIER, [0x01]))
                .await
                .map(drop),
            outcome => outcome.map(drop),
        }
    }

    /// Returns the level that the module reports.
    pub async fn use_pin(&mut self, number: u8, request: PinRequest) -> Result<bool, ReaderError> {
        self.recover().await?;
        let level = if self.model().is_silion() {
            self.silion_pin(number, request).await?
        } else {
            self.thingmagic_pin(number, request).await?
        };
        level
            .map(|level| level != 0)
            .ok_or(ReaderError::Unsupported("such pin"))
    }

    async fn thingmagic_pin(
        &mut self,
        number: u8,
        request: PinRequest,
    ) -> Result<Option<u8>, ReaderError> {
        if request != PinRequest::Read {
            let is_output = request != PinRequest::Float;
            let is_high = request == PinRequest::Drive(true);
            self.execute(Command::new(
                op::SET_PINS,
                [WITH_DIRECTION, number, is_output.into(), is_high.into()],
            ))
            .await?;
        }
        let pins = self.query(op::GET_PINS, &[WITH_DIRECTION]).await?;
        let (pins, _) = pins.as_chunks();
        Ok(pins
            .iter()
            .find(|[pin, _, _]| *pin == number)
            .map(|&[_, _, level]| level))
    }

    async fn silion_pin(
        &mut self,
        number: u8,
        request: PinRequest,
    ) -> Result<Option<u8>, ReaderError> {
        let position_in = |pins: [Pin; 2]| pins.iter().position(|pin| pin.number == number);
        let (opcode, position) = match (
            request,
            position_in(SILION_INPUTS),
            position_in(SILION_OUTPUTS),
        ) {
            (PinRequest::Read, Some(input), _) => (op::GET_PINS, input),
            (PinRequest::Drive(high), _, Some(output)) => {
                self.execute(Command::new(op::SET_PINS, [output as u8 + 1, high.into()]))
                    .await?;
                // With no data, the same opcode asks for the outputs.
                (op::SET_PINS, output)
            }
            _ => return Ok(None),
        };
        Ok(self.query(opcode, &[]).await?.get(position).copied())
    }
}
