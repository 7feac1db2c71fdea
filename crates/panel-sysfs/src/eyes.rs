// SPDX-License-Identifier: MIT OR GPL-2.0

//! The two pins of the 3D sync.

use crate::attribute::{Access, Attribute};
use std::{io, path::Path};

pub struct Eyes {
    eye: Attribute,
    glasses: Option<Attribute>,
}

impl Eyes {
    pub(crate) fn open(panel: &Path, access: Access) -> io::Result<Self> {
        Ok(Self {
            eye: Attribute::open(panel, "eye", access)?,
            glasses: Attribute::optional(panel, "glasses", Access::Read)?,
        })
    }

    /// Drives L/R_I.
    pub fn set(&self, left: bool) -> io::Result<()> {
        self.eye.write(if left { "left" } else { "right" })
    }

    /// Whether L/R_O opens the left glass, if it is wired and can be read.
    pub fn glasses(&self) -> io::Result<Option<bool>> {
        let is_left =
            |text: &str| Some(["left", "right"].contains(&text).then_some(text == "left"));
        self.glasses
            .as_ref()
            .map_or(Ok(None), |it| it.read_as(is_left))
    }
}
