// SPDX-License-Identifier: MIT OR GPL-2.0

//! Where the checkout, its `xtask` and the cache are.

use std::{
    env, io,
    path::{Path, PathBuf},
    process::Command,
    sync::LazyLock,
};

/// The checkout. A built one may have been copied, so this goes by where cargo runs the program.
pub fn repository() -> &'static Path {
    static FOUND: LazyLock<PathBuf> = LazyLock::new(|| {
        let starts = [
            env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from),
            env::current_dir().ok(),
            env::current_exe().ok(),
        ];
        let mut dirs = starts.iter().flatten().flat_map(|start| start.ancestors());
        let found = dirs.find(|dir| dir.join("tests/virtual-tv/guest").is_dir());
        found
            .expect("this runs only in a checkout of paneld")
            .into()
    });
    &FOUND
}

/// For tests, which are in `deps`, beside the `xtask` that has built them.
pub fn xtask() -> io::Result<Command> {
    Ok(Command::new(env::current_exe()?.with_file_name("../xtask")))
}

/// Where the toolchain, the kernel and the guest's packages are kept between checkouts.
pub fn cache_dir() -> PathBuf {
    let path = |name| {
        env::var_os(name)
            .filter(|it| !it.is_empty())
            .map(PathBuf::from)
    };
    let dir = path("PANELD_CACHE").unwrap_or_else(|| {
        let home = || path("HOME").unwrap_or_else(env::temp_dir).join(".cache");
        path("XDG_CACHE_HOME").unwrap_or_else(home).join("paneld")
    });
    std::path::absolute(&dir).unwrap_or(dir)
}
