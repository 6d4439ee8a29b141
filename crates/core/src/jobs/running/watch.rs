//! Progress and cancelling, for jobs that take more than a moment.

use std::{cell::Cell, rc::Rc, time::Duration};

use crate::reader::{Reader, ReaderError};

const CANCEL_CHECK_EVERY: Duration = Duration::from_millis(100);

type Listener = dyn Fn(f64, &str);

/// A handle: clones see the same job.
#[derive(Clone, Default)]
pub struct Watch {
    cancelled: Rc<Cell<bool>>,
    listener: Option<Rc<Listener>>,
}

impl Watch {
    /// The listener is told how much is done, from 0 to 1, and what is being done.
    pub fn new(listener: impl Fn(f64, &str) + 'static) -> Self {
        Self {
            cancelled: Rc::default(),
            listener: Some(Rc::new(listener)),
        }
    }

    /// The job ends at its next safe point, and puts back what it changed.
    pub fn cancel(&self) {
        self.cancelled.set(true);
    }

    /// Whether the user has cancelled the job.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.get()
    }

    /// For a part of a job: it is cancelled with the whole, and reports nothing.
    pub(crate) fn muted(&self) -> Self {
        Self {
            cancelled: self.cancelled.clone(),
            listener: None,
        }
    }

    /// Listens to the reader for this long, or until cancelled. `doing` is given the whole seconds
    /// left.
    pub(crate) async fn wait(
        &self,
        reader: &mut dyn Reader,
        time: Duration,
        doing: impl Fn(f64) -> String,
    ) -> Result<(), ReaderError> {
        let end = reader.link().now() + time;
        loop {
            let left = end.saturating_sub(reader.link().now());
            if left.is_zero() {
                return Ok(());
            }
            let done = 1.0 - left.div_duration_f64(time);
            if !self.proceed(done, &doing(left.as_secs_f64().ceil())) {
                return Ok(());
            }
            let pause = left.min(CANCEL_CHECK_EVERY);
            reader.line().listen_for(pause, &mut drop).await?;
        }
    }

    /// Reports progress, and says whether to go on.
    pub(crate) fn proceed(&self, done: f64, doing: &str) -> bool {
        if let Some(listener) = &self.listener {
            listener(done, doing);
        }
        !self.is_cancelled()
    }
}
