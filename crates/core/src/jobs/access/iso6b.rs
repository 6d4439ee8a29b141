//! ISO 18000-6B tags, which are addressed by a unique id and so cannot be mistaken for each other.

use super::{error::AccessError, read::TRIES};
use crate::{
    jobs::running::watch::Watch,
    reader::{Iso6bOperation, Reader, ReaderError},
};

/// The most bytes in one command.
const PIECE: usize = 16;
/// An address is one byte.
const ADDRESSES: usize = 256;
/// The answer to a query about a byte that is locked.
const LOCKED: u8 = 0xFE;

/// For operations that do no harm when they are repeated.
async fn query_with_retries(
    reader: &mut dyn Reader,
    uid: [u8; 8],
    operation: Iso6bOperation,
) -> Result<Vec<u8>, AccessError> {
    for _ in 1..TRIES {
        match reader.iso6b(uid, &operation).await {
            Err(ReaderError::Refused(refusal)) if !refusal.cause.is_definite() => {}
            Err(error) if error.is_transient() => {}
            outcome => return Ok(outcome?),
        }
    }
    Ok(reader.iso6b(uid, &operation).await?)
}

/// The addresses of `len` bytes from `at`, in pieces that fit a command.
fn pieces(at: u8, len: usize) -> Result<impl Iterator<Item = (u8, usize)>, AccessError> {
    let end = usize::from(at) + len;
    if end > ADDRESSES {
        return Err(AccessError::invalid(
            "A 6B tag's addresses end at byte 255.",
        ));
    }
    let starts = (usize::from(at)..end).step_by(PIECE);
    Ok(starts.map(move |start| (start as u8, PIECE.min(end - start))))
}

/// Reads `len` bytes, starting at byte `at`, from the tag with this UID.
pub async fn read(
    reader: &mut dyn Reader,
    uid: [u8; 8],
    at: u8,
    len: usize,
) -> Result<Vec<u8>, AccessError> {
    let mut bytes = Vec::new();
    for (at, len) in pieces(at, len)? {
        let read = Iso6bOperation::Read { at, len: len as u8 };
        bytes.extend(query_with_retries(reader, uid, read).await?);
    }
    Ok(bytes)
}

/// Returns how many of the bytes, from the first, were read back as written.
pub async fn write(
    reader: &mut dyn Reader,
    uid: [u8; 8],
    at: u8,
    data: &[u8],
) -> Result<usize, AccessError> {
    write_unless_cancelled(reader, &Watch::default(), uid, at, data).await
}

/// Like [`write()`], and sends nothing more once it is cancelled.
pub async fn write_unless_cancelled(
    reader: &mut dyn Reader,
    watch: &Watch,
    uid: [u8; 8],
    at: u8,
    data: &[u8],
) -> Result<usize, AccessError> {
    let mut landed = 0;
    for (at, len) in pieces(at, data.len())? {
        if watch.is_cancelled() {
            return Err(match landed {
                0 => AccessError::Cancelled,
                _ => AccessError::Partly(format!(
                    "It was cancelled after the first {landed} bytes had landed."
                )),
            });
        }
        let piece = &data[landed..landed + len];
        let data = piece.to_vec();
        let sent = reader.iso6b(uid, &Iso6bOperation::Write { at, data }).await;
        // Whatever the reader says, only reading back counts.
        ReaderError::optional(sent)?;
        let unread = |error| {
            AccessError::Unknown(format!(
                "{landed} bytes landed, and the next could not be read back. {error}"
            ))
        };
        let held = read(reader, uid, at, len).await.map_err(unread)?;
        let pairs = piece.iter().zip(&held);
        landed += pairs.take_while(|(wanted, held)| wanted == held).count();
        if held != piece {
            break;
        }
    }
    Ok(landed)
}

/// Whether byte `at` of the tag with this UID is locked.
pub async fn is_locked(reader: &mut dyn Reader, uid: [u8; 8], at: u8) -> Result<bool, AccessError> {
    let status = query_with_retries(reader, uid, Iso6bOperation::QueryLock { at }).await?;
    Ok(status == [LOCKED])
}

/// For good: the standard has no unlock.
pub async fn lock(reader: &mut dyn Reader, uid: [u8; 8], at: u8) -> Result<(), AccessError> {
    ReaderError::optional(reader.iso6b(uid, &Iso6bOperation::Lock { at }).await)?;
    match is_locked(reader, uid, at).await {
        Ok(true) => Ok(()),
        Ok(false) => Err(AccessError::NotDone("The byte is still unlocked.")),
        Err(error) => Err(AccessError::Unknown(format!(
            "the lock could not be read back. {error}"
        ))),
    }
}
