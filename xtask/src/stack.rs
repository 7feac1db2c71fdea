// SPDX-License-Identifier: MIT OR GPL-2.0

//! Checks how much stack the module takes, from its machine code. 32-bit ARM has only 8 KB.

use anyhow::{ensure, Result};
use std::collections::{BTreeMap, BTreeSet};
use virtual_tv::{Architecture, Toolchain};

/// The kernel's own limit for a frame on 32-bit ARM, `CONFIG_FRAME_WARN`.
const LARGEST_FRAME: u32 = 1024;
/// For a function and all that it calls by name within the module.
const DEEPEST_CHAIN: u32 = 2500;

#[derive(Default)]
struct Function<'a> {
    frame: u32,
    calls: BTreeSet<&'a str>,
}

type Functions<'a> = BTreeMap<&'a str, Function<'a>>;

/// Names and their frames, from the caller down.
#[derive(Clone, Default)]
struct Chain<'a>(Vec<(&'a str, u32)>);

impl Chain<'_> {
    fn bytes(&self) -> u32 {
        self.0.iter().map(|(_, frame)| frame).sum()
    }
}

/// `module` is as the toolchain sees it.
pub(crate) fn check(module: &str) -> Result<()> {
    let objdump = format!("{}-objdump", Architecture::from_environment().gnu);
    let mut objdump = Toolchain::enter().command(&objdump);
    let output = objdump
        .args(["-drC", "--no-show-raw-insn", module])
        .output()?;
    ensure!(output.status.success(), "cannot read {module}: {output:?}");
    let (frame, chain) = measure(&String::from_utf8_lossy(&output.stdout))?;
    eprintln!("==> The driver's largest frame has {frame} bytes, and its deepest calls {chain}");
    Ok(())
}

/// The largest frame and the deepest chain, if they are within the limits.
fn measure(listing: &str) -> Result<(u32, u32)> {
    let functions = parse(listing);
    let mut known = BTreeMap::new();
    let (mut largest, mut deepest) = (0, Chain::default());
    let mut too_large = String::new();
    for (name, function) in &functions {
        largest = largest.max(function.frame);
        if function.frame > LARGEST_FRAME {
            too_large += &format!("\n{:6}  {name}", function.frame);
        }
        let chain = deepest_from(name, &functions, &mut known);
        if chain.bytes() > deepest.bytes() {
            deepest = chain;
        }
    }
    ensure!(largest > 0, "the module's listing shows no frame");
    ensure!(
        too_large.is_empty(),
        "these frames have over {LARGEST_FRAME} bytes:{too_large}"
    );
    let lines = deepest
        .0
        .iter()
        .map(|(name, frame)| format!("\n{frame:6}  {name}"));
    ensure!(
        deepest.bytes() <= DEEPEST_CHAIN,
        "these calls take over {DEEPEST_CHAIN} bytes of stack:{}",
        lines.collect::<String>()
    );
    Ok((largest, deepest.bytes()))
}

/// A loop of calls counts once. Ours are between the drops of two `Arc`s, of which one is empty.
fn deepest_from<'a>(
    name: &'a str,
    functions: &Functions<'a>,
    known: &mut BTreeMap<&'a str, Chain<'a>>,
) -> Chain<'a> {
    let Some(function) = functions.get(name) else {
        return Chain::default();
    };
    if let Some(chain) = known.get(name) {
        return chain.clone();
    }
    known.insert(name, Chain::default());
    let mut deepest = Chain::default();
    for callee in &function.calls {
        let chain = deepest_from(callee, functions, known);
        if chain.bytes() > deepest.bytes() {
            deepest = chain;
        }
    }
    deepest.0.insert(0, (name, function.frame));
    known.insert(name, deepest.clone());
    deepest
}

/// Reads what `objdump -dr` prints. Functions of one name count as the largest of them.
fn parse(listing: &str) -> Functions<'_> {
    let mut functions = Functions::new();
    let (mut name, mut frame) = ("", 0);
    let mut lines = listing.lines().peekable();
    while let Some(line) = lines.next() {
        if let Some((_, header)) = line.strip_suffix(">:").and_then(|it| it.split_once(" <")) {
            (name, frame) = (header, 0);
        }
        let mut columns = line.split('\t').skip(1);
        let (Some(operation), Some(operands)) = (columns.next(), columns.next()) else {
            continue;
        };
        let function = functions.entry(name).or_default();
        frame += growth(operation, operands).unwrap_or(0);
        function.frame = function.frame.max(frame);

        // Until it is relocated, a call to another object or section points anywhere.
        let relocated = lines.peek().filter(|it| it.contains(": R_"));
        let target = match relocated {
            Some(relocation) => relocation.rsplit('\t').next(),
            None => operands
                .split_once(" <")
                .and_then(|it| it.1.strip_suffix('>')),
        };
        if operation.starts_with('b') {
            function.calls.extend(target);
        }
    }
    functions
}

/// By how many bytes an instruction of arm64, ARM or Thumb-2 grows the stack.
fn growth(operation: &str, operands: &str) -> Option<u32> {
    let number = |text: &str| match text.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    };
    if operation.starts_with("sub") && operands.starts_with("sp, ") {
        let (bytes, shift) = operands
            .strip_suffix(", lsl #12")
            .map_or((operands, 0), |it| (it, 12));
        let bytes = bytes
            .strip_prefix("sp, sp, #")
            .or(bytes.strip_prefix("sp, #"))?;
        return Some(number(bytes)? << shift);
    }
    if operation.starts_with("push") || (operation == "stmdb" && operands.starts_with("sp!")) {
        return Some(4 * operands.split_once('{')?.1.split(',').count() as u32);
    }
    number(operands.split_once("[sp, #-")?.1.strip_suffix("]!")?)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `probe` calls the kernel, and then `read`.
    fn listing(probe: &str, read: &str) -> String {
        format!(
            "00 <probe>:\n 0:\t{probe}\n 4:\tbl\t0 <probe>\n\t\t\t4: R_ARM_CALL\tkfree\n \
             8:\tbne\t4 <probe+0x4>\n c:\tbl\t10 <read>\n\n10 <read>:\n 10:\t{read}\n"
        )
    }

    #[test]
    fn frames_add_up_along_calls_in_each_instruction_set() {
        for (probe, read, figures) in [
            (
                "stp\tx29, x30, [sp, #-96]!",
                "sub\tsp, sp, #0x200",
                (512, 608),
            ),
            (
                "push\t{r4, r5, lr}",
                "sub\tsp, sp, #1024\t@ 0x400",
                (1024, 1036),
            ),
            ("stmdb\tsp!, {r8, lr}", "sub\tsp, #20", (20, 28)),
            ("push\t{r4, lr}", "bl\t0 <probe>", (8, 8)),
        ] {
            assert_eq!(measure(&listing(probe, read)).unwrap(), figures);
        }
    }

    #[test]
    fn what_takes_too_much_is_named() {
        let frame = "sub\tsp, sp, #1000";
        let deep = format!("{frame}\n 14:\tb\t18 <leaf>\n18 <leaf>:\n 18:\t{frame}");
        for (read, why) in [
            ("sub\tsp, sp, #0x1, lsl #12", "4096  read"),
            ("sub\tsp, sp, #1040", "over 1024 bytes:\n  1040  read"),
            (&deep, "1000  probe\n  1000  read\n  1000  leaf"),
        ] {
            let error = measure(&listing(frame, read)).unwrap_err().to_string();
            assert!(error.contains(why), "{error}");
        }
        assert!(measure("").is_err());
    }
}
