//! A 288's measurements and pins. Small modules lack them.

use super::{
    capabilities::{INPUT, OUTPUTS},
    driver::Driver,
    opcode as op,
};
use crate::{
    bytes::join,
    reader::{PinRequest, ReaderError},
    units::Khz,
};

/// The ports whose return loss can be measured.
const MEASURED_PORTS: u8 = 4;
/// Where the reply to "Get pins" holds the two outputs. The input is its lowest bit.
const OUTPUT_SHIFT: u32 = 4;

impl Driver {
    fn require_288(&self, what: &'static str) -> Result<(), ReaderError> {
        if self.is_288() {
            Ok(())
        } else {
            Err(ReaderError::Unsupported(what))
        }
    }

    pub async fn read_temperature(&mut self) -> Result<f64, ReaderError> {
        self.require_288("temperature sensor")?;
        let [is_above_zero, degrees] = self.query(op::GET_TEMPERATURE, &[]).await?;
        let degrees = f64::from(degrees);
        Ok(if is_above_zero == 0 {
            -degrees
        } else {
            degrees
        })
    }

    /// Begins a sweep, and returns the frequencies for it.
    pub async fn begin_sweep(&mut self) -> Result<Vec<Khz>, ReaderError> {
        self.require_288("return loss measurement")?;
        self.spared_ports.clear();
        Ok(self.read_plan().await?.frequencies(self.generation()))
    }

    /// An empty port sends all the power back into the amplifier, so a sweep measures it once.
    pub async fn measure_ports(&mut self, at: Option<Khz>) -> Result<Vec<(u8, u8)>, ReaderError> {
        self.require_288("return loss measurement")?;
        let Some(Khz(khz)) = at else {
            return Err(ReaderError::Unsupported("known channel to measure on"));
        };
        let mut losses = Vec::new();
        for port in 1..=self.ports().await?.count.min(MEASURED_PORTS) {
            if self.spared_ports.contains(&port) {
                continue;
            }
            let db = match self
                .query(op::GET_RETURN_LOSS, &join!(khz.to_be_bytes(), [port - 1]))
                .await
            {
                Ok([db]) => Some(db),
                // The number of ports may be a guess.
                Err(ReaderError::Refused(_)) if port > 1 => None,
                Err(error) => return Err(error),
            };
            losses.extend(db.map(|db| (port, db)));
            if db.is_none_or(|db| db == 0) {
                self.spared_ports.push(port);
            }
        }
        Ok(losses)
    }

    /// Returns the level that the reader reports.
    pub async fn use_pin(&mut self, number: u8, request: PinRequest) -> Result<bool, ReaderError> {
        self.require_288("GPIO")?;
        let [levels] = self.query(op::GET_PINS, &[]).await?;
        let output = OUTPUTS.iter().position(|pin| pin.number == number);
        match (output, request) {
            (None, PinRequest::Read) if number == INPUT.number => Ok(levels & 1 == 1),
            (Some(position), PinRequest::Drive(high)) => {
                // One command sets both outputs.
                let own = 1 << position;
                let others = (levels >> OUTPUT_SHIFT) & 0b11 & !own;
                self.exchange(op::SET_PINS, &[if high { others | own } else { others }])
                    .await?;
                let [levels] = self.query(op::GET_PINS, &[]).await?;
                Ok((levels >> OUTPUT_SHIFT) & own != 0)
            }
            _ => Err(ReaderError::Unsupported("such pin")),
        }
    }
}
