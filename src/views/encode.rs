//! The Encode page.

use backscatter_core::{
    gen2::{Epc, Pc},
    identity,
    jobs::encode::{Encoder, Plan, Record, State, Step},
    units::Timestamp,
};
use leptos::prelude::*;

use super::{names, welcome, when};
use crate::{
    browser::time::clock,
    state::{App, encode::Encode, notices::TableFormat},
    widgets::{
        Button, Card, Check, Select, Stat, TextArea, TextField, VirtualTable, count, plain_table,
    },
};

const PACKAGES: [&str; 8] = [
    "0: other",
    "1: item for sale",
    "2: full case",
    "3: reserved",
    "4: inner pack",
    "5: reserved",
    "6: unit load",
    "7: component",
];

pub fn page(app: &'static App) -> AnyView {
    let encode = app.encode;
    // No tag is written while the user looks at another page.
    on_cleanup(move || {
        if encode.is_running.get_untracked() {
            app.jobs.cancel_all();
        }
    });
    view! {
        {when(move || !app.connection.is_up(), move || welcome::card(app, "encode tags"))}
        {when(move || !encode.is_running.get(), move || form(encode))}
        {move || encode.previewed.get().map(|plan| batch(encode, plan))}
        {log(app)}
    }
    .into_any()
}

fn form(encode: &'static Encode) -> AnyView {
    let form = &encode.form;
    let list = move || {
        view! { <TextArea label="EPCs, one on each line" value=form.epcs hint="Hex or EPC URIs" /> }
            .into_any()
    };
    let range = move || {
        view! {
            <div class="row">
                <TextField label="GTIN" value=form.gtin />
                <TextField label="Company prefix length" value=form.prefix_digits hint="6 to 12" width=crate::widgets::Width::Short />
                <TextField label="First serial" value=form.first_serial width=crate::widgets::Width::Short />
                <TextField label="Number of tags" value=form.count width=crate::widgets::Width::Short />
                <Select label="Filter value" choices=names(PACKAGES) chosen=form.filter />
            </div>
        }
        .into_any()
    };
    let password = move || {
        view! {
            <TextField label="Access password" value=form.password hint="8 hex digits" hex=true />
            <Check label="Lock the EPC, the user data and the password" value=form.lock />
        }
        .into_any()
    };
    view! {
        <Card title="What to write" help="Each tag that you present gets the next EPC. Nothing is written before you have seen the preview and started.">
            <div class="row"><Select label="Source" choices=names(["A list of EPCs", "A serial range for a GTIN"]) chosen=form.source /></div>
            {when(move || form.source.get() == 0, list)}
            {when(move || form.source.get() == 1, range)}
            <div class="row"><TextField label="User data in hex (optional)" value=form.user_data hex=true width=crate::widgets::Width::Wide /></div>
            <div class="row"><Check label="Set an access password" value=form.sets_password />{when(move || form.sets_password.get(), password)}</div>
            <div class="row"><Button label="Preview" look=crate::widgets::Look::Primary act=move || encode.preview() /></div>
        </Card>
    }
    .into_any()
}

/// What the plan means for some common chips. Each tag is checked against it before it is written.
fn cautions(plan: &Plan) -> Vec<String> {
    const USUAL_EPC_WORDS: usize = 6;
    let mut cautions = Vec::new();
    let longest = plan
        .epcs()
        .iter()
        .map(|epc| epc.words().len())
        .max()
        .unwrap_or(0);
    if longest > USUAL_EPC_WORDS {
        cautions.push(format!(
            "The longest EPC has {longest} words. Chips that cannot hold it are refused untouched. \
             An Alien Higgs-3 or Higgs-9 gives up {} of User memory for it, with what they hold.",
            count(longest - USUAL_EPC_WORDS, "word")
        ));
    }
    if plan.password.is_some() {
        cautions.push(
            "A Monza R6 or a UCODE 9 has no access password, and is refused untouched. \
             On an Impinj M700 or M800 the access password is the kill password too."
                .into(),
        );
    }
    if plan.lock {
        cautions.push("The kill password is locked as well. The access password can undo every one of these locks.".into());
    }
    cautions
}

