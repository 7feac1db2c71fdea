// SPDX-License-Identifier: MIT OR GPL-2.0

//! Brings a kernel's source into the cache, from Debian's archive or from the user's own tree.

use super::stage::{Stage, NETWORK_ADVICE};
use crate::step::Step;
use anyhow::{bail, Result};
use std::{fmt, fs, path::Path};
use virtual_tv::{cache_dir, Linux, Toolchain};

/// Debian has no headers of this series, so set-up builds it from source.
const UNPACKAGED: &str = "6.18";

/// The oldest Linux that `kernel-rust/compat` covers.
const OLDEST: (u32, u32) = (5, 10);

/// `PANELD_LINUX` names nothing that can work.
#[derive(Debug)]
pub(crate) struct BadChoice(String);

impl fmt::Display for BadChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", Linux::VARIABLE, self.0)
    }
}

impl std::error::Error for BadChoice {}

/// Refuses a tree that cannot work, before anything is installed.
pub(super) fn check_choice() -> Result<(), BadChoice> {
    match Linux::chosen() {
        Some(Linux::Tree(tree)) => {
            check_tree(&tree).map_err(|why| BadChoice(format!("{tree:?} {why}")))
        }
        _ => Ok(()),
    }
}

fn check_tree(tree: &Path) -> Result<(), String> {
    if !tree.is_dir() {
        let series = Linux::SERIES.join(", ");
        return Err(format!("is neither a folder nor one of {series}"));
    }
    let makefile = fs::read_to_string(tree.join("Makefile")).unwrap_or_default();
    let number = |name: &str| {
        let mut settings = makefile.lines().filter_map(|line| line.split_once('='));
        let (_, value) = settings.find(|(key, _)| key.trim() == name)?;
        value.trim().parse::<u32>().ok()
    };
    let Some(version) = number("VERSION").zip(number("PATCHLEVEL")) else {
        return Err("is not the top of a kernel's source: no Makefile there has a VERSION".into());
    };
    if version < OLDEST {
        let ((major, minor), (least_major, least_minor)) = (version, OLDEST);
        return Err(format!(
            "is Linux {major}.{minor}, and the driver needs {least_major}.{least_minor} or later"
        ));
    }
    for (file, what) in [
        ("drivers/gpu/drm/drm_panel.c", "DRM's source"),
        ("arch/arm64/Kconfig", "arm64, which the virtual TV is"),
    ] {
        if !tree.join(file).is_file() {
            return Err(format!("lacks {what}: it has no {file}"));
        }
    }
    Ok(())
}

/// Fetches the series that the user chose, or else the newest that the archive holds.
pub(super) fn fetch() -> Result<Linux> {
    fs::create_dir_all(cache_dir().join("linux"))?;
    let candidates = match (Linux::chosen(), Linux::settled()) {
        (Some(tree @ Linux::Tree(_)), _) => return Ok(tree),
        (Some(Linux::Series(series)), _) => vec![series],
        (None, settled) => {
            let is_gone = |series: &&str| settled.as_ref().is_some_and(|it| it.name() != *series);
            Linux::SERIES.into_iter().skip_while(is_gone).collect()
        }
    };
    let series = first_that_is_there(&candidates, fetch_series)?;
    if Linux::chosen().is_none() {
        fs::write(Linux::settled_file(), series)?;
    }
    Ok(Linux::Series(series))
}

fn first_that_is_there<'a>(
    candidates: &[&'a str],
    mut fetch: impl FnMut(&'a str) -> Result<bool>,
) -> Result<&'a str> {
    for (index, series) in candidates.iter().enumerate() {
        if fetch(series)? {
            return Ok(series);
        }
        if let Some(next) = candidates.get(index + 1) {
            eprintln!("==> Debian no longer holds Linux {series}; carrying on with {next}");
        }
    }
    bail!(
        "Debian no longer holds Linux {}. Set {} to another series, or to a kernel's source.",
        candidates.join(" or "),
        Linux::VARIABLE
    )
}

