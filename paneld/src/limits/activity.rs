// SPDX-License-Identifier: MIT OR GPL-2.0

//! Tells input that a person causes from what a sensor reports by itself.

use evdev::{AbsoluteAxisCode as Abs, Device, EventType, PropType, RelativeAxisCode as Rel};

/// The kinds of event from `device` that end idleness.
pub(crate) fn signs_of_life(device: &Device) -> Vec<EventType> {
    if device.properties().contains(PropType::ACCELEROMETER) {
        return Vec::new();
    }
    let relative = device.supported_relative_axes().into_iter();
    let absolute = device.supported_absolute_axes().into_iter();
    by_axes(
        device.supported_events().contains(EventType::KEY),
        &Vec::from_iter(relative.flat_map(|axes| axes.iter())),
        &Vec::from_iter(absolute.flat_map(|axes| axes.iter())),
    )
}

/// Few drivers mark their device as an accelerometer, but each has a third axis, and sensors of
/// light or distance have no position. Switches, such as a headphone jack's, never count.
fn by_axes(has_keys: bool, relative: &[Rel], absolute: &[Abs]) -> Vec<EventType> {
    let turns = [
        Rel::REL_X,
        Rel::REL_Y,
        Rel::REL_WHEEL,
        Rel::REL_HWHEEL,
        Rel::REL_DIAL,
    ];
    let moves = turns.iter().any(|it| relative.contains(it)) && !relative.contains(&Rel::REL_Z);
    let has = |axis| absolute.contains(&axis);
    let points = has(Abs::ABS_MT_POSITION_X)
        || ((has(Abs::ABS_X) || has(Abs::ABS_WHEEL)) && !has(Abs::ABS_Z));
    let kinds = [
        (EventType::KEY, has_keys),
        (EventType::RELATIVE, moves),
        (EventType::ABSOLUTE, points),
    ];
    kinds.into_iter().filter(|it| it.1).map(|it| it.0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sensors_show_no_life_and_what_people_touch_does() {
        use EventType as Kind;
        let three = [Abs::ABS_X, Abs::ABS_Y, Abs::ABS_Z];
        let touches = [Abs::ABS_MT_POSITION_X, Abs::ABS_MT_POSITION_Y];
        let [x, y, z] = [Rel::REL_X, Rel::REL_Y, Rel::REL_Z];
        for (device, keys, relative, absolute, signs) in [
            ("an accelerometer", false, &[][..], &three[..], &[][..]),
            ("one that feels taps", true, &[], &three, &[Kind::KEY]),
            ("one that reports changes", false, &[x, y, z], &[], &[]),
            ("a gyroscope", false, &[], &[Abs::ABS_RX, Abs::ABS_RZ], &[]),
            (
                "a light sensor",
                false,
                &[Rel::REL_MISC],
                &[Abs::ABS_MISC],
                &[],
            ),
            ("a mouse", true, &[x, y], &[], &[Kind::KEY, Kind::RELATIVE]),
            ("a knob", false, &[x], &[], &[Kind::RELATIVE]),
            ("a touchscreen", false, &[], &touches, &[Kind::ABSOLUTE]),
            (
                "a tablet",
                true,
                &[],
                &three[..2],
                &[Kind::KEY, Kind::ABSOLUTE],
            ),
        ] {
            assert_eq!(by_axes(keys, relative, absolute), signs, "{device}");
        }
    }
}
