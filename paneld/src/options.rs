// SPDX-License-Identifier: MIT OR GPL-2.0

//! The command line.

use panel_file::Argument;
use std::path::PathBuf;

/// Serves TV panels on D-Bus.
#[derive(clap::Parser)]
#[command(version)]
pub struct Options {
    /// Serve a simulated panel of this model or panel file, in place of the board's
    #[arg(long, value_name = "PANEL", value_parser = Argument::parse)]
    pub(crate) simulate: Option<Argument>,

    /// The simulated panel's mode, as `panelctl modes` names it [default: the preferred one]
    #[arg(long, value_name = "MODE", requires = "simulate")]
    pub(crate) simulate_mode: Option<String>,
    /// Use the session bus, on which every caller may do everything
    #[arg(long)]
    pub(crate) session: bool,
    /// Where to keep state [default: /var/lib/paneld, or ~/.local/state/paneld with --session]
    #[arg(long, value_name = "DIR")]
    pub(crate) state_dir: Option<PathBuf>,
    /// The configuration file [default: /etc/paneld.toml, if there is one]
    #[arg(long, value_name = "FILE")]
    pub(crate) config: Option<PathBuf>,
    /// Check the configuration, print it as TOML with each default filled in, and exit
    #[arg(long)]
    pub(crate) check_config: bool,
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_manual_page_has_these_options() {
        manual_pages::check("paneld.8", &super::Options::command());
    }
}
