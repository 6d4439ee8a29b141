//! One chosen tag among others, worked on as the Memory page does it.

use backscatter_core::{
    gen2::{Area, Bank, Epc, Lock, LockAction, Password},
    jobs::{
        access::{self, AccessError, Choice, Dump, Method, Words, Written, with_tag},
        watch::Watch,
    },
    reader::Reader,
};
use backscatter_sim::{Chip, Config, Tag};

use crate::rig::*;

/// An SGTIN-96, from the Tag Data Standard's examples.
pub const EPC: &str = "3074257BF7194E4000001A85";
pub const SECRET: Password = Password(0x1234_5678);

pub struct Bench {
    pub rig: Rig,
    pub reader: Box<dyn Reader>,
    pub choice: Choice,
    pub password: Password,
    pub watch: Watch,
}

impl Bench {
    /// The first tag is the chosen one.
    pub fn of(config: Config, tags: Vec<Tag>) -> Self {
        let epc = Epc::new(&tags[0].epc()).unwrap();
        let rig = Rig::new(config, tags);
        Self {
            reader: rig.connect(),
            rig,
            choice: Choice::Listed {
                epc,
                tid: Vec::new(),
            },
            password: Password::ZERO,
            watch: Watch::default(),
        }
    }

    /// Textbook tags: the chosen one, a bystander, and any others.
    pub fn new(config: Config, chip: Chip, others: &[(Chip, &str)]) -> Self {
        let mut tags = vec![
            Tag::new(chip, &bytes(EPC), 1),
            Tag::new(Chip::Higgs9, &bytes("AAAA0000"), 2),
        ];
        for (&(chip, epc), serial) in others.iter().zip(3..) {
            tags.push(Tag::new(chip, &bytes(epc), serial));
        }
        Self::of(config, tags)
    }

    /// A real chip, and a bystander.
    pub fn real(config: Config, chip: Chip) -> Self {
        let chosen = Tag::real(chip, &bytes(EPC), 1);
        let bystander = Tag::real(Chip::Higgs9, &bytes("AAAA0000"), 2);
        Self::of(config, vec![chosen, bystander])
    }

    pub fn try_run<T>(
        &mut self,
        job: impl AsyncFnOnce(&mut access::Tag) -> T,
    ) -> Result<T, AccessError> {
        let choice = self.choice.clone();
        let password = self.password;
        // The page keeps what each job has learnt of the tag, for the next.
        let job = async |tag: &mut access::Tag| {
            let result = job(tag).await;
            self.choice = Choice::Known(tag.identity().clone());
            self.password = tag.password();
            result
        };
        let reader = self.reader.as_mut();
        block_on(with_tag(reader, &choice, password, &self.watch, job))
    }

    pub fn run<T>(&mut self, job: impl AsyncFnOnce(&mut access::Tag) -> T) -> T {
        self.try_run(job).unwrap()
    }

    pub fn write_words(&mut self, words: &Words) -> Written {
        self.run(async |tag| tag.write(words, Method::Words).await)
    }

    /// Why it failed, whether in finding the tag or in writing.
    pub fn write(&mut self, bank: Bank, at: u16, data: &[u16]) -> Option<AccessError> {
        let words = words(bank, at, data);
        let written = self.try_run(async |tag| tag.write(&words, Method::Words).await);
        written.map_or_else(Some, |written| written.error)
    }

    pub fn lock(&mut self, area: Area, action: LockAction) -> Result<(), AccessError> {
        self.run(async |tag| tag.lock(Lock { area, action }).await)
    }

    pub fn dump(&mut self) -> Result<Dump, AccessError> {
        self.run(async |tag| tag.dump(false).await)
    }

    pub fn write_epc(&mut self, hex: &str) -> Written {
        let epc = hex.parse().unwrap();
        self.run(async |tag| tag.write_epc(&epc).await)
    }

    /// The chosen tag, as the simulator holds it.
    pub fn tag(&self) -> Tag {
        self.other(0)
    }

    pub fn other(&self, index: usize) -> Tag {
        self.rig.sim().tags()[index].clone()
    }
}

pub fn words(bank: Bank, at: u16, data: &[u16]) -> Words {
    let places = (at..).map(|at| (bank, at));
    places.zip(data.iter().copied()).collect()
}

/// The text of a refusal that came before anything was changed.
pub fn refusal<T: std::fmt::Debug>(outcome: Result<T, AccessError>) -> String {
    match outcome {
        Err(AccessError::Invalid(why)) => why,
        other => panic!("not refused beforehand: {other:?}"),
    }
}

pub fn higgs(epc: &str, serial: u32) -> Tag {
    Tag::real(Chip::Higgs4, &bytes(epc), serial)
}

pub fn without_serial(epc: &str) -> Tag {
    Tag::real(Chip::NoSerial, &bytes(epc), 0)
}
