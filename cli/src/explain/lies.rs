//! Who was told what by the traitors.

use std::sync::Arc;

use itertools::Itertools;
use turncoat::Protocol;

use super::tree::Tree;
use super::{Note, Run, text};

/// What one traitor sent in one step: each distinct message, after its receivers' positions.
pub(super) type Speech<'a, M> = Vec<(Vec<usize>, &'a Arc<M>)>;

impl<'a, P: Protocol> Run<'a, P> {
    /// The speech of each traitor.
    pub(super) fn speeches(&self, step: usize) -> Vec<Speech<'a, P::Message>> {
        let mut speeches = vec![Speech::new(); self.traitors.len()];
        let deliveries = self.scenario.deliveries.iter().filter(|it| it.step == step);
        for delivery in deliveries.sorted_by_key(|it| it.to) {
            let speech = &mut speeches[delivery.from];
            // `Arc` compares addresses first, so a huge message sent to many is not read again.
            match speech.iter_mut().find(|(_, message)| **message == delivery.message) {
                Some((receivers, _)) => receivers.push(delivery.to),
                None => speech.push((vec![delivery.to], &delivery.message)),
            }
        }
        speeches
    }

    /// A note for each group of traitors that act alike.
    pub(super) fn lies(&self, step: usize) -> Vec<Note> {
        let mut groups: Vec<(Vec<_>, Speech<'_, _>)> = Vec::new();
        for (traitor, speech) in self.traitors.iter().zip(self.speeches(step)) {
            match groups.iter_mut().find(|(_, other)| *other == speech) {
                Some((traitors, _)) => traitors.push(traitor),
                None if speech.is_empty() => {}
                None => groups.push((vec![traitor], speech)),
            }
        }
        let untold =
            groups.iter().skip(self.extent.most_traitors).flat_map(|(traitors, _)| traitors);
        let untold: Vec<_> = untold.collect();
        let quote = |message| text::tame(&show::<P>(message), self.extent.most_quoted);
        let notes = groups.iter().take(self.extent.most_traitors).map(|(traitors, speech)| {
            let labels = |positions: &[usize]| positions.iter().map(|&p| self.labels[p]).collect();
            let mut rows: Vec<_> =
                speech.iter().map(|(to, message)| (labels(to), quote(message))).collect();
            let is_told = |p: &usize| speech.iter().any(|(to, _)| to.contains(p));
            let untold: Vec<_> = (0..self.labels.len()).filter(|p| !is_told(p)).collect();
            rows.extend((!untold.is_empty()).then(|| (labels(&untold), "nothing".to_owned())));
            let verb = if rows.len() > 1 { "equivocate" } else { "send" };
            let ending = if traitors.len() == 1 { "s" } else { "" };
            self.note(&format!("{} {verb}{ending}", text::list(traitors, 8)), "to", rows)
        });
        let rest = (!untold.is_empty()).then(|| Note {
            topic: format!("For the messages of {}, use --all.", text::list(&untold, 6)),
            rows: Vec::new(),
        });
        notes.chain(rest).collect()
    }
}

/// A message as its scenario file has it, without the quotes.
fn show<P: Protocol>(message: &P::Message) -> String {
    match P::write_payload(message) {
        Ok((key, value)) if P::catalog().payloads.len() > 1 => {
            format!("{key} {}", Tree::of(&value))
        }
        _ => Tree::of(message).to_string(),
    }
}
