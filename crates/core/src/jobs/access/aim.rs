//! Finding the chosen tag, and showing that the reader's aim reaches no other.

use super::{AccessError, Choice, Identity, Tag};
use crate::{
    bytes::{self, join},
    gen2::{Bank, Chip, Epc, Mask, Password, Pc},
    jobs::{
        inventory::{Census, census, keep_highest},
        watch::Watch,
    },
    reader::{Aim, Answer, Operation, Reader, ReaderError},
    units::{BitAddress, WordAddress},
};

pub(super) type Name = (Pc, Epc);

/// How often a harmless command is tried before the tag counts as absent.
pub(super) const TRIES: usize = 6;
/// How many looks must show no second tag. Each can miss one, so their number sets the risk.
const LOOKS: usize = 8;
const NO_SERIAL: &str = "its chip has no serial number to aim by";
pub(super) const EPC_ONLY: &str = "this reader can aim only by EPC";

fn tid_mask(words: &[u16]) -> Mask {
    Mask::new(
        Bank::Tid,
        BitAddress(0),
        &bytes::from_words(words),
        usize::MAX,
    )
}

impl<'a> Tag<'a> {
    pub(super) async fn find(
        reader: &'a mut dyn Reader,
        choice: &Choice,
        password: Password,
        watch: &Watch,
    ) -> Result<Self, AccessError> {
        let identity = match choice {
            Choice::Known(identity) => identity.clone(),
            Choice::Listed { epc, tid } => Identity {
                pc: Pc(0),
                epc: *epc,
                chip: Chip::from_tid(tid),
                aimed_by_tid: false,
                twins: 0,
                twin_chips: Vec::new(),
            },
        };
        let mut tag = Self {
            can: reader.info().capabilities,
            reader,
            identity,
            password,
            watch: watch.clone(),
            alone: false,
        };
        watch.proceed(0.0, "Finding the tag");
        if tag.identity.epc.as_bytes().is_empty() {
            return Err(AccessError::Invalid(
                "A tag with an empty EPC cannot be aimed at.".into(),
            ));
        }
        tag.identity.aimed_by_tid = tag.takes_masks() && tag.identity.chip.unique().is_some();
        if matches!(choice, Choice::Listed { .. }) && !tag.identity.aimed_by_tid {
            tag.identify().await?;
        } else {
            if tag.identity.chip.unique().is_none() {
                tag.rule_out_twins().await?;
            }
            tag.follow(&[tag.name()]).await?;
        }
        Ok(tag)
    }

    fn takes_masks(&self) -> bool {
        self.can.mask_bits > 0
    }

    pub(super) fn name(&self) -> Name {
        (self.identity.pc, self.identity.epc)
    }

    pub(super) fn aim(&self) -> Aim {
        self.aim_as(self.name())
    }

    fn aim_as(&self, name: Name) -> Aim {
        match self.identity.chip.unique() {
            Some(tid) if self.identity.aimed_by_tid => Aim::Mask(tid_mask(tid)),
            _ if self.takes_masks() => Aim::Mask(self.name_mask(name)),
            _ => Aim::Epc(name.1),
        }
    }

    /// With the PC, which holds the length, so that a longer EPC that starts alike does not match.
    fn name_mask(&self, (pc, epc): Name) -> Mask {
        Mask::new(
            Bank::Epc,
            BitAddress(16),
            &join!(pc.0.to_be_bytes(), epc.as_bytes()),
            self.can.mask_bits,
        )
    }

    /// Sends a harmless operation. No answers means that it is worth trying again.
    pub(super) async fn hail(
        &mut self,
        aim: &Aim,
        password: Password,
        operation: &Operation,
    ) -> Result<Vec<Answer>, AccessError> {
        match self.reader.access(aim, password, operation).await {
            Ok(answers) => Ok(answers),
            Err(ReaderError::Refused(refusal)) if refusal.cause.is_at_tag() => Ok(vec![Answer {
                tag: None,
                times: 1,
                outcome: Err(refusal),
            }]),
            Err(error) if error.is_passing() => Ok(Vec::new()),
            Err(error) => Err(error.into()),
        }
    }

    /// Each tag that gave the first words of its TID, with how often it did.
    async fn tids(
        &mut self,
        aim: &Aim,
        words: usize,
    ) -> Result<Vec<(Option<Name>, u8, Vec<u16>)>, AccessError> {
        let read = Operation::Read {
            bank: Bank::Tid,
            at: WordAddress(0),
            words: words as u16,
        };
        let answers = self.hail(aim, Password::ZERO, &read).await?.into_iter();
        Ok(answers
            .filter_map(|answer| Some((answer.tag, answer.times, answer.outcome.ok()?)))
            .collect())
    }

