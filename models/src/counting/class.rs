//! What the model knows of a process, in place of its index.

use smallvec::SmallVec;

/// Processes of one class are interchangeable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Class {
    pub is_faulty: bool,
    pub local: Local,
    pub office: Office,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Local {
    /// It runs the protocol, and has the state with this number.
    Running(u32),
    /// It is a traitor, or has crashed.
    Absent,
    /// A step function misbehaved, in the defect with this number.
    Broken(u32),
}

/// A process gets its index only when it first leads. Until then any index that is left will do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Office {
    /// It may become a later leader.
    Eligible,
    /// It has this index, and leads again.
    Leader(u16),
    /// It has led for the last time.
    Retired,
}

/// Each class that has a process, ascending, with the number that it has.
pub type Classes = SmallVec<[(Class, u16); 4]>;
