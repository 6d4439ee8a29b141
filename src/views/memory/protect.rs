//! Locks and the kill.

use backscatter_core::{
    gen2::{Area, Lock, LockAction, Password},
    jobs::access::Tag,
};
use leptos::prelude::*;

use super::is_free;
use crate::{
    state::memory::{After, Memory},
    views::names,
    widgets::{Button, Card, Select, TextField},
};

const AREAS: [Area; 5] = [
    Area::Epc,
    Area::User,
    Area::AccessPassword,
    Area::KillPassword,
    Area::Tid,
];
const ACTIONS: [&str; 4] = ["Lock", "Unlock", "Permalock", "Permaunlock"];

fn meaning(Lock { area, action }: Lock) -> String {
    let done = if matches!(area, Area::KillPassword | Area::AccessPassword) {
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
    format!("{}: it {consequence}.", area.name())
}

pub fn lock(memory: &'static Memory) -> impl IntoView {
    let (area, action) = (RwSignal::new(0), RwSignal::new(0));
    let chosen = move || Lock {
        area: AREAS[area.get()],
        action: LockAction::ALL[action.get()],
    };
    let protects_nothing = move || {
        chosen().action == LockAction::Lock
            && memory
                .open
                .dump
                .read()
                .as_ref()
                .and_then(|dump| dump.access_password())
                == Some(Password::ZERO)
    };
    let apply = move || {
        let lock = untrack(chosen);
        let operation = async move |tag: &mut Tag| {
            tag.lock(lock)
                .await
                .map(|()| After::Say(format!("The tag confirmed it. {}", meaning(lock))))
        };
        match ACTIONS[action.get_untracked()] {
            name if lock.action.is_permanent() => {
                memory.operate_for_good(name, meaning(lock), operation)
            }
            name => memory.operate(name, operation),
        }
    };
    view! {
        <Card title="Lock" help="Tags do not let their lock bits be read, so the present state cannot be shown.">
            <div class="row">
                <Select label="Area" choices=names(AREAS.map(Area::name)) chosen=area />
                <Select label="Action" choices=names(ACTIONS) chosen=action />
                <Button label="Set the lock" enabled=is_free(memory) act=apply />
            </div>
            <p>{move || meaning(chosen())}{move || chosen().action.is_permanent().then(|| view! { <b>" This is permanent."</b> })}</p>
            {move || protects_nothing().then(|| view! { <p class="warning">"The access password is zero, so this lock would protect nothing. Set one first."</p> })}
        </Card>
    }
}

pub fn kill(memory: &'static Memory) -> impl IntoView {
    let text = RwSignal::new(String::new());
    let kill = move || {
        let Some(password) = memory.notices.or_fail(
            text.read_untracked().parse(),
            "The kill password is not valid:",
        ) else {
            return;
        };
        memory.operate_for_good(
            "Kill",
            "The tag will never answer any reader again.".into(),
            async move |tag| {
                tag.kill(password)
                    .await
                    .map(|()| After::Farewell("The tag confirmed the kill, and no longer answers."))
            },
        );
    };
    view! {
        <Card title="Kill" help="Silences the tag permanently. It needs a kill password other than zero.">
            <div class="row">
                <TextField label="Kill password" value=text hint="8 hex digits" look="hex" />
                <Button label="Kill the tag" look="danger" enabled=is_free(memory) act=kill />
            </div>
        </Card>
    }
}
