// SPDX-License-Identifier: MIT OR GPL-2.0

//! Keeps `! COMMAND` out of tests' scripts. `set -e` ignores its result, so it checks nothing.

use anyhow::{ensure, Result};

pub(crate) fn refuse(script: &str) -> Result<()> {
    let mut words = script.split(|it: char| it.is_whitespace() || ";&|({'\"`".contains(it));
    ensure!(
        words.all(|word| word != "!"),
        "`!` cannot fail under `set -e`; write `fails COMMAND` in: {script}"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::refuse;

    #[test]
    fn a_negation_is_refused_wherever_it_stands() {
        for script in [
            "! a; b",
            "a;! b",
            "a\n\t! b",
            "eval '! a'",
            "(! a)",
            "a &&! b",
        ] {
            assert!(refuse(script).is_err(), "{script}");
        }
        for script in ["fails a; b", "cat /proc/$!/stack", "[ a != b ]", "ls [!a]*"] {
            assert!(refuse(script).is_ok(), "{script}");
        }
    }
}
