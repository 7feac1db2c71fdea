// SPDX-License-Identifier: MIT OR GPL-2.0

//! The virtio GPIO device, as the virtio 1.2 specification defines it.

use super::{Line, Model, State, VirtualPanel};
use crate::vhost::{self, Request};
use std::io;

const FEATURE_IRQ: u64 = 1;
const REQUEST_QUEUE: usize = 0;

const GET_NAMES: u8 = 1;
const GET_DIRECTION: u8 = 2;
const SET_DIRECTION: u8 = 3;
const GET_VALUE: u8 = 4;
const SET_VALUE: u8 = 5;
const SET_IRQ_TYPE: u8 = 6;

const OK: u8 = 0;
const ERROR: u8 = 1;
const DIRECTION_OUT: u8 = 1;
const DIRECTION_IN: u8 = 2;
const IRQ_RISING: u8 = 1;
const IRQ_FALLING: u8 = 2;
const IRQ_INVALID: u8 = 0;
const IRQ_VALID: u8 = 1;

pub(super) struct Device(pub VirtualPanel);

impl vhost::Device for Device {
    const QUEUES: usize = 2;
    const FEATURES: u64 = FEATURE_IRQ;

    fn config(&self) -> Vec<u8> {
        let sizes = [Line::all().count(), names().len()];
        sizes
            .into_iter()
            .flat_map(|size| (size as u32).to_le_bytes())
            .collect()
    }

    fn receive(&self, queue: usize, request: Request) -> io::Result<()> {
        self.0.update(
            |State { model, controller }| match (queue, &request.bytes[..]) {
                (REQUEST_QUEUE, [GET_NAMES, ..]) => {
                    request.answer(&[&[OK], names().as_bytes()].concat())
                }
                (REQUEST_QUEUE, &[kind, 0, number, 0, value, 0, 0, 0]) => {
                    let port = controller.0.get_mut(usize::from(number));
                    let value = port.and_then(|port| port.serve(model, kind, value));
                    request.answer(&value.map_or([ERROR, 0], |value| [OK, value]))
                }
                (REQUEST_QUEUE, _) => request.answer(&[ERROR, 0]),
                (_, &[number, 0]) if usize::from(number) < controller.0.len() => {
                    controller.0[usize::from(number)].unmasked = Some(request);
                    Ok(())
                }
                _ => request.answer(&[IRQ_INVALID]),
            },
        )
    }
}

fn names() -> String {
    Line::all().flat_map(|line| [line.name(), "\0"]).collect()
}

/// The GPIO controller's registers.
pub(super) struct Controller(Vec<Port>);

impl Controller {
    pub(super) fn new(model: &Model) -> Self {
        let port = |line| {
            let is_status = matches!(line, Line::Pin(pin) if !pin.is_input());
            let left_high = !is_status && model.level(line);
            Port {
                line,
                output: left_high,
                value: left_high,
                edges: 0,
                seen: model.level(line),
                pending: false,
                unmasked: None,
            }
        };
        Self(Line::all().map(port).collect())
    }

    pub(super) fn raise_interrupts(&mut self, model: &Model) {
        for port in &mut self.0 {
            let level = model.level(port.line);
            let edge = if level { IRQ_RISING } else { IRQ_FALLING };
            port.pending |= level != port.seen && port.edges & edge != 0;
            port.seen = level;
            let status = match (port.edges, port.pending) {
                (0, _) => IRQ_INVALID,
                (_, true) => IRQ_VALID,
                (_, false) => continue,
            };
            if let Some(request) = port.unmasked.take() {
                port.pending = false;
                // This fails only when the guest has gone.
                let _ = request.answer(&[status]);
            }
        }
    }
}

struct Port {
    line: Line,
    output: bool,
    value: bool,
    /// The edges that interrupt.
    edges: u8,
    seen: bool,
    pending: bool,
    /// The buffer whose return is the interrupt.
    unmasked: Option<Request>,
}

impl Port {
    /// Returns the value to answer with, or `None` if the request fails.
    fn serve(&mut self, model: &mut Model, kind: u8, value: u8) -> Option<u8> {
        match kind {
            GET_DIRECTION => {
                return Some(if self.output {
                    DIRECTION_OUT
                } else {
                    DIRECTION_IN
                })
            }
            GET_VALUE => return Some(model.level(self.line).into()),
            // A line that is released keeps its state, as on a SoC.
            SET_DIRECTION if value == 0 => {}
            SET_DIRECTION => self.output = value == DIRECTION_OUT,
            SET_VALUE if model.accepts_write(self.line, value != 0) => self.value = value != 0,
            SET_IRQ_TYPE if value <= IRQ_RISING | IRQ_FALLING => {
                self.edges = value;
                self.pending = false;
            }
            _ => return None,
        }
        model.drive(self.line, self.output && self.value);
        Some(0)
    }
}
