//! The Mercury module behind the `Reader` interface.

use std::time::Duration;

use async_trait::async_trait;

use super::{
    capabilities::{self, FACTORY_RESET, RESTORE},
    command::{BY_KEY, Command, GEN2},
    dialect::{M7E, Mercury, OLDER_SILION, OTHER, SILION_EX10},
    driver::Driver,
    frame::{FLUSH, enclose},
    model::{Model, dotted},
    opcode::{self as op, antenna_option, key},
    registers::{FLASH_TIME, silion_save},
    settings::registers,
};
use crate::{
    bytes::join,
    gen2::{Mask, Password},
    kit::{Attach, Protocol, RESTART_PAUSE, find_again},
    reader::{
        Action, Answer, Block, CancelCheck, InventoryOptions, Line, Operation, Persistence,
        PinRequest, Probe, Progress, Reader, ReaderError, ReaderInfo, Run, Selection, Setting,
        Sink, Value, Values, dialect::Dialect,
    },
    transport::Link,
    units::Khz,
};

/// What the reader check sends.
const HARMLESS: [(u8, &[u8]); 20] = [
    (op::GET_VERSION, &[]),
    (op::GET_PROGRAM, &[]),
    (op::GET_SERIAL, &[0x00, 0x40]),
    (op::GET_REGION, &[]),
    (op::GET_REGIONS, &[]),
    (op::GET_HOP_TABLE, &[]),
    (op::GET_READ_POWER, &[0x01]),
    (op::GET_WRITE_POWER, &[0x01]),
    (op::GET_ANTENNAS, &[antenna_option::ACCESS]),
    (op::GET_ANTENNAS, &[antenna_option::INVENTORY]),
    (op::GET_ANTENNAS, &[antenna_option::POWERS]),
    (op::GET_ANTENNAS, &[antenna_option::DETECT]),
    (op::GET_GEN2, &[GEN2, key::SESSION]),
    (op::GET_GEN2, &[GEN2, key::TARGET]),
    (op::GET_GEN2, &[GEN2, key::Q]),
    (op::GET_GEN2, &[GEN2, key::CODING]),
    (op::GET_GEN2, &[GEN2, key::RF_MODE]),
    (op::GET_OPTION, &[BY_KEY, key::MERGE_READS]),
    (op::GET_POWER_MODE, &[]),
    (op::GET_TEMPERATURE, &[]),
];

static SIBLINGS: [&dyn Dialect; 4] = [&M7E, &SILION_EX10, &OLDER_SILION, &OTHER];

impl Attach for Mercury {
    fn attach(&'static self, link: Link, _address: Option<u8>) -> Box<dyn Reader> {
        Box::new(Driver::new(link))
    }

    fn siblings(&self) -> &'static [&'static dyn Dialect] {
        &SIBLINGS
    }

    /// The flush is long, and most modules are found without it. A ThingMagic that streams over an
    /// empty field may answer nothing but a stop.
    fn probe_in_cycle(&self, cycle: usize, address: Option<u8>) -> Vec<u8> {
        let stop = Command::stop_stream(Model::M6e);
        match cycle {
            0 => self.probe(address),
            _ if cycle.is_multiple_of(2) => join!(FLUSH, self.probe(address)),
            _ => join!(FLUSH, enclose(stop.opcode, &stop.data)),
        }
    }
}

#[async_trait(?Send)]
impl Reader for Driver {
    fn info(&self) -> ReaderInfo {
        let model = self.model();
        let details = self.version.map(|version| {
            vec![
                ("Module", version.name().into()),
                ("Hardware", dotted(version.hardware)),
                ("Firmware", version.firmware_with_date()),
                ("Bootloader", dotted(version.bootloader)),
            ]
        });
        let mut last_words = self.line.protocol.encode(&Command::stop_stream(model));
        if model.is_thingmagic() {
            last_words.extend(self.line.protocol.encode(&Command::carrier_off()));
        }
        ReaderInfo {
            details: details.unwrap_or_default(),
            last_words,
            unset_setting: (!self.has_region).then_some(Setting::REGION),
            ..ReaderInfo::new(Mercury::of(model), &self.line.link, capabilities::of(model))
        }
    }

    fn line(&mut self) -> &mut dyn Line {
        &mut self.line
    }

    fn into_link(self: Box<Self>) -> Link {
        self.line.link
    }

    async fn greet(&mut self, within: Duration) -> Result<(), ReaderError> {
        self.wake_up(within).await
    }

