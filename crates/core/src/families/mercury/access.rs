//! Tag access on a Mercury module. Each command carries its own select, reaches the first tag that
//! passes it, and does not say which.

use std::time::Duration;

use super::{
    command::Command,
    driver::{Driver, not_understood},
    opcode as op,
    reply::Reply,
    search::{MASK_BITS, Select, WITH_METADATA},
};
use crate::{
    bytes::{self, join},
    gen2::Password,
    reader::{Answer, CancelCheck, Cause, Operation, ReaderError, Selection},
    units::WordAddress,
};

/// How long the module looks for the tag. A read is tried again anyway, so it gets less.
const READ_TIME: Duration = Duration::from_millis(200);
const CHANGE_TIME: Duration = Duration::from_secs(1);
/// After a wrong password, a tag may refuse even the right one for 200 ms.
const SECURITY_TIMEOUT: Duration = Duration::from_millis(250);
const MOST_WORDS_READ: u16 = 96;
const MOST_WORDS_WRITTEN: usize = 32;

impl Driver {
    pub async fn access_tag(
        &mut self,
        selection: &Selection,
        password: Password,
        operation: &Operation,
        is_cancelled: CancelCheck<'_>,
    ) -> Result<Vec<Answer>, ReaderError> {
        let is_lock = matches!(operation, Operation::Lock(_) | Operation::LockPayload(_));
        if is_lock && password == Password::ZERO && self.model().is_silion() {
            let why = "A Silion module locks only a tag that has an access password.";
            return Err(ReaderError::Invalid(why.into()));
        }
        let select = Select::of(&selection.mask_for(operation, MASK_BITS)?)?;
        let command = command(&select, password, operation)?;
        self.set_up()
            .await
            .map_err(|error| ReaderError::NotAimed(Box::new(error)))?;

        let outcome = self.line.ask_unless(&command, is_cancelled).await;
        let outcome = self.unless_restarted(outcome).await;
        // No source says which status a wrong password gets, so any vague one may be that.
        let cause = outcome.as_ref().err().and_then(ReaderError::cause);
        if password != Password::ZERO && matches!(cause, Some(Cause::AtTag | Cause::NoTag)) {
            self.line.listen(SECURITY_TIMEOUT).await?;
        }
        let words = match outcome? {
            Reply::Words(words) => words,
            Reply::Done(_) => Vec::new(),
            _ => return Err(not_understood(command.opcode)),
        };
        self.restarts.in_a_row = 0;
        Ok(vec![Answer {
            tag: None,
            times: 1,
            outcome: Ok(words),
        }])
    }
}

fn command(
    select: &Select,
    password: Password,
    operation: &Operation,
) -> Result<Command, ReaderError> {
    const NO_METADATA: [u8; 2] = [0, 0];
    let address = |at: WordAddress| u32::from(at.0).to_be_bytes();
    let (option, choosing) = select.with(password);
    // A lock and a kill always carry their password, and have it before the other fields.
    let with_password =
        |fields: &[u8]| join!([select.option], password.to_bytes(), fields, select.mask);

    let (opcode, fields) = match *operation {
        Operation::Read {
            bank,
            at,
            words: words @ 1..=MOST_WORDS_READ,
        } => {
            let span = join!([bank as u8], address(at), [words as u8]);
            (
                op::READ,
                join!([option | WITH_METADATA], NO_METADATA, span, choosing),
            )
        }
        Operation::Write { bank, at, ref data } if data.len() <= MOST_WORDS_WRITTEN => (
            op::WRITE,
            join!(
                [option],
                address(at),
                [bank as u8],
                choosing,
                bytes::from_words(data)
            ),
        ),
        Operation::Lock(lock) => (op::LOCK, with_password(&halves(lock.payload()))),
        Operation::LockPayload(payload) => (op::LOCK, with_password(&halves(payload))),
        Operation::Kill => (op::KILL, with_password(&[0])),
        _ => return Err(ReaderError::Unsupported("such tag command")),
    };
    let time = if opcode == op::READ {
        READ_TIME
    } else {
        CHANGE_TIME
    };
    let millis = (time.as_millis() as u16).to_be_bytes();
    Ok(Command::new(opcode, join!(millis, fields)).taking(time))
}

/// The ten mask bits and the ten action bits of a lock's payload, as a word each.
fn halves(payload: u32) -> Vec<u8> {
    const TEN_BITS: u32 = 0x3FF;
    bytes::from_words(&[payload >> 10, payload].map(|bits| (bits & TEN_BITS) as u16))
}
