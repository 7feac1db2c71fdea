// SPDX-License-Identifier: MIT OR GPL-2.0

//! The 3D sync. Edges are matched with frames by the guest kernel's own tracepoints.

use crate::support::*;

const TRACE: &str = "/sys/kernel/tracing/instances/eyes";

/// Stops the daemon for at least 60 frames, and waits until it makes edges again.
const STOP: &str = "pkill -STOP paneld
    eventually prints T eval 'ps -L -C paneld -o state= | sort -u'; sleep 0.3; pkill -CONT paneld
    edges=$(grep -c gpio_value trace); eventually eval '(($(grep -c gpio_value trace) > edges + 2))'";

#[test]
fn the_eye_follows_the_vblank_sequence_whatever_the_daemon_goes_through() -> Result<()> {
    let panel = &VA00DK1_QS1;
    let tv = &mut Tv::boot(Board::new(panel))?;
    let eye = tv.sh("read -r first _ < <(trace_numbers 0); echo $((first + 8))")?;
    tv.sh(&format!(
        "mkdir {TRACE}; cd {TRACE}; echo 0 >tracing_on; echo 'gpio == {eye}' >events/gpio/gpio_value/filter
         echo gpio_value drm_vblank_event >set_event; panelctl brightness 0"
    ))?;
    light(tv, preferred(panel))?;
    assert_eq!(
        tv.sh("bus get-property Stereo1 Active Frames")?,
        "b false\nt 0"
    );

    light(tv, mode(panel, "3840x1080@200"))?;
    assert!(is_high(tv, Pin::Stereo) && power_ups(tv) == 1);
    assert_eq!(left_parity(tv)?, 0);
    assert_eq!(tv.trace()?.duties().pop(), Some(100.0));
    assert_contains(
        &tv.sh("ps -L -p $(pgrep -x paneld) -o comm=,cls=,rtprio= | xargs")?,
        "stereo-sync FF 40",
    );

    tv.sh("bus call Stereo1 SetLeftFrame t 4294967299")?;
    assert_eq!(left_parity(tv)?, 1);

    // A count of edges would come back swapped from any odd number of missed frames. The pin cannot
    // show one: the eye is then the same as before the stop, so the next edge comes a frame later.
    let odd_stop = (0..50).any(|_| {
        let before = counter(tv, "MissedFrames").unwrap();
        let edges = record(tv, STOP).unwrap();
        let missed = counter(tv, "MissedFrames").unwrap() - before;
        let gaps = edges
            .windows(2)
            .map(|pair| pair[1].0.saturating_sub(pair[0].0));
        let longest = gaps.max().unwrap();
        assert!(
            longest > 50 && missed > 50 && missed + 3 >= longest,
            "{missed} of {longest}"
        );
        missed % 2 == 1
    });
    assert!(odd_stop);
    assert_eq!(left_parity(tv)?, 1);

    tv.sh("systemctl restart paneld")?;
    assert_eq!(left_parity(tv)?, 1);
    assert_refused(
        tv,
        "as viewer panelctl stereo --swap-eyes on",
        "AccessDenied",
    );
    tv.sh("bus set-property Stereo1 SwapEyes b true")?;
    assert_eq!(left_parity(tv)?, 0);

    assert_contains(&run_example(tv, "t-con.md", 1)?, "on; ");
    assert_eq!(counter(tv, "GlassesErrors")?, 0);
    tv.panel().inject(|faults| faults.glasses_stick = true);
    tv.sh("eventually fails prints 't 0' bus get-property Stereo1 GlassesErrors")?;

    // The example player shows each eye its own colour, in the frames that it has named.
    tv.sh("bus set-property Stereo1 SwapEyes b false")?;
    tv.display().drop_master()?;
    let said = tv.sh(
        "stereo-player /dev/dri/card0 &>/run/said & eventually grep -q flips /run/said; head -1 /run/said",
    )?;
    let first_left: u64 = said.split(' ').nth(1).unwrap().parse()?;
    assert_eq!(left_parity(tv)?, first_left % 2);
    let mut colours = (0..40).map(|_| tv.frame().unwrap().unwrap().subpixels[..3].to_vec());
    assert!(colours.any(|it| it == [255, 0, 0]) && colours.any(|it| it == [0, 0, 255]));
    tv.sh("pkill stereo-player; eventually fails pgrep stereo-player >/dev/null")?;
    tv.display().close()?;
    light(tv, mode(panel, "3840x1080@200"))?;

    // The daemon opens the card while it has no master, and a compositor must still get it.
    tv.display().drop_master()?;
    tv.sh("systemctl restart paneld; eventually prints 'b true' bus get-property Stereo1 Active")?;
    assert_eq!(tv.sh("awk '$1 == \"paneld\" || $1 == \"stereo-sync\" { print $4 }' /sys/kernel/debug/dri/0/clients")?, "n");
    tv.sh("sleep infinity | modetest -M virtual-display -s LVDS-1:#0 >/dev/null &")?;
    tv.sh("eventually prints 'b false' bus get-property Stereo1 Active; eventually holds $PANEL/state on")?;

    assert!(!is_high(tv, Pin::Stereo) && !is_high(tv, Pin::EyeIn));
    assert_eq!(tv.trace()?.duties().pop(), Some(2.0));
    tv.sh("echo left >$PANEL/eye")?;
    assert!(!is_high(tv, Pin::EyeIn));
    assert_unharmed(tv, &[Rule::ModeChangeDark, Rule::OptionDuringVideo]);
    Ok(())
}

