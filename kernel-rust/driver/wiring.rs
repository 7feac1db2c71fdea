// SPDX-License-Identifier: GPL-2.0

//! Holds the board to what the panel needs of it: a Vcc that can go off, and a safe transmitter.

use crate::{
    abstractions::{drm, of},
    attachment::{Attachment, Handover},
    properties::Node,
    spec::{
        sequencer::{Board, Vcc},
        wiring::{Connection, Picture, Switch, TRANSMITTER_CHECKED, VCC_ALWAYS_ON},
        DataMapping,
    },
};
use kernel::{device::Device, prelude::*};

const POWER_SUPPLY: &CStr = c"power-supply";

/// Fails unless Vcc can go off, or the tree admits that it cannot.
pub(crate) fn check_vcc(device: &Device, board: &mut Board) -> Result {
    let node = Node::of(device)?;
    if node.has(VCC_ALWAYS_ON) {
        board.vcc = Vcc::AlwaysOn;
    } else if let Err(why) = Switch::of(&of::Node::of(device)?, POWER_SUPPLY) {
        let way = VCC_ALWAYS_ON.to_str().unwrap_or_default();
        return Err(node.refuse(
            POWER_SUPPLY,
            format_args!("cannot go off: {why}; give the panel a switch of its own, or set {way}"),
        ));
    }
    Ok(())
}

/// Fits `board` to the transmitter of a panel on DRM. A probe that fails registers no panel, and so
/// keeps an unsafe one from starting.
pub(crate) fn connect(
    device: &Device,
    board: &mut Board,
    mapping: Option<DataMapping>,
) -> Result<Attachment> {
    let node = Node::of(device)?;
    let connection = Connection::of(&of::Node::of(device)?, drm::KERNEL);
    let name = connection.name();
    if let Some(why) = connection.refusal(mapping) {
        let way = TRANSMITTER_CHECKED.to_str().unwrap_or_default();
        return Err(node.refuse_whole(format_args!(
            "the transmitter {name} {why}; if yours has been measured or patched, set {way}"
        )));
    }
    if !connection.can_attach() {
        node.warn(
            c"tcon",
            format_args!("has the port, but {name} takes no bridge"),
        );
    }
    board.vcc = connection.vcc(&board.panel);
    let picture = connection.transmitter.map(|it| it.picture);
    Ok(Attachment::Drm(Handover {
        stops_video: picture == Some(Picture::Stopped) || node.has(c"innolux,handover-stops-video"),
        may_stop_video: picture == Some(Picture::MaybeStopped),
        restarts_video: picture == Some(Picture::Restarted)
            || node.has(c"innolux,handover-restarts-video"),
    }))
}
