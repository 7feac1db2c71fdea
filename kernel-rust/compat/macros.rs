// SPDX-License-Identifier: GPL-2.0

//! The two attributes that go with `pin_init!`. This runs in the compiler. See `init.rs`.

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

/// Takes each `#[pin]` off a structure's fields.
#[proc_macro_attribute]
pub fn pin_data(_: TokenStream, structure: TokenStream) -> TokenStream {
    let clean = |token| match token {
        TokenTree::Group(fields) if fields.delimiter() == Delimiter::Brace => {
            Group::new(Delimiter::Brace, without_pins(fields.stream())).into()
        }
        other => other,
    };
    structure.into_iter().map(clean).collect()
}

fn without_pins(fields: TokenStream) -> TokenStream {
    let mut kept = Vec::new();
    for token in fields {
        let is_pin = matches!(&token, TokenTree::Group(it) if it.stream().to_string() == "pin");
        match kept.last() {
            Some(TokenTree::Punct(hash)) if is_pin && *hash == '#' => _ = kept.pop(),
            _ => kept.push(token),
        }
    }
    kept.into_iter().collect()
}

/// Adds a `Drop` that calls this `impl PinnedDrop`.
#[proc_macro_attribute]
pub fn pinned_drop(_: TokenStream, mut implementation: TokenStream) -> TokenStream {
    let mut header: Vec<_> = implementation.clone().into_iter().collect();
    header.pop();
    let header = TokenStream::from_iter(header).to_string();
    let drop = header.replacen("PinnedDrop", "Drop", 1)
        + "{
            fn drop(&mut self) {
                // SAFETY: Nothing moves a value once it is being dropped.
                PinnedDrop::drop(unsafe { ::core::pin::Pin::new_unchecked(self) });
            }
        }";
    implementation.extend(drop.parse::<TokenStream>());
    implementation
}
