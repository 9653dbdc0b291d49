//! The names that users type become enums here, and are strings nowhere else in the case study.

/// Declares an enum, with the spelling of each variant, and perhaps its `definition`.
macro_rules! spelt {
    ($(#[$doc:meta])* $name:ident -> $type:ty { $($variant:ident = $text:literal => $value:expr,)* }) => {
        spelt! { $(#[$doc])* $name { $($variant = $text,)* } }

        impl $name {
            fn definition(self) -> $type {
                match self { $(Self::$variant => $value,)* }
            }
        }
    };
    ($(#[$doc:meta])* $name:ident { $($(#[$note:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum $name {
            $($(#[$note])* #[doc = concat!("`", $text, "`")] $variant,)*
        }

        impl $name {
            /// Every variant, in order.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// How users spell it.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }

            /// The variant with this spelling, in any letter case. An error calls it a `what`.
            pub fn parse(what: &str, text: &str) -> Result<Self, crate::Error> {
                let names = Self::ALL.iter().map(|it| it.name());
                let found = Self::ALL.iter().find(|it| it.name().eq_ignore_ascii_case(text.trim()));
                found.copied().ok_or_else(|| crate::Error::unknown(what, text, names))
            }
        }
    };
}

pub(super) use spelt;
