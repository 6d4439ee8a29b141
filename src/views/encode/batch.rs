//! The batch that has been previewed, and how its running goes.

use backscatter_core::{
    gen2::{Epc, Pc},
    identity,
    jobs::encode::{Allotment, Plan, Record, State, Step},
};
use leptos::prelude::*;

use super::scanner::ScannerField;
use crate::{
    plural::count,
    state::encode::{Encode, USUAL_EPC_WORDS},
    views::scheme::spelled_out,
    widgets::{Button, Card, Check, Look, PlainTable, Stat, Tone, When},
};

const EPCS_PREVIEWED: usize = 3;

const PASSWORD_CAUTION: &str = "A Monza R6 or a UCODE 9 has no access password, and is refused \
    untouched. On an Impinj M700 or M800 the access password is the kill password too.";
const LOCK_CAUTION: &str =
    "The kill password is locked as well. The access password can undo every one of these locks.";

/// What the plan will do, the buttons that run it, and how far it has come.
#[component]
pub fn Batch(encode: &'static Encode, plan: Plan) -> impl IntoView {
    let caution = |text| view! { <p class="help">{text}</p> };
    let is_scanned = plan.is_scanned();
    let warning = |text: &String| view! { <p class="warning">{text.clone()}</p> };
    let step = move || {
        encode
            .step
            .get()
            .map(|step| view! { <StepSignal step is_scanned /> })
    };
    let start = move || encode.start();
    let stop = move || encode.jobs.cancel_all();
    view! {
        <Card title="Batch">
            <p>{summary(&plan)}</p>
            {plan.cautions().iter().map(warning).collect_view()}
            {cautions(&plan).into_iter().map(caution).collect_view()}
            <div class="row">
                <Button
                    label="Start encoding"
                    look=Look::Primary
                    enabled=encode.jobs.is_free
                    act=start
                />
                <Button label="Stop encoding" enabled=encode.is_running act=stop />
                <Check label="No sound" value=encode.is_silent />
            </div>
            <When holds=move || is_scanned && encode.is_running.get()>
                <ScannerField encode />
            </When>
            <div role="status">{step}</div>
            <Remaining allotment=encode.allotment is_scanned />
        </Card>
    }
}

fn summary(plan: &Plan) -> String {
    let mut summary = match plan.is_scanned() {
        true => "Each tag gets the EPC of the barcode that was scanned last".into(),
        false => format!("{}. Each tag gets its EPC", count(plan.epcs().len(), "EPC")),
    };
    if !plan.user_data.is_empty() {
        summary += &format!(", {} of user data", count(plan.user_data.len(), "word"));
    }
    if plan.password.is_some() {
        summary += ", the access password";
    }
    if plan.lock {
        summary += ", and locks";
    }
    if let Some(dbm) = plan.write_dbm {
        summary += &format!(". The reader works at {dbm} dBm until the batch stops");
    }
    summary + "."
}

/// What the plan means for some common chips. Each tag is checked against it before it is written.
fn cautions(plan: &Plan) -> Vec<String> {
    let mut cautions = Vec::new();
    let lengths = plan.epcs().iter().map(|epc| epc.words().len());
    let longest = lengths.max().unwrap_or(0);
    if longest > USUAL_EPC_WORDS {
        cautions.push(format!(
            "The longest EPC has {longest} words, or {} bits. Chips that cannot hold it are refused untouched. \
             An Alien Higgs-3 or Higgs-9 gives up {} of User memory for it, with what they hold.",
            16 * longest, count(longest - USUAL_EPC_WORDS, "word")
        ));
    }
    if plan.password.is_some() {
        cautions.push(PASSWORD_CAUTION.into());
    }
    if plan.lock {
        cautions.push(LOCK_CAUTION.into());
    }
    cautions
}

