//! The task that owns the reader.

use std::{cell::RefCell, rc::Rc, task::Poll};

use backscatter_core::{
    jobs::session::{Radio, Report, Session},
    link::PortError,
    reader::{Event, ReaderError, Run},
};
use backscatter_sim::{Config, Fault};
use futures::{FutureExt, task::noop_waker_ref};

use crate::rig::{FAMILIES, Rig, is_uhfreader};

#[derive(Default)]
struct Shown {
    session: Option<Session>,
    reads: usize,
    transmitting: bool,
    failures: Vec<ReaderError>,
}

/// Runs an inventory until the owner idles or ends. `on_read` plays the user, given the count so
/// far.
fn serve(
    rig: &Rig,
    on_read: impl Fn(&Session, usize) + 'static,
) -> (Shown, Poll<Result<(), PortError>>) {
    let shown = Rc::new(RefCell::new(Shown::default()));
    let seen = shown.clone();
    let (session, owner) = Session::new(rig.connect(), move |report| {
        let shown = &mut *seen.borrow_mut();
        match report {
            Report::Event(Event::Tag(_)) => {
                shown.reads += 1;
                on_read(shown.session.as_ref().unwrap(), shown.reads);
            }
            Report::Transmitting(on) => shown.transmitting = on,
            Report::Failed(error) => shown.failures.push(error),
            _ => {}
        }
    });
    session.start(Default::default(), Run::UntilStopped);
    shown.borrow_mut().session = Some(session);
    let ended = Box::pin(owner).poll_unpin(&mut std::task::Context::from_waker(noop_waker_ref()));
    (shown.take(), ended)
}

#[test]
fn a_request_pauses_an_inventory_and_it_resumes() {
    for model in FAMILIES {
        let rig = Rig::stocked(Config::new(model));
        let during_job = Rc::new(RefCell::new(None));
        let watched = rig.clone();
        let result = during_job.clone();
        let (shown, ended) = serve(&rig, move |session, reads| match reads {
            50 => {
                let rig = watched.clone();
                let result = result.clone();
                drop(session.run(Radio::Off, async move |reader| {
                    let was_transmitting = rig.is_transmitting();
                    let answer = reader.stored_filter().await.map(drop);
                    result.replace(Some((was_transmitting, answer)))
                }));
            }
            500 => session.stop(),
            _ => {}
        });
        assert_eq!(during_job.take(), Some((false, Ok(()))));
        let sent: u32 = rig.sim().tags().iter().map(|tag| tag.reads_sent).sum();
        assert_eq!(shown.reads as u32, sent);
        assert!(shown.reads >= 500);
        assert!(ended.is_pending());
        assert!(!shown.transmitting && !rig.is_transmitting());
    }
}

#[test]
fn closing_stops_the_radio() {
    for model in FAMILIES {
        let rig = Rig::stocked(Config::new(model));
        let (shown, ended) = serve(&rig, |session, _| session.close());
        assert_eq!(ended, Poll::Ready(Ok(())));
        assert!(!shown.transmitting && !rig.is_transmitting());
    }
}

#[test]
fn a_pulled_cable_ends_the_session() {
    for model in FAMILIES {
        let rig = Rig::stocked(Config::new(model));
        let cable = rig.clone();
        assert_eq!(
            serve(&rig, move |_, _| cable.unplug(true)).1,
            Poll::Ready(Err(PortError::Gone))
        );
    }
}

#[test]
fn a_reader_that_goes_silent_is_reported_and_an_unconfirmed_stop_is_not_shown_as_off() {
    for model in FAMILIES {
        let rig = Rig::stocked(Config::new(model));
        let cable = rig.clone();
        let (shown, _) = serve(&rig, move |_, _| cable.fault(Fault::Mute, true));
        assert!(!shown.failures.is_empty());
        let ends_each_round_by_itself =
            model == backscatter_sim::Model::R600 || is_uhfreader(model);
        assert_eq!(shown.transmitting, !ends_each_round_by_itself, "{model:?}");
    }
}