    /// Learns the PC and the TID of a tag that is known by its EPC.
    async fn identify(&mut self) -> Result<(), AccessError> {
        let (epc, expected) = (self.identity.epc, self.identity.chip.clone());
        let mut sharing = 1;
        if self.takes_masks() {
            let filter = Mask::new(
                Bank::Epc,
                Mask::EPC_START,
                epc.as_bytes(),
                self.can.mask_bits,
            );
            let mut seen = self.count(Some(filter), 2).await?;
            seen.retain(|name, _| name.1 == epc);
            sharing = seen.values().sum();
            self.identity.pc = seen
                .keys()
                .map(|name| name.0)
                .max()
                .ok_or(AccessError::NoAnswer)?;
        }
        self.identity.chip = self.read_chip().await?;
        if !self
            .identity
            .chip
            .tid()
            .iter()
            .zip(expected.tid())
            .all(|(found, expected)| found == expected)
        {
            self.prove_alone().await?;
            return Err(AccessError::Replaced);
        }
        if !self.takes_masks() || self.identity.chip.unique().is_none() {
            if sharing > 1 {
                return Err(AccessError::Twins(NO_SERIAL));
            }
            return self.rule_out_twins().await;
        }
        self.identity.twins = sharing - 1;
        for _ in 0..(4 * self.identity.twins).min(24) {
            let chip = self.read_chip().await?;
            if chip != self.identity.chip
                && chip.unique().is_some()
                && !self.identity.twin_chips.contains(&chip)
            {
                self.identity.twin_chips.push(chip);
            }
        }
        self.identity.aimed_by_tid = true;
        Ok(())
    }

    /// The TID comes whole from one read, so that it cannot be pieced together from two tags.
    async fn read_chip(&mut self) -> Result<Chip, AccessError> {
        let (aim, epc) = (self.aim(), self.identity.epc);
        let mut words = 6;
        for attempt in 1..=4 * TRIES {
            let mut found = self.tids(&aim, words).await?.into_iter();
            match found.find(|(name, ..)| name.is_none_or(|name| name.1 == epc)) {
                Some((name, _, tid)) => {
                    self.identity.pc = name.map_or(self.identity.pc, |name| name.0);
                    let chip = Chip::from_tid(&tid);
                    match chip.serial_words() {
                        Some(serial) if serial.end > words && attempt < TRIES => words = serial.end,
                        _ => return Ok(chip),
                    }
                }
                None if attempt % TRIES == 0 => words = if words > 4 { 4 } else { 2 },
                None => {}
            }
        }
        Err(AccessError::NoAnswer)
    }

    /// The most tags of each name that one round showed, over this many rounds that showed any.
    async fn count(&mut self, filter: Option<Mask>, looks: usize) -> Result<Census, AccessError> {
        let (mut most, mut fruitful, mut empty) = (Census::new(), 0, 0);
        while fruitful < looks {
            if self.watch.is_cancelled() {
                return Err(AccessError::Cancelled);
            }
            let seen = ReaderError::unless_passing(census(self.reader, filter.clone()).await)?
                .unwrap_or_default();
            (fruitful, empty) = if seen.is_empty() {
                (fruitful, empty + 1)
            } else {
                (fruitful + 1, 0)
            };
            if empty == TRIES {
                return Err(AccessError::NoAnswer);
            }
            keep_highest(&mut most, seen);
        }
        Ok(most)
    }

    /// Enough for reading: the answers of a look-alike are told apart by name.
    async fn rule_out_twins(&mut self) -> Result<(), AccessError> {
        match self.prove_alone().await {
            Err(AccessError::LookAlike(_)) => Ok(()),
            outcome => outcome,
        }
    }

