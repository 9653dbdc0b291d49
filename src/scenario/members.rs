//! Walks a JSON array or object without collecting it, so that a huge one costs no memory.

use serde::Deserialize;
use serde_json::value::RawValue;

/// The text of each item of an array, or of each key and value of an object in turn.
#[derive(Clone)]
pub(super) struct Members<'a> {
    unread: &'a str,
}

impl<'a> Members<'a> {
    /// The members of `json`, which must be valid, if it starts with `bracket`.
    pub(super) fn of(json: &'a str, bracket: char) -> Option<Self> {
        json.strip_prefix(bracket).map(|unread| Self { unread })
    }
}

impl<'a> Iterator for Members<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let start = self.unread.trim_start_matches([',', ':', ' ', '\t', '\r', '\n']);
        // The only thing here that is not a value is the closing bracket.
        let member =
            <&RawValue>::deserialize(&mut serde_json::Deserializer::from_str(start)).ok()?;
        let (member, unread) = start.split_at(member.get().len());
        self.unread = unread;
        Some(member)
    }
}
