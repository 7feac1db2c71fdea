// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask vm`.

use crate::{
    install::{self, Package},
    junit::{self, Case, Outcome},
    paths, product, verdict,
};
use anyhow::{anyhow, ensure, Context, Result};
use panel_judge::Rule;
use paneld_common::output;
use std::{
    fs, io,
    path::{Path, PathBuf},
    process::ExitCode,
};
use virtual_tv::{repository, Board, Guest, Transmitter, Tv};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A model, or a panel file
    #[arg(long, value_name = "MODEL", value_parser = panel_file::Argument::parse)]
    panel: panel_file::Argument,
    /// Run this file with bash, and relay its output and exit status
    #[arg(long, value_name = "SCRIPT")]
    run: Option<PathBuf>,
    /// After the script, print the verdict on each rule, and exit 1 if one is broken, if the light
    /// never came on, or if the panel ended in a fault
    #[arg(long, requires = "run")]
    judge: bool,
    /// Let a judged run pass that never lit the panel, or ended in a fault
    #[arg(long, requires = "run")]
    allow_dark: bool,
    /// As --judge, and exit 1 too if one of these rules is not checked, such as T5,T6
    #[arg(long, value_name = "RULE,...", requires = "run", value_delimiter = ',', value_parser = verdict::rule)]
    require: Vec<Rule>,
    /// As --judge, and write the script's result and each verdict as JUnit XML
    #[arg(long, value_name = "FILE", requires = "run", value_parser = paths::file_to_write)]
    junit: Option<PathBuf>,
    /// Stop the script after this long, and exit 1
    #[arg(long, value_name = "SECONDS", requires = "run", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: Option<u32>,
    /// Put mainline's driver for this between the SoC and the panel: fsl-ldb, sn65dsi83,
    /// lvds-codec, or gpio for panel-lvds and gpio-backlight on the request lines; or in the SoC's
    /// place: mxsfb or sun4i
    #[arg(long, value_name = "DRIVER")]
    transmitter: Option<Transmitter>,
    /// Add Debian packages to the guest, by name or as .deb files
    #[arg(long, value_name = "PACKAGE,...", value_delimiter = ',', value_parser = Package::parse)]
    install: Vec<Package>,
    /// Apply this device-tree overlay on top of the board
    #[arg(long, value_name = "FILE", value_parser = paths::existing_file)]
    overlay: Vec<PathBuf>,
    /// Show this folder at /mnt/host, writable
    #[arg(long, value_name = "DIR", value_parser = paths::existing_dir)]
    share: Option<PathBuf>,
    /// When the script ends, write a PNG of what a viewer would see
    #[arg(long, value_name = "FILE", requires = "run", value_parser = paths::file_to_write)]
    screenshot: Option<PathBuf>,
}

impl Options {
    /// The board and the script, or what is wrong with the options.
    fn read(&self) -> Result<(Board, Option<String>)> {
        let panel = Box::leak(Box::new(*self.panel));
        verdict::check_required(&self.require, panel)?;
        let mut board = Board::new(panel).with_two_cpus().with_remote();
        if let Some(transmitter) = self.transmitter {
            transmitter.check(panel).map_err(|why| anyhow!(why))?;
            board = board.with_transmitter(transmitter);
        }
        board = self
            .overlay
            .iter()
            .cloned()
            .fold(board, Board::with_overlay);
        board = self.share.iter().cloned().fold(board, Board::with_share);
        let script = self.run.as_ref().map(|path| {
            fs::read_to_string(path)
                .with_context(|| format!("cannot read the script {}", path.display()))
        });
        Ok((board, script.transpose()?))
    }

