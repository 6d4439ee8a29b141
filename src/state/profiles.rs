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

pub struct Profiles {
    settings: &'static Settings,
    storage: &'static Storage,
    notices: &'static Notices,
    pub name: RwSignal<String>,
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

    pub async fn load(&self) {
        let stored = self.storage.read(PREFIX).await.into_iter();
        self.kept.set(
            stored
                .filter_map(|(name, bytes)| {
                    Some((name, self.storage.understood(Profile::open(&bytes))?))
                })
                .collect(),
        );
    }

    /// What the reader holds, without any edits.
    fn current(&self) -> Option<Profile> {
        untrack(|| {
            Some(Profile::of(
                self.settings.configuration.read().as_ref()?,
                self.settings.connection.family()?,
                self.name.read().trim(),
            ))
        })
    }

    pub fn export(&self) {
        if let Some(profile) = self.current() {
            self.notices.download(
                &format!("profile-{}", profile.family().to_lowercase()),
                "json",
                profile.to_json(),
            );
        }
    }

    pub fn keep(&'static self) {
        match self.current() {
            Some(profile) if !profile.name.is_empty() => {
                self.set(profile.name.clone(), Some(profile))
            }
            _ => self
                .notices
                .fail("The profile has no name.", "Type one, and try again."),
        }
    }

    /// `None` deletes it.
    pub fn set(&'static self, name: String, profile: Option<Profile>) {
        let key = format!("{PREFIX}{name}");
        self.storage.save(vec![
            profile.as_ref().map_or(Change::delete(&key), |profile| {
                Change::Put(key.clone(), profile.to_json().into())
            }),
        ]);
        let verb = if profile.is_some() {
            "Replaced"
        } else {
            "Deleted"
        };
        let former = match profile {
            Some(profile) => self.kept.write().insert(name.clone(), profile),
            None => self.kept.write().remove(&name),
        };
        self.notices.clear_failure();
        if former.is_some() {
            self.notices
                .offer_undo(format!("{verb} the profile “{name}”."), move || {
                    self.set(name.clone(), former.clone())
                });
        }
    }

    pub fn import(&'static self, file: File) {
        spawn_local(async move {
            let opened = files::open(&file, Profile::MAX_BYTES, Profile::open).await;
            self.notices
                .or_fail_with(opened, "")
                .iter()
                .for_each(|profile| self.compare(profile));
        });
    }

    /// Marks the differences as edits. Nothing is sent before Apply.
    pub fn compare(&self, profile: &Profile) {
        let (Some(configuration), Some(family)) = untrack(|| {
            (
                self.settings.configuration.get(),
                self.settings.connection.family(),
            )
        }) else {
            return;
        };
        let Some(differences) = self
            .notices
            .or_fail(profile.compare(&configuration, family))
        else {
            return;
        };
        self.notices.clear_failure();
        let news = match differences.edits.len() {
            0 => "The reader matches the profile.".into(),
            count => format!(
                "The profile differs from the reader in {count} of its settings. Nothing is sent until you press Apply."
            ),
        };
        if differences.unknown.is_empty() {
            self.notices.tell(news);
        } else {
            self.notices.fail(
                format!(
                    "This reader lacks some of the profile's settings: {}.",
                    differences.unknown.join(", ")
                ),
                &news,
            );
        }
        self.settings.adopt(differences.edits);
    }
}
