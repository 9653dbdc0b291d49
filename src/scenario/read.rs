//! Reads format 1. It forgives spelling, and refuses anything that it would have to guess or drop.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use itertools::Itertools;

use super::field::Object;
use super::{Delivery, FORMAT, Field, Scenario, text};
use crate::engine::System;
use crate::{Config, Error, Links, Protocol, limits};

const KEYS: [&str; 11] = [
    "$schema",
    "format",
    "protocol",
    "edition",
    "n",
    "t",
    "rounds",
    "tweaks",
    "correct",
    "faulty",
    "byzantine",
];

impl<P: Protocol> Scenario<P> {
    /// Reads a scenario file, in UTF-8 or UTF-16.
    ///
    /// # Errors
    /// With the line, the column and the cause, if the file is not a scenario for `P`.
    pub fn parse(file: impl AsRef<[u8]>) -> Result<Self, Error> {
        let file = text::decode(file.as_ref())?;
        let root = Field::root(&file)?;
        check_format(&root)?;
        let object = root.record(&KEYS)?;
        object.require("format")?;
        let config = read_config::<P>(&object)?;
        let system = System::<P>::new(&config).map_err(|error| root.error(error))?;
        let mut scenario = Self::new(system.config.clone(), read_correct::<P>(&object, config.n)?);
        let is_indexed = system.protocol.links() == Links::Indexed;
        if is_indexed {
            scenario.faulty =
                read_faulty(&object.require("faulty")?, config.n, scenario.faulty.len())?;
        } else if let Some(field) = object.get("faulty") {
            return Err(field.error("this protocol's links are anonymous, so remove this key"));
        } else {
            scenario.correct.sort_by_key(P::id);
        }
        if let Some(entries) = object.get("byzantine") {
            scenario.read_deliveries(&entries, &system.protocol)?;
        }
        Ok(scenario)
    }

    fn read_deliveries(&mut self, entries: &Field<'_>, protocol: &P) -> Result<(), Error> {
        let payloads = P::catalog().payloads;
        let keys = [&["step", "from", "to"], &payloads[..]].concat();
        let (senders, receivers) = (self.senders(protocol), self.labels());
        let (sender_at, receiver_at) = (positions(&senders), positions(&receivers));
        let mut taken = BTreeMap::new();
        for entry in entries.items()? {
            let object = entry.record(&keys)?;
            let step = read_step(&object.require("step")?, protocol.steps())?;
            let from = position_of(&object.require("from")?, &sender_at, "sender", "Byzantine")?;
            let given = payloads.iter().filter_map(|&key| Some((key, object.get(key)?)));
            let Ok((key, value)) = given.exactly_one() else {
                let cause = format!("an entry needs exactly one payload: {}", payloads.join(", "));
                return Err(entry.error(cause));
            };
            let message = Arc::new(P::read_payload(key, &value)?);
            let list = object.require("to")?;
            let is_taken =
                taken.entry((step, from)).or_insert_with(|| vec![false; receivers.len()]);
            for receiver in list.items()? {
                let to = position_of(&receiver, &receiver_at, "receiver", "correct")?;
                if std::mem::replace(&mut is_taken[to], true) {
                    return Err(receiver.error(format!(
                        "receiver {} is repeated: it already has a message from {} in step {step}",
                        receivers[to], senders[from]
                    )));
                }
                self.deliveries.push(Delivery::new(step, from, to, Arc::clone(&message)));
            }
        }
        self.deliveries.sort_by_key(Delivery::slot);
        Ok(())
    }

    /// The numbers by which files and reports know the traitors: their indices where processes
    /// know those, and otherwise 0, 1 and so on.
    pub fn senders(&self, protocol: &P) -> Vec<u64> {
        match protocol.links() {
            Links::Indexed => self.faulty.iter().map(|&index| index as u64).collect(),
            _ => (0..self.faulty.len() as u64).collect(),
        }
    }
}

