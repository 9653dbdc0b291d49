//! Exhaustive search and proof for any [`turncoat::Protocol`].
