//! An ISO 18000-6B tag.

use backscatter_core::{
    hex,
    jobs::{
        access::{AccessError, iso6b},
        session::Radio,
        watch::Watch,
    },
    reader::Reader,
};
use leptos::{prelude::*, task::spawn_local};

use super::number;
use crate::{
    state::App,
    views::when_connected,
    widgets::{Button, Card, TextField, hex_words, plain_table},
};

fn run(
    app: &'static App,
    doing: &'static str,
    work: impl AsyncFnOnce(&mut dyn Reader, &Watch) -> Result<String, AccessError> + 'static,
) {
    spawn_local(async move {
        match app
            .jobs
            .run(doing, Radio::On, async move |reader, job| {
                work(reader, &job.watch).await
            })
            .await
        {
            Some(Ok(news)) => app.notices.tell(news),
            Some(Err(error)) => app.notices.fail(&error, error.remedy()),
            None => {}
        }
    });
}

pub fn iso6b(app: &'static App, uid: [u8; 8]) -> AnyView {
    when_connected(app, "read and write this tag", move || {
        let [at, len, data] = ["0", "64", ""].map(|text| RwSignal::new(text.to_owned()));
        let held = RwSignal::new((0_u8, Vec::new()));
        let first = move || number::<u8>(app.notices, at, "first byte");
        let read = move || {
            let (Some(at), Some(len)) =
                (first(), number::<u16>(app.notices, len, "number of bytes"))
            else {
                return;
            };
            run(app, "Reading", async move |reader, _| {
                iso6b::read(reader, uid, at, len.into())
                    .await
                    .map(|bytes| held.set((at, bytes)))
                    .map(|()| "Read.".into())
            });
        };
        let write = move || {
            let (Some(at), Some(data)) = (
                first(),
                app.notices.or_fail(hex::parse(&data.read_untracked())),
            ) else {
                return;
            };
            held.set((at, Vec::new()));
            run(
                app,
                "Writing",
                async move |reader, watch| match iso6b::write_unless_cancelled(
                    reader, watch, uid, at, &data,
                )
                .await?
                {
                    landed if landed == data.len() => {
                        Ok(format!("{landed} bytes are written and read back."))
                    }
                    landed => Err(AccessError::Partly(format!(
                        "Only the first {landed} of {} bytes landed. The next may be locked.",
                        data.len()
                    ))),
                },
            );
        };
        let query = move || {
            let Some(at) = first() else { return };
            run(app, "Asking", async move |reader, _| {
                Ok(format!(
                    "Byte {at} is {}.",
                    if iso6b::is_locked(reader, uid, at).await? {
                        "locked"
                    } else {
                        "not locked"
                    }
                ))
            });
        };
        let lock = move || {
            let Some(at) = first() else { return };
            spawn_local(async move {
                let warning = format!(
                    "Byte {at} can then never be changed. This is permanent. The tag's UID, which stands for its EPC, is {}.",
                    hex::plain(&uid)
                );
                if app
                    .notices
                    .confirm("Lock the byte", warning, Some(hex::plain(&uid[6..])))
                    .await
                {
                    run(app, "Locking", async move |reader, _| {
                        iso6b::lock(reader, uid, at)
                            .await
                            .map(|()| format!("Byte {at} is locked, as read back."))
                    });
                }
            });
        };
        let contents = move || {
            let (at, bytes) = held.get();
            let row = |(bytes, at): (&[u8], usize)| {
                vec![
                    at.to_string(),
                    hex::grouped(bytes, 1),
                    hex::printable(bytes),
                ]
            };
            (!bytes.is_empty()).then(|| {
                plain_table(
                    "Memory",
                    &["Byte", "Hex", "Text"],
                    bytes
                        .chunks(16)
                        .zip((usize::from(at)..).step_by(16))
                        .map(row),
                )
            })
        };
        let free = Signal::derive(move || app.jobs.is_free.get());
        view! {
            <Card title="ISO 18000-6B tag">
                <p class="epc">{hex_words(&hex::plain(&uid))}</p>
                <div class="row">
                    <TextField label="First byte" value=at width=crate::widgets::Width::Short />
                    <TextField label="Bytes to read" value=len width=crate::widgets::Width::Short />
                    <Button label="Read the tag" look=crate::widgets::Look::Primary enabled=free act=read />
                    <Button label="Query its lock" enabled=free act=query />
                    <Button label="Lock it" look=crate::widgets::Look::Danger enabled=free act=lock />
                </div>
                <div class="row"><TextField label="Data in hex" value=data hex=true width=crate::widgets::Width::Wide /><Button label="Write data" enabled=free act=write /></div>
                <div class="hex">{contents}</div>
            </Card>
        }
        .into_any()
    })
}
