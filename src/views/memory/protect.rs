//! Locks and the kill.

use backscatter_core::{
    gen2::{Area, Lock, LockAction, Password},
    jobs::access::{Abilities, Tag},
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

pub fn lock(memory: &'static Memory) -> AnyView {
    let area = RwSignal::new(0);
    let action = RwSignal::new(0);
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
    let obstacle = Memo::new(move |_| {
        memory
            .open
            .abilities
            .read()
            .as_ref()?
            .check_lock(chosen())
            .err()
    });
    let explain = move |lock: Lock| {
        let is_password = matches!(lock.area, Area::KillPassword | Area::AccessPassword);
        let is_shared = memory
            .open
            .abilities
            .read()
            .as_ref()
            .is_some_and(Abilities::shares_one_password);
        let both = if is_password && is_shared {
            " On this chip that holds for both passwords, which are one."
        } else {
            ""
        };
        meaning(lock) + both
    };
    let consequence = move || {
        match obstacle.get() {
        Some(why) => view! { <p class="warning">{why}</p> }.into_any(),
        None => view! {
            <p>{explain(chosen())}{chosen().action.is_permanent().then(|| view! { <b>" This is permanent."</b> })}</p>
            {protects_nothing().then(|| view! { <p class="warning">"The access password is zero, so this lock would protect nothing. Set one first."</p> })}
        }
        .into_any(),
    }
    };
    let apply = move || {
        let lock = untrack(chosen);
        let explanation = untrack(|| explain(lock));
        let news = format!("The tag confirmed it. {explanation}");
        let operation = async move |tag: &mut Tag| tag.lock(lock).await.map(|()| After::Say(news));
        match ACTIONS[action.get_untracked()] {
            name if lock.action.is_permanent() => {
                memory.operate_permanently(name, explanation, operation)
            }
            name => memory.operate(name, operation),
        }
    };
    view! {
        <Card title="Lock" help="Tags do not let their lock bits be read, so the present state cannot be shown.">
            <div class="row">
                <Select label="Area" choices=names(AREAS.map(Area::name)) chosen=area />
                <Select label="Action" choices=names(ACTIONS) chosen=action />
                <Button label="Set the lock" enabled=move || memory.jobs.is_free.get() && obstacle.read().is_none() act=apply />
            </div>
            {consequence}
        </Card>
    }
    .into_any()
}

pub fn permalock_all(memory: &'static Memory) -> AnyView {
    let freeze = move || {
        let warning = "No part of the tag can then ever be changed again, its EPC included.";
        memory.operate_permanently("Permalock everything", warning.into(), async |tag| {
            tag.permalock_all().await?;
            Ok(After::Say(
                "The tag confirmed it. Nothing on it can be changed any more.".into(),
            ))
        });
    };
    view! {
        <Card title="Permalock everything" help="This chip has no lock that a password could undo. What it has freezes all of its memory for good.">
            <div class="row"><Button label="Permalock the whole tag" look=crate::widgets::Look::Danger enabled=is_free(memory) act=freeze /></div>
        </Card>
    }
    .into_any()
}

pub fn kill(memory: &'static Memory) -> AnyView {
    let text = RwSignal::new(String::new());
    let kill = move || {
        let Some(password) = memory.notices.or_fail_with(
            text.read_untracked().parse(),
            "The kill password is not valid:",
        ) else {
            return;
        };
        memory.operate_permanently(
            "Kill",
            "The tag will never answer any reader again.".into(),
            async move |tag| {
                tag.kill(password)
                    .await
                    .map(|()| After::Gone("The tag confirmed the kill, and no longer answers."))
            },
        );
    };
    view! {
        <Card title="Kill" help="Silences the tag permanently. It needs a kill password other than zero.">
            <div class="row">
                <TextField label="Kill password" value=text hint="8 hex digits" hex=true />
                <Button label="Kill the tag" look=crate::widgets::Look::Danger enabled=is_free(memory) act=kill />
            </div>
        </Card>
    }.into_any()
}
