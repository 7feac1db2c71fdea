// SPDX-License-Identifier: MIT OR GPL-2.0

//! Takes a signal's name apart, to compare it with others.

/// Whether a user who writes `given` means the signal `name`: `CH1` means `CH1 (V)` too.
pub(crate) fn means(given: &str, name: &str) -> bool {
    let (given, bare) = (plain(given), plain(without_brackets(name)));
    let unit = bare.strip_prefix(&given).filter(|_| !given.is_empty());
    unit.is_some_and(|unit| unit.is_empty() || (is_unit(unit) && is_probe(&given)))
        || (!given.is_empty() && [stem(name), essence(name)].contains(&given))
}

/// The letters and digits of a name, in lower case, so that `L/R_I` is `lr-i`.
pub(crate) fn plain(name: &str) -> String {
    let kept = name.chars().filter(char::is_ascii_alphanumeric);
    kept.collect::<String>().to_ascii_lowercase()
}

pub(crate) fn without_brackets(name: &str) -> &str {
    name.split(['(', '[']).next().unwrap_or(name).trim()
}

/// The name without a remark in brackets, a unit or a voltage.
pub(crate) fn stem(name: &str) -> String {
    words(without_brackets(name)).collect()
}

/// The name without a unit, a voltage or the probe that it is on.
pub(crate) fn essence(name: &str) -> String {
    let name = name.to_ascii_lowercase().replace("channel ", "ch");
    // A simulator calls the voltage of a net `V(net)`.
    let name = name.strip_prefix("v(").unwrap_or(&name);
    words(name).filter(|word| !is_probe(word)).collect()
}

fn words(name: &str) -> impl Iterator<Item = String> + '_ {
    let words = name.split(|it: char| !it.is_ascii_alphanumeric() && it != '.');
    let mut words = words.filter(|it| !it.is_empty()).map(plain).peekable();
    // `V_LCD` begins with what is a unit anywhere else, and `12 V` is two words.
    let first = words.next_if(|word| !is_voltage(word));
    let rest = std::iter::from_fn(move || {
        let word = words.next()?;
        let is_figure = word.bytes().all(|it| it.is_ascii_digit());
        Some(
            match is_figure && words.next_if(|next| next == "v").is_some() {
                true => word + "v",
                false => word,
            },
        )
    });
    first
        .into_iter()
        .chain(rest.filter(|word| !is_unit(word) && !is_voltage(word)))
}

fn is_unit(word: &str) -> bool {
    [
        "v", "mv", "volt", "volts", "voltage", "in", "inv", "dc", "analog", "digital",
    ]
    .contains(&word)
}

/// `12v`, `3v3`, or `33v` for 3.3 V.
fn is_voltage(word: &str) -> bool {
    word.split_once('v').is_some_and(|(whole, part)| {
        !whole.is_empty()
            && whole
                .bytes()
                .chain(part.bytes())
                .all(|it| it.is_ascii_digit())
    })
}

/// `ch1`, `c2`, `d0` or `cha`.
fn is_probe(word: &str) -> bool {
    let number = ["channel", "ch", "c", "d", "a"]
        .iter()
        .find_map(|it| word.strip_prefix(it));
    let is_number = |it: &str| !it.is_empty() && it.bytes().all(|it| it.is_ascii_digit());
    number.is_some_and(is_number) || (word.len() == 3 && word.starts_with("ch"))
}
