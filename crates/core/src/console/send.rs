//! Sending bytes that the user typed.

use std::time::Duration;

use super::{explain::Anatomy, transcript::cut};
use crate::{
    families::{Dialect, Risk},
    jobs::running::{undo::Undo, watch::Watch},
    reader::{Feature, Reader, ReaderError},
    transport::Direction,
};

const REPLY_TIME: Duration = Duration::from_millis(400);
const RADIO_TIME: Duration = Duration::from_secs(3);

/// The name and the risk of each command. `None` for what is not a known command.
fn risks(dialect: &dyn Dialect, bytes: &[u8]) -> Vec<Option<(&'static str, Risk)>> {
    let risk = |frame: Vec<u8>| {
        Anatomy::of(dialect, &frame, Direction::Sent)
            .opcode
            .map(|opcode| (opcode.name, opcode.risk))
    };
    cut(dialect, bytes)
        .into_iter()
        .map(|(bytes, skipped)| risk(bytes).filter(|_| skipped.is_none()))
        .collect()
}

/// What the user has to agree to before these bytes are sent.
pub fn warnings(dialect: &dyn Dialect, bytes: &[u8]) -> Vec<String> {
    let warning = |risk| {
        match risk {
        None => Some("These bytes are not a documented command. Some undocumented ones erase settings or start a firmware update.".into()),
        Some((name, Risk::Unsafe(harm))) => Some(format!("“{name}” is unsafe. {harm}")),
        Some((name, Risk::ChangesTags)) => Some(format!("“{name}” can change any tag in the field, perhaps for good. Nothing checks which.")),
        Some(_) => None,
    }
    };
    let mut warnings: Vec<_> = risks(dialect, bytes)
        .into_iter()
        .filter_map(warning)
        .collect();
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
    let transmits = risks(info.dialect, bytes)
        .iter()
        .any(|risk| matches!(risk, None | Some((_, Risk::Transmits))));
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
