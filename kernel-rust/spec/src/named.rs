// SPDX-License-Identifier: MIT OR GPL-2.0

//! Enums whose variants users know by name.

/// Declares an enum with a name beside each variant, so that no list of them can lack one.
macro_rules! named {
    (
        $(#[$outer:meta])+
        pub enum $type:ident {
            $($(#[$inner:meta])+ $variant:ident = $name:literal,)+
        }
    ) => {
        $(#[$outer])+
        pub enum $type {
            $($(#[$inner])+ $variant,)+
        }

        impl $type {
            /// Each of them.
            pub const ALL: [Self; [$($name),+].len()] = [$(Self::$variant),+];

            /// The name in files, in sysfs and on D-Bus.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }

            /// The one called `name`.
            pub fn named(name: &str) -> Option<Self> {
                Self::ALL.into_iter().find(|it| it.name() == name)
            }
        }
    };
}

pub(super) use named;
