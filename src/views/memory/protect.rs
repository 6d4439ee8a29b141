//! Locks and the kill.

use backscatter_core::{
    gen2::{Area, Lock, LockAction},
    jobs::access::Tag,
};
use leptos::prelude::*;

use crate::{
    state::memory::{After, Memory, OpenTag},
    widgets::{Button, Card, Choices, Look, Select, TextField, When},
};

/// The most often locked first.
const AREAS: [Area; 5] = [
    Area::Epc,
    Area::User,
    Area::AccessPassword,
    Area::KillPassword,
    Area::Tid,
];

fn action_name(action: LockAction) -> &'static str {
    match action {
        LockAction::Lock => "Lock",
        LockAction::Unlock => "Unlock",
        LockAction::Permalock => "Permalock",
        LockAction::Permaunlock => "Permaunlock",
    }
}

/// What a lock does to this tag, in a sentence or two.
fn explain(open: &OpenTag, Lock { area, action }: Lock) -> String {
    // Locking a password keeps it from being read too.
    let is_password = matches!(area, Area::KillPassword | Area::AccessPassword);
    let done = if is_password {
        "read or changed"
    } else {
        "changed"
    };
    let consequence = match action {
        LockAction::Lock => format!("can then be {done} only with the access password"),
        LockAction::Unlock => format!("can then be {done} by anyone"),
        LockAction::Permalock => format!("can then never be {done} again, even with the password"),
        LockAction::Permaunlock => format!("can then be {done} by anyone, and can never be locked"),
    };
    let mut text = format!("{}: it {consequence}.", area.name());
    if is_password && open.shares_one_password() {
        text += " On this chip that holds for both passwords, which are one.";
    }
    text
}

fn set_lock(memory: &'static Memory, lock: Lock) {
    let explanation = untrack(|| explain(&memory.open, lock));
    let news = format!("The tag confirmed it. {explanation}");
    let operation = async move |tag: &mut Tag| {
        tag.lock(lock).await?;
        Ok(After::Say(news))
    };
    let name = action_name(lock.action);
    if lock.action.is_permanent() {
        memory.operate_permanently(name, explanation, operation);
    } else {
        memory.operate(name, operation);
    }
}

/// Locking or unlocking one area.
#[component]
pub fn LockCard(memory: &'static Memory) -> impl IntoView {
    const HELP: &str =
        "Tags do not let their lock bits be read, so the present state cannot be shown.";
    let open = &memory.open;
    let area = RwSignal::new(Area::Epc);
    let action = RwSignal::new(LockAction::Lock);
    let lock = Signal::derive(move || Lock {
        area: area.get(),
        action: action.get(),
    });
    let obstacle = Memo::new(move |_| open.abilities.read().as_ref()?.check_lock(lock.get()).err());
    let is_possible = move || obstacle.read().is_none();
    let can_set = move || memory.jobs.is_free.get() && is_possible();
    let set = move || set_lock(memory, lock.get_untracked());
    view! {
        <Card title="Lock" help=HELP>
            <div class="row">
                <Select label="Area" choices=Choices::new(AREAS, Area::name) chosen=area />
                <Select
                    label="Action"
                    choices=Choices::new(LockAction::ALL, action_name)
                    chosen=action
                />
                <Button label="Set the lock" enabled=can_set act=set />
            </div>
            {move || obstacle.get().map(|why| view! { <p class="warning">{why}</p> })}
            <When holds=is_possible>
                <Consequence open lock />
            </When>
        </Card>
    }
}

#[component]
fn Consequence(open: &'static OpenTag, lock: Signal<Lock>) -> impl IntoView {
    const POINTLESS: &str =
        "The access password is zero, so this lock would protect nothing. Set one first.";
    let protects_nothing =
        move || lock.get().action == LockAction::Lock && open.has_zero_password();
    view! {
        <p>
            {move || explain(open, lock.get())}
            <When holds=move || lock.get().action.is_permanent()>
                <b>" This is permanent."</b>
            </When>
        </p>
        <When holds=protects_nothing>
            <p class="warning">{POINTLESS}</p>
        </When>
    }
}

/// The one lock of chips such as the Monza R6.
#[component]
pub fn PermalockAll(memory: &'static Memory) -> impl IntoView {
    const HELP: &str = "This chip has no lock that a password could undo. \
        What it has freezes all of its memory for good.";
    let freeze = move || {
        let warning = "No part of the tag can then ever be changed again, its EPC included.";
        memory.operate_permanently("Permalock everything", warning.into(), async |tag| {
            tag.permalock_all().await?;
            let news = "The tag confirmed it. Nothing on it can be changed any more.";
            Ok(After::Say(news.into()))
        });
    };
    view! {
        <Card title="Permalock everything" help=HELP>
            <div class="row">
                <Button
                    label="Permalock the whole tag"
                    look=Look::Danger
                    enabled=memory.jobs.is_free
                    act=freeze
                />
            </div>
        </Card>
    }
}

/// Silencing the tag for good.
#[component]
pub fn KillCard(memory: &'static Memory) -> impl IntoView {
    const HELP: &str = "Silences the tag permanently. It needs a kill password other than zero.";
    let text = RwSignal::new(String::new());
    let kill = move || {
        let typed = text.read_untracked().parse();
        let Some(password) = memory
            .notices
            .or_fail_with(typed, "The kill password is not valid:")
        else {
            return;
        };
        let warning = "The tag will never answer any reader again.";
        memory.operate_permanently("Kill", warning.into(), async move |tag| {
            tag.kill(password).await?;
            Ok(After::Gone(
                "The tag confirmed the kill, and no longer answers.",
            ))
        });
    };
    view! {
        <Card title="Kill" help=HELP>
            <div class="row">
                <TextField label="Kill password" value=text hint="8 hex digits" hex=true />
                <Button
                    label="Kill the tag"
                    look=Look::Danger
                    enabled=memory.jobs.is_free
                    act=kill
                />
            </div>
        </Card>
    }
}
