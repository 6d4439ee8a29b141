//! Putting back what a test had changed when its reader was unplugged.

use backscatter_core::{
    jobs::{
        session::{Radio, Session},
        undo::Undo,
    },
    reader::ReaderError,
};

use crate::state::notices::Notices;

/// Puts the settings back, after asking unless this is known to be the same reader.
pub async fn put_back(session: Session, undo: Undo, notices: &'static Notices) {
    if let Some(Err(error)) = try_to_put_back(session, undo, notices).await {
        let what = format!("What a test had changed could not be put back. {error}");
        notices.fail(what, "Check it in Configuration.");
    }
}

/// `None` if there is nothing to do, or the connection ends first.
async fn try_to_put_back(
    session: Session,
    undo: Undo,
    notices: &'static Notices,
) -> Option<Result<(), ReaderError>> {
    let noted = undo.clone();
    let asked = session.run(Radio::Off, async move |reader| {
        noted.leftovers(reader).await
    });
    let leftovers = match asked.await? {
        Ok(leftovers) => leftovers?,
        Err(error) => return Some(Err(error)),
    };
    if !leftovers.is_same_reader {
        let doubt = format!(
            "A test was cut off on a reader of this model, and nothing tells whether this is the \
             same one. {} If it is another reader, press Cancel.",
            leftovers.settings.join(" ")
        );
        if !notices.confirm("Put the settings back", doubt, None).await {
            return None;
        }
    }
    let restoring = session.run(Radio::Off, async move |reader| undo.put_back(reader).await);
    let outcome = restoring.await?;
    if outcome.is_ok() {
        notices.tell("What the interrupted test had changed is put back.");
    }
    Some(outcome)
}
