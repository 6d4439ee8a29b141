//! Sending bytes that the user typed.

use std::time::Duration;

use super::{explain::Anatomy, transcript::cut};
use crate::{
    families::{Dialect, Opcode, Risk},
    jobs::running::{undo::Undo, watch::Watch},
    reader::{Feature, Reader, ReaderError},
    transport::Direction,
};

const REPLY_TIME: Duration = Duration::from_millis(400);
const RADIO_TIME: Duration = Duration::from_secs(3);

const UNDOCUMENTED: &str = "These bytes are not a documented command. Some undocumented ones \
    erase settings or start a firmware update.";
const CHANGES_TAGS: &str =
    "can change any tag in the field, perhaps for good. Nothing checks which.";

/// The commands in these bytes. `None` stands for what is not a known command.
fn commands(dialect: &dyn Dialect, bytes: &[u8]) -> Vec<Option<&'static Opcode>> {
    let command = |(bytes, skipped): (Vec<u8>, _)| match skipped {
        None => Anatomy::of(dialect, &bytes, Direction::Sent).opcode,
        Some(_) => None,
    };
    cut(dialect, bytes).into_iter().map(command).collect()
}

fn warning(command: Option<&Opcode>) -> Option<String> {
    let Some(Opcode { name, risk, .. }) = command else {
        return Some(UNDOCUMENTED.into());
    };
    match risk {
        Risk::Unsafe(harm) => Some(format!("“{name}” is unsafe. {harm}")),
        Risk::ChangesTags => Some(format!("“{name}” {CHANGES_TAGS}")),
        Risk::None | Risk::Transmits => None,
    }
}

fn may_transmit(command: Option<&Opcode>) -> bool {
    command.is_none_or(|opcode| opcode.risk == Risk::Transmits)
}

/// What the user has to agree to before these bytes are sent.
pub fn warnings(dialect: &dyn Dialect, bytes: &[u8]) -> Vec<String> {
    let commands = commands(dialect, bytes).into_iter();
    let mut warnings: Vec<_> = commands.filter_map(warning).collect();
    warnings.dedup();
    warnings
}

/// Sends the bytes and listens. A command that turns the radio on gets three seconds of it.
pub async fn send(
    reader: &mut dyn Reader,
    undo: &Undo,
    watch: &Watch,
    bytes: &[u8],
) -> Result<(), ReaderError> {
    if watch.is_cancelled() {
        return Ok(());
    }
    let info = reader.info();
    let transmits = commands(info.dialect, bytes).into_iter().any(may_transmit);
    if transmits && info.capabilities.features.contains(&Feature::Carrier) {
        undo.note_carrier(reader);
    }
    reader.line().send_raw(bytes).await?;
    let time = if transmits { RADIO_TIME } else { REPLY_TIME };
    watch
        .wait(reader, time, |_| "Listening for the reply".into())
        .await?;
    let stopped = if transmits {
        reader.stop(&mut drop).await
    } else {
        Ok(())
    };
    undo.finish(reader, stopped).await
}