/// Returns whether the archive holds `series`.
pub(super) fn fetch_series(series: &'static str) -> Result<bool> {
    let step = Step {
        title: &format!("Fetching Linux {series} (about 1 min, once)"),
        advice: NETWORK_ADVICE,
    };
    let stage = Stage {
        dir: &format!("linux/{series}"),
        recipe: toolchain_recipe()? + include_str!("../../scripts/fetch-kernel"),
    };
    let dir = Linux::Series(series).dir();
    stage.make(&step, || {
        let what = match series {
            UNPACKAGED => "source",
            _ => "packages",
        };
        let toolchain = Toolchain::enter().bind(&dir, "/linux");
        let mut command = toolchain.command("xtask/scripts/fetch-kernel");
        command.args([series, Linux::Series(series).suite(), what]);
        Ok(command)
    })?;
    let found = dir.join("source").exists();
    if !found {
        fs::remove_dir_all(dir)?;
    }
    Ok(found)
}

/// Brings the cache's copy of the user's tree up to date. The tree itself is only read.
pub(super) fn mirror(linux: &Linux) -> Result<()> {
    let Linux::Tree(tree) = linux else {
        return Ok(());
    };
    let tree = tree.canonicalize()?;
    let step = Step {
        title: "Copying your kernel's source into the cache",
        advice: "Check that 10 GB are free.",
    };
    let copy = || {
        let toolchain = Toolchain::enter().bind_read_only(&tree, "/tmp/tree");
        toolchain.command("xtask/scripts/copy-kernel")
    };
    let stage = Stage {
        dir: &format!("linux/{}", linux.name()),
        recipe: format!("{}\n{tree:?}", toolchain_recipe()?),
    };
    match stage.is_made() {
        true => step.run(&mut copy()),
        false => stage.make(&step, || Ok(copy())),
    }
}

/// A kernel and its modules must come from one compiler.
fn toolchain_recipe() -> Result<String> {
    Ok(fs::read_to_string(cache_dir().join("toolchain/.recipe"))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_series_that_has_gone_gives_way_to_the_next() {
        let mut tried = Vec::new();
        let found = first_that_is_there(&Linux::SERIES, |series| {
            tried.push(series);
            Ok(series.starts_with("6."))
        });
        assert_eq!(found.unwrap(), "6.18");
        assert_eq!(tried, ["7.3", "7.2", "6.18"]);
    }

    #[test]
    fn a_network_failure_is_not_taken_for_a_series_that_has_gone() {
        let error = first_that_is_there(&Linux::SERIES, |_| bail!("no network")).unwrap_err();
        assert_eq!(error.to_string(), "no network");
        let error = first_that_is_there(&["6.18"], |_| Ok(false)).unwrap_err();
        assert!(error.to_string().contains("no longer holds Linux 6.18."));
    }

    #[test]
    fn a_tree_that_cannot_work_is_told_why() {
        let dir = tempfile::tempdir().unwrap();
        let why = || check_tree(dir.path()).unwrap_err();
        let add = |file: &str, text: &str| {
            let path = dir.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        };
        let series = check_tree(Path::new("6.6")).unwrap_err();
        assert!(series.ends_with("one of 7.3, 7.2, 6.18, 6.12, 6.1, 5.10"));
        assert!(why().starts_with("is not the top"));
        add("Makefile", "VERSION = 5\nPATCHLEVEL = 4\n");
        assert_eq!(why(), "is Linux 5.4, and the driver needs 5.10 or later");
        add("Makefile", "VERSION = 5\nPATCHLEVEL = 15\n");
        for file in ["drivers/gpu/drm/drm_panel.c", "arch/arm64/Kconfig"] {
            assert!(why().ends_with(file));
            add(file, "");
        }
        assert_eq!(check_tree(dir.path()), Ok(()));
    }
}
