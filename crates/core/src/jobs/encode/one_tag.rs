//! What a batch does to one tag.

use super::Plan;
use crate::{
    gen2::{Area, Bank, Epc, Lock, LockAction, Password},
    jobs::access::{ACCESS_PASSWORD, Ability, AccessError, Method, Tag, Written, words_from},
};

/// A reversible lock does no harm if it is set twice, so one that is not confirmed is sent again.
const LOCK_TRIES: usize = 3;

/// How far the work on a tag has got.
#[derive(Default)]
pub(super) struct Progress {
    /// Some word of the EPC may have changed.
    pub has_touched_epc: bool,

    /// Sentences on what has changed that the outcome alone would not tell.
    pub remarks: String,
}

/// The kill password is among them even where none is set: otherwise anyone could set one, and use
/// it.
fn locked_areas(plan: &Plan) -> Vec<Area> {
    if !plan.lock || plan.password.is_none() {
        return Vec::new();
    }
    let mut areas = vec![Area::Epc];
    if !plan.user_data.is_empty() {
        areas.push(Area::User);
    }
    areas.extend([Area::KillPassword, Area::AccessPassword]);
    areas
}

/// Refuses a plan that this chip and this reader could not finish, while the tag is untouched.
pub(super) async fn check(tag: &mut Tag<'_>, plan: &Plan, epc: &Epc) -> Result<(), AccessError> {
    let abilities = tag.abilities();
    let refuse =
        |advice: &'static str| move |why: String| AccessError::Invalid(format!("{why} {advice}"));
    abilities
        .check(Ability::Write)
        .map_err(AccessError::Invalid)?;
    if plan.password.is_some() {
        abilities
            .check(Ability::AccessPassword)
            .map_err(refuse("Encode it without a password and locks."))?;
    }
    for area in locked_areas(plan) {
        let lock = Lock {
            area,
            action: LockAction::Lock,
        };
        abilities
            .check_lock(lock)
            .map_err(refuse("Encode it without locks."))?;
    }

    tag.check_epc_length(epc.words().len()).await?;
    check_user_room(tag, plan, epc).await?;
    if plan.password.is_some() && !tag.can_set_password().await? {
        let why = "The tag's access password is locked, or its chip has none.";
        return Err(AccessError::invalid(why));
    }
    Ok(())
}

/// Reads the word that will be the last of the user data, once the new EPC has taken its share.
async fn check_user_room(tag: &mut Tag<'_>, plan: &Plan, epc: &Epc) -> Result<(), AccessError> {
    let Some(last) = plan.user_data.len().checked_sub(1) else {
        return Ok(());
    };
    let abilities = tag.abilities();
    let taken_now = abilities.user_words_taken_by(tag.identity().pc.epc_words());
    let taken_then = abilities.user_words_taken_by(epc.words().len());
    let to_be_taken = taken_then.saturating_sub(taken_now);
    let word = tag
        .read_if_readable(Bank::User, last + to_be_taken, 1)
        .await?;
    if word.is_some() {
        return Ok(());
    }
    Err(AccessError::invalid(match to_be_taken {
        0 => "This chip has no room for the user data.",
        _ => "This chip has no room for the user data beside an EPC of this length.",
    }))
}

/// Writes the user data, the EPC, the password and the locks, in that order.
pub(super) async fn write(
    tag: &mut Tag<'_>,
    plan: &Plan,
    epc: &Epc,
    progress: &mut Progress,
) -> Result<(), AccessError> {
    let has_written_user_data = write_user_data(tag, plan).await?.has_changed_tag();

    let written = tag.write_epc(epc).await;
    progress.has_touched_epc = written.error.is_none() || written.has_changed_tag();
    if has_written_user_data && !progress.has_touched_epc {
        progress.remarks += " The user data was written.";
    }
    written.account()?;
    progress.remarks += &written.side_effects();
    if !written.displaced.is_empty() {
        // Which User words a longer EPC takes is only inferred.
        write_user_data(tag, plan).await?;
    }

    let Some(password) = plan.password else {
        return Ok(());
    };
    set_password(tag, password).await?;
    if tag.abilities().shares_one_password() {
        progress.remarks += " On this chip the password kills too.";
    }
    lock(tag, &locked_areas(plan)).await
}

async fn write_user_data(tag: &mut Tag<'_>, plan: &Plan) -> Result<Written, AccessError> {
    if plan.user_data.is_empty() {
        return Ok(Written::default());
    }
    let words = words_from(Bank::User, 0, &plan.user_data);
    let written = tag.write(&words, Method::Words).await;
    written.account().map(|_| written)
}

async fn set_password(tag: &mut Tag<'_>, password: Password) -> Result<(), AccessError> {
    let words = words_from(Bank::Reserved, ACCESS_PASSWORD, &password.words());
    tag.write(&words, Method::Words).await.account()?;
    tag.use_if_accepted(password).await
}

async fn lock(tag: &mut Tag<'_>, areas: &[Area]) -> Result<(), AccessError> {
    if areas.is_empty() {
        return Ok(());
    }
    for _ in 1..LOCK_TRIES {
        match tag.lock_areas(areas).await {
            Err(AccessError::Unknown(_)) => {}
            outcome => return outcome,
        }
    }
    tag.lock_areas(areas).await
}
