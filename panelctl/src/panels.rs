// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel on the command line, and `panelctl new`.

use anyhow::{Context, Result};
use panel_spec::Panel;
use std::{fs::File, io::Write, ops::Deref, path::PathBuf, process::ExitCode};

#[derive(clap::Args)]
pub struct PanelArgument {
    /// A model, such as v400dj1-ks5, or a panel file
    #[arg(value_parser = argument)]
    panel: Box<Panel>,
}

fn argument(name: &str) -> Result<Box<Panel>, String> {
    panel_file::argument(name).inspect(|it| warn_of_slips(it))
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
    #[arg(long, value_name = "PANEL", value_parser = panel_file::argument)]
    from: Option<Box<Panel>>,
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