    /// Refuses if a change would reach any tag but this one.
    pub(super) async fn prove_alone(&mut self) -> Result<(), AccessError> {
        let (aim, by_tid) = (self.aim(), self.identity.aimed_by_tid);
        if self.alone || (by_tid && self.identity.twins == 0) {
            return Ok(());
        }
        // Twins with serials may be clones, with one TID.
        if by_tid || self.identity.chip.unique().is_none() {
            let filter = if let Aim::Mask(mask) = &aim {
                Some(mask.clone())
            } else {
                None
            };
            let seen = self.count(filter, if by_tid { 2 } else { LOOKS }).await?;
            let (same, others): (Vec<_>, Vec<_>) = seen
                .into_iter()
                .partition(|(name, _)| name.1 == self.identity.epc);
            match (same.iter().map(|(_, count)| count).sum(), others.first()) {
                (0, _) => return Err(AccessError::NoAnswer),
                (2_usize.., _) => {
                    return Err(AccessError::Twins(if by_tid {
                        "they share their TID too"
                    } else {
                        NO_SERIAL
                    }));
                }
                (_, Some((other, _))) if self.takes_masks() => {
                    return Err(AccessError::LookAlike(other.1));
                }
                _ => {}
            }
        }
        if !self.takes_masks() {
            self.prove_alone_by_reading(&aim).await?;
        }
        self.alone = true;
        Ok(())
    }

    /// A read under an EPC match reaches the very tags that a change would. Two words reach every
    /// chip; the whole TID shows a twin even when the chosen tag misses that read.
    async fn prove_alone_by_reading(&mut self, aim: &Aim) -> Result<(), AccessError> {
        let own = self.identity.chip.tid().to_vec();
        let (mut looks, mut empty, mut look_alike) = (0, 0, None);
        while looks < LOOKS {
            let words = if looks % 2 == 0 {
                own.len().min(2)
            } else {
                own.len()
            };
            let found = self.tids(aim, words).await?;
            empty += 1;
            for (name, times, tid) in found {
                match name {
                    Some((_, epc)) if epc != self.identity.epc => look_alike = Some(epc),
                    _ if times > 1 || !own.starts_with(&tid) || name != Some(self.name()) => {
                        return Err(AccessError::Twins(EPC_ONLY));
                    }
                    _ => (looks, empty) = (looks + 1, 0),
                }
            }
            if empty == TRIES {
                return Err(AccessError::NoAnswer);
            }
        }
        look_alike.map_or(Ok(()), |epc| Err(AccessError::LookAlike(epc)))
    }

    /// Refuses names that another tag has, unless this one can be followed by its TID.
    pub(super) async fn prove_unused(&mut self, names: &[Name]) -> Result<(), AccessError> {
        let own = self.identity.epc;
        if self.identity.aimed_by_tid || names.iter().all(|name| name.1 == own) {
            return Ok(());
        }
        // A tag with a serial is recognised afterwards, so there a missed namesake does no harm.
        let seen = self
            .count(
                None,
                if self.identity.chip.unique().is_some() {
                    2
                } else {
                    LOOKS
                },
            )
            .await?;
        let taken = names
            .iter()
            .find(|name| name.1 != own && seen.keys().any(|other| other.1 == name.1));
        taken.map_or(Ok(()), |name| Err(AccessError::EpcTaken(name.1)))
    }

    /// Finds the tag under whichever of these names it has now, the likeliest first.
    pub(super) async fn follow(&mut self, names: &[Name]) -> Result<(), AccessError> {
        let has_serial = self.identity.chip.unique().is_some();
        let own = self.identity.chip.tid().to_vec();
        let mut aims: Vec<_> = names
            .iter()
            .map(|&name| (self.aim_as(name), Some(name)))
            .collect();
        if has_serial {
            aims.truncate(1);
            aims.extend((!self.takes_masks()).then_some((Aim::Anyone, None)));
        }
        let mut error = AccessError::NoAnswer;
        for (aim, expected) in aims.iter().cycle().take(TRIES * aims.len()) {
            for (name, _, tid) in self.tids(aim, own.len()).await? {
                let name = match name {
                    Some(name) if tid != own && *expected == Some(name) => {
                        error = AccessError::Replaced;
                        None
                    }
                    _ if tid != own => None,
                    Some(name) => (has_serial || *expected == Some(name)).then_some(name),
                    None if has_serial => Some(self.read_name().await?),
                    None => *expected,
                };
                if let Some(name) = name {
                    self.alone &= self.identity.aimed_by_tid || name == self.name();
                    (self.identity.pc, self.identity.epc) = name;
                    return Ok(());
                }
            }
        }
        Err(error)
    }

    async fn read_name(&mut self) -> Result<Name, AccessError> {
        let pc = Pc(self.read(Bank::Epc, 1, 1, Password::ZERO).await?[0]);
        let words = self
            .read(Bank::Epc, 2, pc.epc_words(), Password::ZERO)
            .await?;
        Ok((pc, Epc::from_words(&words).ok_or(AccessError::NoAnswer)?))
    }
}
