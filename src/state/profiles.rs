//! Profiles in files and in the browser.

use std::collections::BTreeMap;

use backscatter_core::jobs::profile::Profile;
use leptos::{prelude::*, task::spawn_local};

use super::{
    leak,
    notices::Notices,
    settings::Settings,
    storage::{Change, Storage},
};
use crate::browser::files::{self, File};

const PREFIX: &str = "profile/";

/// The profiles that are kept in this browser.
pub struct Profiles {
    settings: &'static Settings,
    storage: &'static Storage,
    notices: &'static Notices,
    /// The name for the next profile, as typed.
    pub name: RwSignal<String>,
    /// By their names.
    pub kept: RwSignal<BTreeMap<String, Profile>>,
}

impl Profiles {
    pub fn new(
        settings: &'static Settings,
        storage: &'static Storage,
        notices: &'static Notices,
    ) -> &'static Self {
        leak(Self {
            settings,
            storage,
            notices,
            name: RwSignal::default(),
            kept: RwSignal::default(),
        })
    }

    /// Reads the kept profiles from storage.
    pub async fn load(&self) {
        for (name, bytes) in self.storage.read(PREFIX).await {
            if let Some(profile) = self.storage.understood(Profile::open(&bytes)) {
                self.kept.write().insert(name, profile);
            }
        }
    }

    /// What the reader holds, without any edits.
    fn current(&self) -> Option<Profile> {
        let configuration = self.settings.configuration.read_untracked();
        let family = untrack(|| self.settings.connection.family())?;
        let name = self.name.read_untracked();
        Some(Profile::of(configuration.as_ref()?, family, name.trim()))
    }

    /// Hands the user what the reader holds as a file.
    pub fn export(&self) {
        if let Some(profile) = self.current() {
            let stem = format!("profile-{}", profile.family().to_lowercase());
            self.notices.download(&stem, "json", profile.to_json());
        }
    }

    /// Keeps what the reader holds under the typed name.
    pub fn keep(&'static self) {
        match self.current() {
            Some(profile) if !profile.name.is_empty() => self.put(profile.name.clone(), profile),
            _ => self
                .notices
                .fail("The profile has no name.", "Type one, and try again."),
        }
    }

    fn put(&'static self, name: String, profile: Profile) {
        let key = format!("{PREFIX}{name}");
        self.storage
            .save(vec![Change::Put(key, profile.to_json().into())]);
        let former = self.kept.write().insert(name.clone(), profile);
        self.offer_to_bring_back("Replaced", name, former);
    }

    /// Deletes a kept profile, and offers to bring it back.
    pub fn delete(&'static self, name: String) {
        self.storage
            .save(vec![Change::delete(&format!("{PREFIX}{name}"))]);
        let former = self.kept.write().remove(&name);
        self.offer_to_bring_back("Deleted", name, former);
    }

    fn offer_to_bring_back(&'static self, verb: &str, name: String, former: Option<Profile>) {
        self.notices.clear_failure();
        if let Some(former) = former {
            let news = format!("{verb} the profile “{name}”.");
            self.notices
                .offer_undo(news, move || self.put(name.clone(), former.clone()));
        }
    }

    /// Like `compare`, for a profile in a file.
    pub fn import(&'static self, file: File) {
        spawn_local(async move {
            let opened = files::open(&file, Profile::MAX_BYTES, Profile::open).await;
            if let Some(profile) = self.notices.or_fail(opened) {
                self.compare(&profile);
            }
        });
    }

    /// Marks the differences as edits. Nothing is sent before Apply.
    pub fn compare(&self, profile: &Profile) {
        let Some(configuration) = self.settings.configuration.get_untracked() else {
            return;
        };
        let Some(family) = untrack(|| self.settings.connection.family()) else {
            return;
        };
        let compared = profile.compare(&configuration, family);
        let Some(differences) = self.notices.or_fail(compared) else {
            return;
        };
        self.notices.clear_failure();
        let news = match differences.edits.len() {
            0 => "The reader matches the profile.".into(),
            count => format!(
                "The profile differs from the reader in {count} of its settings. \
                 Nothing is sent until you press Apply."
            ),
        };
        if differences.unknown.is_empty() {
            self.notices.tell(news);
        } else {
            let unknown = differences.unknown.join(", ");
            let what = format!("This reader lacks some of the profile's settings: {unknown}.");
            self.notices.fail(what, &news);
        }
        self.settings.adopt(differences.edits);
    }
}