    fn spare_inputs(&self) -> Result<()> {
        for path in self.junit.iter().chain(&self.screenshot) {
            let script = self.run.iter().map(|it| ("the script", it.as_path()));
            let overlays = self.overlay.iter().map(|it| ("an overlay", it.as_path()));
            let packages = self.install.iter().filter_map(|it| match it {
                Package::File(file) => Some(("a package", file.as_path())),
                Package::Named(_) => None,
            });
            output::spare_inputs(
                path,
                script
                    .chain(overlays)
                    .chain(packages)
                    .chain(self.panel.file()),
            )?;
        }
        let both = self.junit.as_ref().zip(self.screenshot.as_ref());
        let is_one =
            both.is_some_and(|(junit, screenshot)| output::is_same_file(junit, screenshot));
        ensure!(!is_one, "--junit and --screenshot name the same file");
        Ok(())
    }

    fn write_junit(&self, cases: &[Case]) -> Result<()> {
        let Some(file) = &self.junit else {
            return Ok(());
        };
        let written = fs::write(file, junit::document(self.panel.model.as_str(), cases));
        written.with_context(|| format!("cannot write {}", file.display()))
    }

    /// Tries the overlays and fetches the packages, into `dir`.
    fn gather(&self, board: &Board, dir: &Path) -> Result<()> {
        board.build_device_tree(dir)?;
        match self.install.is_empty() {
            true => Ok(()),
            false => install::fetch(&self.install, dir),
        }
    }
}

pub(crate) fn run(options: Options) -> Result<ExitCode> {
    let refuse = |why: anyhow::Error| {
        eprintln!("error: {why:#}");
        Ok(ExitCode::from(2))
    };
    if let Err(why) = options.spare_inputs() {
        return refuse(why);
    }
    // A run that ends early must not leave the verdict of an earlier one.
    let unfinished = Outcome::Failed("the run ended before its verdict; see the job's log".into());
    options.write_junit(&[Case::new("script", unfinished)])?;
    let (mut board, script) = match options.read() {
        Ok(read) => read,
        Err(why) => return refuse(why),
    };
    let guest = Guest::from_environment();
    product::build(guest)?;
    let dir = tempfile::tempdir_in(repository().join("target"))?;
    if let Err(why) = options.gather(&board, dir.path()) {
        return refuse(why);
    }
    if !options.install.is_empty() {
        product::build_disk_with(guest, dir.path())?;
        board = board.with_disk(dir.path().join("root.img"));
    }
    eprintln!("==> Booting the virtual TV with {}", options.panel.model);
    let board = board.that_may_not_probe();
    match script {
        Some(script) => run_script(Tv::boot(board)?, &script, &options),
        None => open_shell(Tv::boot_on_terminal(board)?),
    }
}

fn run_script(mut tv: Tv, script: &str, options: &Options) -> Result<ExitCode> {
    tv.allow_silence(options.timeout)?;
    let status = tv.relay(
        script,
        options.timeout,
        &mut io::stdout(),
        &mut io::stderr(),
    )?;
    let outcome = match status {
        Some(0) => Outcome::Passed,
        Some(status) => Outcome::Failed(format!("exit status {status}")),
        None => {
            let seconds = options.timeout.unwrap_or_default();
            let why = format!("the script was stopped after {seconds} s");
            eprintln!("error: {why}");
            Outcome::Failed(why)
        }
    };
    if let Some(file) = &options.screenshot {
        fs::write(file, tv.screenshot()?.to_png()?)
            .with_context(|| format!("cannot write {}", file.display()))?;
    }
    if options.judge || options.junit.is_some() || !options.require.is_empty() {
        let mut cases = verdict::print(&mut tv, &options.require, options.allow_dark)?;
        let is_broken = cases.iter().any(Case::has_failed);
        cases.insert(0, Case::new("script", outcome));
        options.write_junit(&cases)?;
        if is_broken {
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::from(status.unwrap_or(1) as u8))
}

fn open_shell(mut tv: Tv) -> Result<ExitCode> {
    tv.allow_silence(None)?;
    eprintln!("==> `exit` powers it off, and Ctrl-A X pulls the plug\r");
    tv.sh("systemctl start --no-block virtual-tv-shell")?;
    // `virtual-tv` is served only while a script runs. The last one fails as the guest ends.
    while tv.run("sleep infinity").is_ok() {}
    tv.wait_for_exit()?;
    Ok(ExitCode::SUCCESS)
}
