use crate::renaming::algorithms::Renaming;
use crate::renaming::data::Message;

pub type View<'a> = crate::View<'a, Renaming>;
pub type Lies = crate::Lies<Message>;
