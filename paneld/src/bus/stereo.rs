// SPDX-License-Identifier: MIT OR GPL-2.0

//! `org.paneld.Stereo1`.

use super::write_property;
use crate::{access::Action, call_error::Result, panel::Panel, tcon::stereo::Stereo};
use std::sync::{atomic::Ordering::Relaxed, Arc};
use zbus::{interface, message::Header, object_server::Interface, zvariant::Value};

pub(super) struct Stereo1(pub Arc<Panel>, pub Arc<Stereo>);

#[interface(name = "org.paneld.Stereo1")]
impl Stereo1 {
    async fn set_left_frame(&self, sequence: u64, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.0.shared.access.check(Some(&call), Action::Dim).await?;
        self.1.eyes.left_is_odd.store(sequence % 2 == 1, Relaxed);
        self.0.wake();
        Ok(())
    }

    #[zbus(property)]
    fn active(&self) -> bool {
        self.1.is_active()
    }

    #[zbus(property)]
    fn swap_eyes(&self) -> bool {
        self.1.eyes.swapped.load(Relaxed)
    }

    #[zbus(property)]
    async fn set_swap_eyes(
        &self,
        value: Value<'_>,
        #[zbus(header)] call: Option<Header<'_>>,
    ) -> zbus::Result<()> {
        let property = (Self::name(), "SwapEyes");
        write_property(&self.0, property, call.as_ref(), value, async |swap| {
            self.1.eyes.swapped.store(swap, Relaxed);
            Ok(())
        })
        .await
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn frames(&self) -> u64 {
        self.1.counters.frames.load(Relaxed)
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn late_edges(&self) -> u64 {
        self.1.counters.late.load(Relaxed)
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn missed_frames(&self) -> u64 {
        self.1.counters.missed.load(Relaxed)
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn glasses_errors(&self) -> u64 {
        self.1.counters.glasses_errors.load(Relaxed)
    }
}