fn batch(encode: &'static Encode, plan: Plan) -> impl IntoView {
    let extras = [
        (!plan.user_data.is_empty())
            .then(|| format!(", {} of user data", count(plan.user_data.len(), "word"))),
        plan.password.map(|_| ", the access password".into()),
        plan.lock.then(|| ", and locks".into()),
    ];
    let summary = format!(
        "{}. Each tag gets its EPC{}.",
        count(plan.epcs().len(), "EPC"),
        extras.into_iter().flatten().collect::<String>()
    );
    let cautions = cautions(&plan);
    let unused = Memo::new(move |_| {
        Encoder::new(plan.clone(), encode.log.get())
            .unused()
            .collect::<Vec<_>>()
    });
    let next = move || {
        let row = |epc: &Epc| {
            vec![
                epc.to_string(),
                identity::of(Some(Pc(0)), epc)
                    .map(|identity| identity.tag_uri())
                    .unwrap_or_default(),
            ]
        };
        let unused = unused.read();
        plain_table(
            "Next EPCs",
            &["Coming up, and the last", "Meaning"],
            unused
                .iter()
                .take(3)
                .chain(unused.iter().skip(3).next_back())
                .map(row),
        )
    };
    let in_state = move |state| {
        encode
            .log
            .read()
            .iter()
            .filter(|record| record.state == state)
            .count()
            .to_string()
    };
    view! {
        <Card title="Batch">
            <p>{summary}</p>
            {cautions.into_iter().map(|text| view! { <p class="help">{text}</p> }).collect_view()}
            <div class="row">
                <Button label="Start encoding" look=crate::widgets::Look::Primary enabled=encode.jobs.is_free act=move || encode.start() />
                <Button label="Stop encoding" enabled=encode.is_running act=move || encode.jobs.cancel_all() />
                <Check label="No sound" value=encode.is_silent />
            </div>
            <div role="status">{move || encode.step.get().map(signal)}</div>
            <div class="stats">
                <Stat label="Encoded" value=move || in_state(State::Done) />
                <Stat label="Unfinished" value=move || in_state(State::Open) />
                <Stat label="EPCs left" value=move || unused.read().len().to_string() />
            </div>
            <div class="hex">{next}</div>
        </Card>
    }
}

fn signal(step: Step) -> impl IntoView {
    let (look, headline, detail) = match step {
        Step::Attempted(record) => match record.state {
            State::Done => (
                "pass",
                "✓ Written and verified".into(),
                format!("{}. {} Present the next tag.", record.new_epc, record.note),
            ),
            State::Open => (
                "fail",
                "✗ Unfinished".into(),
                format!(
                    "{} Take the tag away and present it again: its EPC is kept for it.",
                    record.note
                ),
            ),
            State::Failed => (
                "fail",
                "✗ Not written".into(),
                format!(
                    "{} Take the tag away. Its EPC goes to the next.",
                    record.note
                ),
            ),
        },
        Step::Finished => (
            "pass",
            "✓ The batch is complete".into(),
            "Every EPC is on a tag.".into(),
        ),
        Step::Crowded(tags) => (
            "warn",
            format!("{tags} new tags are in the field"),
            "Nothing is written until there is exactly one.".into(),
        ),
        Step::EncodedBefore(epc) => (
            "warn",
            "This tag was encoded before".into(),
            format!("A tag with this TID was given {epc}. This one is left as it is."),
        ),
        Step::NothingLeft => (
            "warn",
            "No EPC is free".into(),
            "The rest are kept for unfinished tags. Present those again.".into(),
        ),
        Step::Elusive(error) => (
            "warn",
            "The tag cannot be singled out".into(),
            format!("{error} {}", error.remedy()),
        ),
        Step::TakeAway => ("warn", "Take this tag away".into(), "It has failed.".into()),
        _ => (
            "",
            "Present a tag".into(),
            "Hold one tag in front of the antenna.".to_owned(),
        ),
    };
    view! { <div class=format!("signal {look}")><b>{headline}</b>{detail}</div> }
}

fn log(app: &'static App) -> impl IntoView {
    let encode = app.encode;
    let log = app.encode.log;
    let export = move |format| {
        app.notices.export(
            "encoding-log",
            &Record::sheet(&log.read_untracked()),
            format,
        )
    };
    let row = move |position: usize| {
        let cells = move || {
            let record = log.read().get(position as usize)?.clone();
            let result = format!("{} {}", record.state.name(), record.note);
            let texts = [
                clock(Timestamp(record.time_ms)),
                record.new_epc.to_string(),
                record.old_epc.to_string(),
                record.tid,
                result,
            ];
            Some(texts.map(|text| view! { <td>{text}</td> }))
        };
        view! { <tr class="hex">{cells}</tr> }.into_any()
    };
    let has_records = Signal::derive(move || !log.read().is_empty());
    view! {
        <Card title="Log" help="The latest first. It is kept in this browser, and is what stops an EPC or a tag from being used twice.">
            <div class="row">
                <Button label="Export log as CSV" enabled=has_records act=move || export(TableFormat::Csv) />
                <Button label="Export log as xlsx" enabled=has_records act=move || export(TableFormat::Xlsx) />
                <Button label="Clear log" enabled=move || has_records.get() && !encode.is_running.get() act=move || encode.clear_log() />
            </div>
            {move || (encode.may_be_evicted.get() && has_records.get()).then(|| view! {
                <p class="help">"The browser has not promised to keep the log, and may clear it when the disk runs low. Export it after each batch."</p>
            })}
            <VirtualTable label="Encoding log" count=move || log.read().len() key_at=move |at: usize| log.read().len().checked_sub(at + 1).map(|position| position) row=row>
                {["Time", "New EPC", "Old EPC", "TID", "Result"].map(|name| view! { <th>{name}</th> })}
            </VirtualTable>
        </Card>
    }
}
