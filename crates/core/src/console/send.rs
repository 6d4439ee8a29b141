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

const UNDOCUMENTED: &str = "These bytes are not a documented command. Some undocumented ones \
    erase settings or start a firmware update.";
const CHANGES_TAGS: &str =
    "can change any tag in the field, perhaps for good. Nothing checks which.";

/// A known command, with the risk of sending it as it was typed.
#[derive(Clone, Copy)]
struct Command {
    name: &'static str,
    risk: Risk,
}

/// The commands in these bytes. `None` stands for what is not a known command.
fn commands(dialect: &dyn Dialect, bytes: &[u8]) -> Vec<Option<Command>> {
    let command = |(bytes, skipped): (Vec<u8>, Option<_>)| {
        if skipped.is_some() {
            return None;
        }
        let opcode = Anatomy::of(dialect, &bytes, Direction::Sent).opcode?;
        Some(Command {
            name: opcode.name,
            risk: dialect.risk_of(&bytes).unwrap_or(opcode.risk),
        })
    };
    cut(dialect, bytes).into_iter().map(command).collect()
}

fn warning(command: Option<Command>) -> Option<String> {
    let Some(Command { name, risk }) = command else {
        return Some(UNDOCUMENTED.into());
    };
    match risk {
        Risk::Unsafe(harm) => Some(format!("“{name}” is unsafe. {harm}")),
        Risk::ChangesTags => Some(format!("“{name}” {CHANGES_TAGS}")),
        Risk::None | Risk::Transmits => None,
    }
}

fn may_transmit(command: Option<Command>) -> bool {
    command.is_none_or(|command| command.risk == Risk::Transmits)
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
    if transmits && info.capabilities.has(Feature::Carrier) {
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
    undo.finish(reader, stopped).await?;
    reader.catch_up().await
}