/// Whether the left eye has the even frames or the odd ones.
///
/// Emulation can make an edge a frame late, so this goes by the majority.
fn left_parity(tv: &mut Tv) -> Result<u64> {
    tv.sh("eventually prints 'b true' bus get-property Stereo1 Active")?;
    for _ in 0..20 {
        let frames = record(tv, "sleep 1")?;
        let odd = frames
            .iter()
            .filter(|(frame, left)| (frame % 2 == 1) == *left)
            .count();
        if frames.len() >= 20 && odd.min(frames.len() - odd) * 4 < frames.len() {
            return Ok((odd * 2 > frames.len()).into());
        }
    }
    anyhow::bail!("the edges follow neither parity")
}

/// Each edge during `script`: the frame that it is for, and whether it rose.
fn record(tv: &mut Tv, script: &str) -> Result<Vec<(u64, bool)>> {
    let text = tv.sh(&format!(
        "cd {TRACE}; : >trace; echo 1 >tracing_on; sleep 0.2; {script}; sleep 0.2; echo 0 >tracing_on; cat trace"
    ))?;
    let (mut vblanks, mut edges) = (Vec::new(), Vec::new());
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let (head, _) = line.split_once(": ").unwrap();
        let time: f64 = head.rsplit(' ').next().unwrap().parse()?;
        match line.split_once("seq=") {
            Some((_, rest)) => {
                vblanks.push((time, rest.split(',').next().unwrap().parse::<u64>()?))
            }
            None => edges.push((time, line.ends_with("set 1"))),
        }
    }
    // An interrupt is never early, so the earliest of them gives the phase.
    const PERIOD: f64 = 1.0 / 200.0;
    let origin = vblanks
        .iter()
        .map(|(time, frame)| time - *frame as f64 * PERIOD)
        .fold(f64::MAX, f64::min);
    let frame_at = |time: f64| ((time - origin) / PERIOD + 0.2) as u64;
    Ok(edges
        .into_iter()
        .map(|(time, left)| (frame_at(time), left))
        .collect())
}

fn counter(tv: &mut Tv, name: &str) -> Result<u64> {
    Ok(tv.sh(&format!("bus get-property Stereo1 {name}"))?[2..].parse()?)
}