    fn may_be_transmitting(&self) -> bool {
        self.carrier_on || self.line.stop_unconfirmed
    }

    async fn antenna_count(&mut self) -> Result<u8, ReaderError> {
        Ok(self.ports().await?.count)
    }

    async fn start(
        &mut self,
        options: &InventoryOptions,
        run: Run,
        _sink: Sink<'_>,
    ) -> Result<(), ReaderError> {
        self.begin_inventory(options, run).await
    }

    async fn poll(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError> {
        self.go_on(sink).await
    }

    async fn stop(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.end_inventory(sink).await?;
        if self.carrier_on {
            self.carrier_off().await
        } else {
            Ok(())
        }
    }

    async fn serial_number(&mut self) -> Result<Option<Vec<u8>>, ReaderError> {
        let serial = ReaderError::optional(self.read_serial_number().await)?;
        Ok(serial.filter(|serial| serial.iter().any(|&byte| byte != 0)))
    }

    async fn catch_up(&mut self) -> Result<(), ReaderError> {
        // The module is set up afresh, since anything may have been changed.
        self.is_set_up = false;
        ReaderError::optional(self.read_region().await).map(drop)
    }

    async fn probe(&mut self, position: usize) -> Option<Probe> {
        let &(opcode, data) = HARMLESS.get(position)?;
        Some(self.line.probe(&Command::new(opcode, data)).await)
    }

    async fn describe(&mut self) -> Result<Vec<Block>, ReaderError> {
        // The first query may be what shows a restart.
        let offer = match ReaderError::unless_transient(self.offer().await)? {
            Some(offer) => offer,
            None => self.offer().await?,
        };
        let describe = |register| offer.describe(register);
        Ok(registers(offer.model).into_iter().map(describe).collect())
    }

    async fn read_block(&mut self, block: usize) -> Result<Vec<Value>, ReaderError> {
        Ok(vec![self.read_register(block).await?])
    }

    async fn write_block(
        &mut self,
        block: usize,
        values: &[Value],
        keep: Persistence,
    ) -> Result<(), ReaderError> {
        self.write_register(block, &mut Values::new(values), keep)
            .await
    }

    async fn perform(&mut self, action: &Action) -> Result<(), ReaderError> {
        const SILION_FACTORY_KEY: u8 = 0xAA;
        let model = self.model();
        let command = match *action {
            RESTORE if model.is_thingmagic() => Command::new(op::PROFILE, [0x02, 0x01, 0x01]),
            FACTORY_RESET if model.is_thingmagic() => Command::new(op::PROFILE, [0x04, 0x01, 0x01]),
            FACTORY_RESET if model.is_silion() => silion_save(SILION_FACTORY_KEY, &[]),
            _ => return Err(ReaderError::Unsupported("such action")),
        };
        self.recover().await?;
        self.execute(command.taking(FLASH_TIME)).await?;
        // The baud rate is among the settings that may have changed.
        self.line.listen(RESTART_PAUSE).await?;
        let baud = self.line.link.baud();
        find_again(self, baud).await
    }

    async fn pin(&mut self, number: u8, request: PinRequest) -> Result<bool, ReaderError> {
        self.use_pin(number, request).await
    }

    async fn access_unless(
        &mut self,
        selection: &Selection,
        password: Password,
        operation: &Operation,
        is_cancelled: CancelCheck<'_>,
    ) -> Result<Vec<Answer>, ReaderError> {
        self.access_tag(selection, password, operation, is_cancelled)
            .await
    }

    /// No select stays behind in the module.
    async fn release(&mut self) -> Result<(), ReaderError> {
        Ok(())
    }

    async fn stored_filter(&mut self) -> Result<Option<Mask>, ReaderError> {
        Ok(None)
    }

    async fn temperature(&mut self) -> Result<f64, ReaderError> {
        self.recover().await?;
        Ok(f64::from(self.query_byte(op::GET_TEMPERATURE).await? as i8))
    }

    async fn return_loss_band(&mut self) -> Result<Vec<Khz>, ReaderError> {
        self.begin_sweep().await
    }

    async fn return_loss(&mut self, at: Option<Khz>) -> Result<Vec<(u8, u8)>, ReaderError> {
        Ok(vec![self.working_return_loss(at).await?])
    }

    async fn carrier(&mut self, on: bool) -> Result<(), ReaderError> {
        match on {
            _ if !self.model().is_thingmagic() => {
                Err(ReaderError::Unsupported("continuous carrier"))
            }
            true => self.carrier_on().await,
            false => self.carrier_off().await,
        }
    }
}
