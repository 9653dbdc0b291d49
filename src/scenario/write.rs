//! Writes format 1, with one line for each thing that a traitor says.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde_json::{Value, json};

use super::{FORMAT, Scenario};
use crate::engine::System;
use crate::{Error, Links, Protocol};

impl<P: Protocol> Scenario<P> {
    /// The scenario as a file. Equal scenarios give equal text.
    ///
    /// # Errors
    /// If the scenario is inconsistent, or an input or message has no JSON form.
    pub fn to_json(&self) -> Result<String, Error> {
        let System { config, protocol, .. } = System::<P>::new(&self.config)?;
        self.check(protocol.steps())?;
        let mut fields = vec![
            ("format", json!(FORMAT)),
            ("protocol", json!(config.protocol)),
            ("edition", json!(config.edition)),
            ("n", json!(config.n)),
            ("t", json!(config.t)),
        ];
        fields.extend(config.rounds.map(|rounds| ("rounds", json!(rounds))));
        if !config.tweaks.is_empty() {
            fields.push(("tweaks", json!(config.tweaks)));
        }
        let correct = serde_json::to_value(&self.correct);
        fields.push(("correct", correct.map_err(|error| Error::new(error.to_string()))?));
        if protocol.links() == Links::Indexed {
            fields.push(("faulty", json!(self.faulty)));
        }
        let head = fields.iter().map(|(key, value)| format!("  \"{key}\": {},\n", inline(value)));
        let entries = match self.entries(&protocol)?.join(",\n    ") {
            entries if entries.is_empty() => entries,
            entries => format!("\n    {entries}\n  "),
        };
        Ok(format!("{{\n{}  \"byzantine\": [{entries}]\n}}\n", head.format("")))
    }

    fn entries(&self, protocol: &P) -> Result<Vec<String>, Error> {
        let (senders, receivers) = (self.senders(protocol), self.labels());
        let mut groups = BTreeMap::<_, Vec<u64>>::new();
        for it in &self.deliveries {
            groups.entry((it.step, it.from, &it.message)).or_default().push(receivers[it.to]);
        }
        let entries = groups.into_iter().map(|((step, from, message), mut to)| {
            to.sort_unstable();
            let (key, payload) = P::write_payload(message)?;
            Ok(inline(&json!({"step": step, "from": senders[from], "to": to, key: payload})))
        });
        entries.collect()
    }
}

/// JSON on one line, with a space after each comma and colon.
fn inline(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("[{}]", items.iter().map(inline).format(", ")),
        Value::Object(entries) => {
            let entries = entries.iter().map(|(key, it)| format!("{}: {}", json!(key), inline(it)));
            format!("{{{}}}", entries.format(", "))
        }
        scalar => scalar.to_string(),
    }
}