/// The counts, and the EPCs that are yet to be given out.
#[component]
fn Remaining(allotment: RwSignal<Allotment>, is_scanned: bool) -> impl IntoView {
    let coming_up = move || {
        let allotment = allotment.read();
        let mut unused = allotment.unused();
        let mut epcs: Vec<_> = unused.by_ref().take(EPCS_PREVIEWED).collect();
        epcs.extend(unused.next_back());
        let rows = epcs.iter().map(epc_row).collect();
        let columns = &["Coming up, and the last", "Meaning"];
        view! { <PlainTable label="Next EPCs" columns rows /> }
    };
    view! {
        <div class="stats">
            <Stat label="Encoded" value=move || allotment.read().done().to_string() />
            <Stat label="Unfinished" value=move || allotment.read().unfinished().to_string() />
            <When holds=!is_scanned>
                <Stat label="EPCs left" value=move || allotment.read().unused().len().to_string() />
            </When>
        </div>
        <div class="hex" hidden=is_scanned>
            {coming_up}
        </div>
    }
}

fn epc_row(epc: &Epc) -> Vec<String> {
    // A PC of zero stands for GS1 numbering.
    let meaning = identity::of(Some(Pc(0)), epc).map(|identity| spelled_out(&identity));
    let as_text = || {
        let text = identity::text(epc)?;
        Some(format!(
            "“{text}” and {}",
            count(epc.as_bytes().len() - text.len(), "zero byte")
        ))
    };
    vec![
        epc.to_string(),
        meaning.or_else(as_text).unwrap_or_default(),
    ]
}

/// What to do now, large enough to be read by someone whose hands are on the tags.
#[component]
fn StepSignal(step: Step, is_scanned: bool) -> impl IntoView {
    let Instruction {
        tone,
        headline,
        detail,
    } = Instruction::for_step(step, is_scanned);
    view! {
        <div class=format!("signal {}", tone.class())>
            <b>{headline}</b>
            {detail}
        </div>
    }
}

struct Instruction {
    tone: Tone,
    headline: String,
    detail: String,
}

impl Instruction {
    fn new(tone: Tone, headline: &str, detail: &str) -> Self {
        Self {
            tone,
            headline: headline.into(),
            detail: detail.into(),
        }
    }

    fn for_step(step: Step, is_scanned: bool) -> Self {
        match step {
            Step::Attempted(record) => Self::for_record(&record, is_scanned),
            Step::AwaitsScan => Self::new(Tone::Neutral, "Scan a barcode", "Then present its tag."),
            Step::ScannedBefore(epc) => Self::new(
                Tone::Fail,
                "✗ This barcode has a tag already",
                &format!("The log has {epc} on a tag. Scan the next barcode."),
            ),
            Step::Finished => Self::new(
                Tone::Pass,
                "✓ The batch is complete",
                "Every EPC is on a tag.",
            ),
            Step::Crowded(tags) => Self::new(
                Tone::Warn,
                &format!("{tags} new tags are in the field"),
                "Nothing is written until there is exactly one.",
            ),
            Step::EncodedBefore(epc) => Self::new(
                Tone::Warn,
                "This tag was encoded before",
                &format!("A tag with this TID was given {epc}. This one is left as it is."),
            ),
            Step::NothingLeft => Self::new(
                Tone::Warn,
                "No EPC is free",
                "The rest are kept for unfinished tags. Present those again.",
            ),
            Step::Elusive(error) => Self::new(
                Tone::Warn,
                "The tag cannot be singled out",
                &format!("{error} {}", error.remedy()),
            ),
            Step::TakeAway => Self::new(Tone::Warn, "Take this tag away", "It has failed."),
            _ => Self::new(
                Tone::Neutral,
                "Present a tag",
                "Hold one tag in front of the antenna.",
            ),
        }
    }

    fn for_record(record: &Record, is_scanned: bool) -> Self {
        let next = if is_scanned {
            "Scan the next barcode."
        } else {
            "Present the next tag."
        };
        let Record { new_epc, note, .. } = record;
        match record.state {
            State::Done => Self::new(
                Tone::Pass,
                "✓ Written and verified",
                &format!("{new_epc}. {note} {next}"),
            ),
            State::Open => Self::new(
                Tone::Fail,
                "✗ Unfinished",
                &format!("{note} Take the tag away and present it again: its EPC is kept for it."),
            ),
            State::Failed => Self::new(
                Tone::Fail,
                "✗ Not written",
                &format!("{note} Take the tag away. Its EPC goes to the next."),
            ),
        }
    }
}
