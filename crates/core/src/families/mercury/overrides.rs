//! The settings that an inventory's options change in a module, for as long as it runs.

use super::{
    antennas::set_inventory_ports,
    command::{Keyed, TARGETS},
    driver::{Driver, if_offered},
    opcode::key,
    run::{Method, Override},
};
use crate::{
    gen2::{Session, Target},
    reader::{InventoryOptions, Reach, ReaderError},
};

/// The value of the options that merge records, with which they do not.
const KEEP_APART: &[u8] = &[0];

impl Driver {
    pub async fn overrides_for(
        &mut self,
        options: &InventoryOptions,
        method: Method,
    ) -> Result<Vec<Override>, ReaderError> {
        let mut overrides = Vec::from_iter(self.antenna_override(options).await?);

        let afresh = (options.reach == Reach::EveryTag).then_some((Session::S0, Target::A));
        if let Some((session, target)) = options.session.or(afresh) {
            let session = self
                .keyed_override(Keyed::Gen2(key::SESSION), &[session as u8])
                .await?;
            let target = self
                .keyed_override(Keyed::Gen2(key::TARGET), &TARGETS[target as usize])
                .await?;
            if options.session.is_some() && (session.is_none() || target.is_none()) {
                return Err(ReaderError::Unsupported("way to choose a session"));
            }
            overrides.extend(session.into_iter().chain(target));
        }
        // Otherwise a stream reports each tag only once.
        if method == Method::Stream && self.model().is_thingmagic() {
            overrides.extend(
                self.keyed_override(Keyed::Option(key::MERGE_READS), KEEP_APART)
                    .await?,
            );
        }
        // Otherwise two tags with one EPC get one record, with the TID of either.
        if options.with_tid {
            overrides.extend(
                self.keyed_override(Keyed::Option(key::MERGE_DATA), KEEP_APART)
                    .await?,
            );
        }
        overrides.retain(|change| change.apply != change.restore);
        Ok(overrides)
    }

    async fn antenna_override(
        &mut self,
        options: &InventoryOptions,
    ) -> Result<Option<Override>, ReaderError> {
        let wanted = match options.reach {
            _ if !options.antennas.is_empty() => options.antennas.clone(),
            // A job has to know of the tags that its commands can reach.
            Reach::EveryTag => vec![self.access_port().await?],
            _ => return Ok(None),
        };
        let former = self.inventory_ports().await?;
        Ok(Some(Override {
            apply: set_inventory_ports(self.model(), &wanted),
            restore: set_inventory_ports(self.model(), &former),
        }))
    }

    /// `None` if the module does not have the setting.
    async fn keyed_override(
        &mut self,
        keyed: Keyed,
        wanted: &[u8],
    ) -> Result<Option<Override>, ReaderError> {
        let former = if_offered(self.read_keyed(keyed).await)?;
        Ok(former.map(|former| Override {
            apply: keyed.set(wanted),
            restore: keyed.set(&former),
        }))
    }
}
