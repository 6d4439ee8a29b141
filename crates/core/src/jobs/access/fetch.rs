//! Reading the TIDs of listed tags, for a reader whose inventory does not report them.

use super::{
    error::AccessError,
    identity::{Choice, Identity},
    release,
    tag::Tag,
};
use crate::{
    gen2::{Epc, Password},
    jobs::{
        census::{Search, survey},
        running::watch::Watch,
    },
    reader::{Reader, ReaderError},
};

/// What became of the tags whose TIDs were asked for. A cancel leaves some uncounted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fetched {
    /// Their TIDs were read.
    pub read: usize,
    /// They are not in the field.
    pub absent: usize,
    /// Their EPC is on several tags, so no one TID belongs to it.
    pub shared: usize,
    /// They were heard, but could not be read.
    pub unreadable: usize,
}

/// Reads the TID of each tag with one of these EPCs, and hands it on. No tag is changed.
pub async fn fetch_tids(
    reader: &mut dyn Reader,
    epcs: &[Epc],
    watch: &Watch,
    found: &mut dyn FnMut(&Epc, &[u16]),
) -> Result<Fetched, ReaderError> {
    let mut fetched = Fetched::default();
    let outcome = fetch_each(reader, epcs, watch, found, &mut fetched).await;
    release(reader).await;
    match outcome {
        Ok(()) | Err(ReaderError::Cancelled) => Ok(fetched),
        Err(error) => Err(error),
    }
}

async fn fetch_each(
    reader: &mut dyn Reader,
    epcs: &[Epc],
    watch: &Watch,
    found: &mut dyn FnMut(&Epc, &[u16]),
    fetched: &mut Fetched,
) -> Result<(), ReaderError> {
    // Giving up on a tag takes a second, so one look at the whole field comes first.
    let everything = Search {
        filter: None,
        with_tid: false,
        is_sought: &|_| false,
        sightings: 1,
    };
    let heard = survey(reader, watch, everything).await?.heard;
    let present: Vec<_> = epcs.iter().filter(|epc| heard.contains_key(epc)).collect();
    fetched.absent = epcs.len() - present.len();

    for (done, &epc) in present.iter().enumerate() {
        let doing = format!("Fetching TID {} of {}", done + 1, present.len());
        if !watch.proceed(done as f64 / present.len() as f64, &doing) {
            break;
        }
        match identify(reader, *epc, watch).await {
            Ok(identity) if identity.twins > 0 => fetched.shared += 1,
            Ok(identity) => {
                found(epc, identity.chip.tid());
                fetched.read += 1;
            }
            Err(AccessError::Cancelled) => break,
            Err(AccessError::Reader(error)) if error.is_fatal() => return Err(error),
            Err(_) => fetched.unreadable += 1,
        }
    }
    Ok(())
}

async fn identify(
    reader: &mut dyn Reader,
    epc: Epc,
    watch: &Watch,
) -> Result<Identity, AccessError> {
    let choice = Choice::Listed {
        epc,
        tid: Vec::new(),
    };
    let mut tag = Tag::unfound(reader, &choice, Password::ZERO, &watch.muted());
    tag.identify().await?;
    tag.survey_twins().await?;
    Ok(tag.identity)
}
