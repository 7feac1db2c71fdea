// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel on the command line, and `panelctl new`.

use anyhow::{Context, Result};
use panel_file::Argument;
use panel_spec::Panel;
use std::{
    fs::File,
    io::Write,
    ops::Deref,
    path::{Path, PathBuf},
    process::ExitCode,
};

#[derive(clap::Args)]
pub struct PanelArgument {
    /// A model, such as v400dj1-ks5, or a panel file
    #[arg(value_parser = argument)]
    panel: Argument,
}

fn argument(name: &str) -> Result<Argument, String> {
    Argument::parse(name).inspect(|it| warn_of_slips(it))
}

impl PanelArgument {
    pub fn file(&self) -> Option<(&'static str, &Path)> {
        self.panel.file()
    }
}

pub fn warn_of_slips(panel: &Panel) {
    for slip in panel_file::slips(panel) {
        eprintln!("panelctl: warning: {slip}");
    }
}

impl Deref for PanelArgument {
    type Target = Panel;

    fn deref(&self) -> &Panel {
        &self.panel
    }
}

#[derive(clap::Args)]
pub struct New {
    /// The file to create [default: standard output]
    file: Option<PathBuf>,

    /// Start from this model's figures
    #[arg(long, value_name = "PANEL", value_parser = Argument::parse)]
    from: Option<Argument>,
}

impl New {
    pub fn run(self, out: &mut impl Write) -> Result<ExitCode> {
        let text = self.from.map_or(panel_file::TEMPLATE.into(), |it| {
            panel_file::export(&it).to_string()
        });
        match self.file {
            Some(path) => File::create_new(&path)
                .and_then(|mut file| file.write_all(text.as_bytes()))
                .with_context(|| format!("cannot create {}", path.display()))?,
            None => out.write_all(text.as_bytes())?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
