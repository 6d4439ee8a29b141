//! What ties a control to the value that it edits.

use leptos::prelude::*;

/// A value, and the way to change it. A signal converts into one.
pub struct Binding<T: Send + Sync + 'static> {
    pub(super) value: Signal<T>,
    pub(super) set: Callback<T>,
}

impl<T: Send + Sync + 'static> Binding<T> {
    /// For a value that is not simply held in one signal.
    pub fn new(
        get: impl Fn() -> T + Send + Sync + 'static,
        set: impl Fn(T) + Send + Sync + 'static,
    ) -> Self {
        Self {
            value: Signal::derive(get),
            set: Callback::new(set),
        }
    }
}

impl<T: Clone + Send + Sync + 'static> From<RwSignal<T>> for Binding<T> {
    fn from(signal: RwSignal<T>) -> Self {
        Self::new(move || signal.get(), move |value| signal.set(value))
    }
}
