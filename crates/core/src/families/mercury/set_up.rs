//! Getting a module from any state to one in which it reads, and again after each restart.
//!
//! A module may be streaming for a host that has gone, or be waiting in its bootloader. Greeting
//! sees to both. Its protocol and its antennas are set only when it is first to transmit, so that
//! connecting changes no setting. Its region is never chosen here: that is the user's duty.

use std::time::Duration;

use super::{
    command::{Command, GEN2},
    driver::{Driver, Restarts, not_understood},
    error::{KEEPS_RESTARTING, LOST_ITS_REGION, NO_REGION},
    model::{Model, Version},
    opcode as op,
    region::UNSET,
    reply::Reply,
};
use crate::{kit::ask_for, reader::ReaderError};

/// How long the application takes to start.
const BOOT_TIME: Duration = Duration::from_secs(2);
/// How long each request is waited for while a module may be busy.
const TRY_TIME: Duration = Duration::from_millis(150);
/// With no read between them.
const MOST_RESTARTS: usize = 3;

impl Driver {
    /// Stops the radio, starts the application and identifies the module.
    pub async fn wake_up(&mut self, within: Duration) -> Result<(), ReaderError> {
        let mut version = self.first_answer(within).await?;
        if !version.is_uhf() {
            return Err(ReaderError::Unsupported(
                "a ThingMagic M3e, which reads only HF and LF tags",
            ));
        }
        self.line.protocol.model = version.model();
        if self.model().is_thingmagic() {
            // It may have answered, and be streaming all the same.
            self.line
                .stop_stream(&Command::stop_stream(self.model()), &mut drop)
                .await?;
        }
        if self.is_in_bootloader().await? {
            let boot = Command::bare(op::BOOT).taking(BOOT_TIME);
            version = ask_for!(self.line, boot, Reply::Version(version) => version)?;
            self.line.protocol.model = version.model();
        }
        self.version = Some(version);
        self.line.protocol.has_restarted.set(false);
        self.line.stop_unconfirmed = false;
        self.forget_set_up();
        if self.model().is_thingmagic() {
            // A carrier outlasts its host, and no command tells whether one is on.
            let switched_off = self.line.ask_optional(&Command::carrier_off()).await;
            self.carrier_on = ReaderError::optional(switched_off)?.is_none();
        }
        self.read_region().await?;
        self.line.discard_tags();
        Ok(())
    }

    /// A streaming ThingMagic may take nothing but a stop. Any request ends a Silion's stream.
    async fn first_answer(&mut self, within: Duration) -> Result<Version, ReaderError> {
        let deadline = self.line.link.now() + within;
        self.line.flush().await?;
        loop {
            let error = match self
                .line
                .ask_at_once(&Command::bare(op::GET_VERSION), TRY_TIME)
                .await
            {
                Ok(Reply::Version(version)) => return Ok(version),
                Ok(_) => not_understood(op::GET_VERSION),
                Err(error) => error,
            };
            if error.is_fatal() || self.line.link.now() >= deadline {
                return Err(error);
            }
            if let ReaderError::NoReply { .. } = error {
                let stop = Command::stop_stream(Model::M6e);
                ReaderError::optional(self.line.ask_at_once(&stop, TRY_TIME).await)?;
            }
        }
    }

    pub fn forget_set_up(&mut self) {
        self.is_set_up = false;
        self.inventory_ports.clear();
        self.access_port = None;
    }

    pub async fn read_region(&mut self) -> Result<u8, ReaderError> {
        let region = self.query_byte(op::GET_REGION).await?;
        self.has_region = region != UNSET;
        self.restarts.cost_the_region &= !self.has_region;
        Ok(region)
    }

    /// Greets the module anew if it has restarted since the last request.
    pub async fn recover(&mut self) -> Result<(), ReaderError> {
        self.line.listen(Duration::ZERO).await?;
        if !self.line.protocol.has_restarted.get() {
            return Ok(());
        }
        self.restarts.in_a_row += 1;
        self.restarts.is_unreported = true;
        self.restarts.cost_the_region |= self.has_region;
        self.wake_up(BOOT_TIME).await
    }

    /// Fails once the module has restarted so often that trying again is useless.
    pub fn check_restarts(&mut self) -> Result<(), ReaderError> {
        if self.restarts.in_a_row < MOST_RESTARTS {
            return Ok(());
        }
        self.restarts = Restarts {
            cost_the_region: self.restarts.cost_the_region,
            ..Restarts::default()
        };
        Err(ReaderError::Hindered(&KEEPS_RESTARTING))
    }

    /// Makes the module ready to transmit.
    pub async fn set_up(&mut self) -> Result<(), ReaderError> {
        self.recover().await?;
        self.check_restarts()?;
        if self.is_set_up {
            return Ok(());
        }
        if self.read_region().await? == UNSET {
            let is_lost = self.restarts.cost_the_region;
            return Err(ReaderError::Hindered(if is_lost {
                &LOST_ITS_REGION
            } else {
                &NO_REGION
            }));
        }
        self.execute(Command::new(op::SET_PROTOCOL, [0, GEN2]))
            .await?;
        self.set_up_antennas().await?;
        self.is_set_up = true;
        self.set_ups += 1;
        Ok(())
    }
}
