// SPDX-License-Identifier: GPL-2.0

//! The two attributes that go with `pin_init!`. This runs in the compiler. See `init.rs`.

use proc_macro::{Delimiter, Group, Ident, TokenStream, TokenTree};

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

/// Makes the function of this `impl PinnedDrop` unsafe, and adds a `Drop` that calls it.
#[proc_macro_attribute]
pub fn pinned_drop(_: TokenStream, implementation: TokenStream) -> TokenStream {
    let mut header: Vec<_> = implementation.into_iter().collect();
    let Some(TokenTree::Group(body)) = header.pop() else {
        return TokenStream::from_iter(header);
    };
    let mut function = TokenStream::from(TokenTree::from(Ident::new("unsafe", body.span())));
    function.extend(body.stream());

    let mut both = TokenStream::from_iter(header);
    let drop = both.to_string().replacen("PinnedDrop", "Drop", 1)
        + "{
            fn drop(&mut self) {
                // SAFETY: This is the one call, and nothing moves a value that is being dropped.
                unsafe { PinnedDrop::drop(::core::pin::Pin::new_unchecked(self)) };
            }
        }";
    both.extend([TokenTree::from(Group::new(Delimiter::Brace, function))]);
    both.extend(drop.parse::<TokenStream>());
    both
}
