// SPDX-License-Identifier: MIT OR GPL-2.0

//! What limits the light: heat, the room, idleness and the schedule.

pub mod idle;
pub mod schedule;
pub mod sensors;
pub mod surroundings;