/// Comes first, because a newer format may well have keys that this one does not know.
fn check_format(root: &Field<'_>) -> Result<(), Error> {
    for (key, value) in root.entries()? {
        if key.scalar()?.eq_ignore_ascii_case("format") {
            match value.integer()? {
                FORMAT => break,
                0 => return Err(value.error(format!("there is no format 0; use {FORMAT}"))),
                newer => {
                    return Err(value.error(format!(
                        "format {newer} is newer than this release, which reads format {FORMAT}"
                    )));
                }
            }
        }
    }
    Ok(())
}

fn read_config<P: Protocol>(object: &Object<'_>) -> Result<Config, Error> {
    let catalog = P::catalog();
    let protocol = object.require("protocol")?.keyword("protocol", &catalog.protocols)?;
    let (n_field, t_field) = (object.require("n")?, object.require("t")?);
    let n = read_count(&n_field, limits::PROCESSES)?;
    let t = read_count(&t_field, limits::PROCESSES)?;
    let size = Config::new(protocol, n, t).resolve::<P>();
    let config = size.map_err(|error| if n == 0 { n_field } else { t_field }.error(error))?;
    let edition = object.require("edition")?.keyword("edition", &catalog.editions)?;
    let mut config = config.edition(edition);
    let optional = |key| object.get(key).filter(|field| !field.is_null());
    if let Some(rounds) = optional("rounds") {
        config.rounds = Some(read_count(&rounds, limits::ROUNDS)?);
    }
    if let Some(tweaks) = optional("tweaks") {
        let known: Vec<_> = catalog.tweaks.iter().map(|&(name, _)| name).collect();
        for field in tweaks.items()? {
            let tweak = field.keyword("tweak", &known)?;
            if config.has_tweak(tweak) {
                return Err(field.error(format!("the tweak {tweak} is repeated")));
            }
            config = config.tweak(tweak);
        }
    }
    Ok(config)
}

fn read_count(field: &Field<'_>, limit: usize) -> Result<usize, Error> {
    match field.integer()? {
        count if count <= limit as u64 => Ok(count as usize),
        count => Err(field.error(format!("{count} is past the limit of {limit}"))),
    }
}

fn read_correct<P: Protocol>(object: &Object<'_>, n: usize) -> Result<Vec<P::Input>, Error> {
    let list = object.require("correct")?;
    let count = list.items()?.take(n + 1).count();
    if !(1..=n).contains(&count) {
        let found = if count == 0 { "none" } else { "more" };
        return Err(
            list.error(format!("there must be 1 to n = {n} processes, but there are {found}"))
        );
    }
    let mut ids = HashSet::new();
    let inputs = list.items()?.map(|item| {
        let input = P::read_input(&item)?;
        match P::id(&input) {
            Some(id) if !ids.insert(id) => Err(item.error(format!("the id {id} is repeated"))),
            _ => Ok(input),
        }
    });
    inputs.collect()
}

fn read_faulty(list: &Field<'_>, n: usize, count: usize) -> Result<Vec<usize>, Error> {
    let mut faulty = Vec::new();
    for item in list.items()? {
        let index = read_count(&item, n - 1)?;
        if faulty.contains(&index) {
            return Err(item.error(format!("the index {index} is repeated")));
        }
        faulty.push(index);
    }
    if faulty.len() != count {
        return Err(
            list.error(format!("n and \"correct\" leave {count} faulty, not {}", faulty.len()))
        );
    }
    faulty.sort_unstable();
    Ok(faulty)
}

fn read_step(field: &Field<'_>, steps: usize) -> Result<usize, Error> {
    match field.integer()? {
        step if (1..=steps as u64).contains(&step) => Ok(step as usize),
        step => Err(field.error(format!("unknown step {step}; this run has steps 1 to {steps}"))),
    }
}

fn positions(labels: &[u64]) -> BTreeMap<u64, usize> {
    labels.iter().copied().zip(0..).collect()
}

fn position_of(
    field: &Field<'_>,
    known: &BTreeMap<u64, usize>,
    role: &str,
    kind: &str,
) -> Result<usize, Error> {
    let given = field.integer()?;
    known.get(&given).copied().ok_or_else(|| {
        let known = known.keys();
        field.error(format!("unknown {role} {given}; the {kind} processes are {known:?}"))
    })
}
