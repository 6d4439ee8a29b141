//! Long work that needs no reader, with its progress on show and a way to cancel it.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use leptos::prelude::*;

/// One piece of such work. It is a handle: clones see the same task.
#[derive(Clone)]
pub struct Task {
    pub doing: &'static str,
    /// From 0 to 1. Zero where the end is not known.
    pub done: ArcRwSignal<f64>,
    is_cancelled: Arc<AtomicBool>,
}

impl Task {
    /// Whether the work is to end at its next step.
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// Shows how far it has come, in whole percent so that the bar is not drawn at every step.
    pub fn advance(&self, done: f64) {
        let done = (100.0 * done).floor() / 100.0;
        if self.done.get_untracked() != done {
            self.done.set(done);
        }
    }
}

/// The tasks that are under way, oldest first.
#[derive(Default)]
pub struct Tasks(RwSignal<Vec<Task>>);

impl Tasks {
    /// Shows the work while it lasts. `None` if it was cancelled, whatever it came to.
    pub async fn run<T>(
        &self,
        doing: &'static str,
        work: impl AsyncFnOnce(&Task) -> T,
    ) -> Option<T> {
        let task = Task {
            doing,
            done: ArcRwSignal::default(),
            is_cancelled: Arc::default(),
        };
        self.0.write().push(task.clone());
        let result = work(&task).await;
        self.0
            .write()
            .retain(|other| !Arc::ptr_eq(&other.is_cancelled, &task.is_cancelled));
        (!task.is_cancelled()).then_some(result)
    }

    /// The one that is on show.
    pub fn oldest(&self) -> Option<Task> {
        self.0.read().first().cloned()
    }

    /// Ends the one that is on show.
    pub fn cancel_oldest(&self) {
        let tasks = &mut *self.0.write();
        if !tasks.is_empty() {
            tasks.remove(0).is_cancelled.store(true, Ordering::Relaxed);
        }
    }
}
