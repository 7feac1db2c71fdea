// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reading the kernel's trace and console.

use panel_judge::ftrace::{self, ErrorKind, Wiring};
use panel_judge::{Channel, Event, Waveform};
use panel_spec::Pin;
use std::time::Duration;

const TRACE: &str = "\
# tracer: nop
#
# entries-in-buffer/entries-written: 16/16   #P:2
    kworker/u8:1-45      [000] .....     1.000001: regulator_enable: name=panel-vcc
    kworker/u8:1-45      [000] .....     1.000002: regulator_enable_complete: name=panel-vcc
    kworker/u8:1-45      [000] .....     1.000003: regulator_enable_complete: name=panel-vcc2
  a: b-2 [1.0] c-46      [001] d..1.     1.000004: gpio_value: 512 set 1
           <...>-46      (     46) [001] .....     1.000005: gpio_value: 514 get 0
            bash-7       [001]     1.000006: gpio_value: 515 set 1
            bash-7       [001] .....     1.000007: gpio_value: 514 get -5
            bash-7       [001] .....     1.000008: gpio_value: 514 set 1
            bash-7       [001] .....     1.000009: gpio_value: 513 get 1
            bash-7       [001] .....     1.000010: gpio_value: 600 set 1
            bash-7       [001] .....     1.000011: tracing_mark_write: gpio_value: 513 set 1
            bash-7       [001] .....     1.000012: i2c_write: i2c-3 #0 a=061 f=0000 l=1 [01]
            bash-7       [001] .....     1.000013: i2c_read: i2c-3 #1 a=061 f=0001 l=1
            bash-7       [001] .....     1.000014: i2c_read: i2c-3 #0 a=061 f=0001 l=1
            bash-7       [001] .....     1.000015: i2c_write: i2c-4 #0 a=061 f=0000 l=0 []
            bash-7       [001] .....     1.000016: regulator_disable_complete: name=panel-vbl
";

#[test]
fn reads_the_trace_file() {
    let events = [
        (1_000_002, Event::Vcc(true)),
        (1_000_004, Event::Video(true)),
        (1_000_005, Event::Pin(Pin::Lock, false)),
        (1_000_006, Event::Pin(Pin::LocalDimming, true)),
        (1_000_012, Event::I2c),
        (1_000_014, Event::I2c),
        (1_000_016, Event::Vbl(false)),
    ];
    check(TRACE, Ok(&events));
}

#[test]
fn reads_the_console() {
    let console = "\
[  OK  ] Stopped paneld.service.\r
[    0.000000] Kernel command line: tp_printk trace_event=gpio:gpio_value\r
[   12.345678] gpio_value: 513 set 0\r
root@tv:~# [   12.445678] gpio_value: 512 set 0\r
[12345.000000][   T45] regulator_disable_complete: name=panel-vcc\r";
    let events = [
        (12_345_678, Event::Light(false)),
        (12_445_678, Event::Video(false)),
        (12_345_000_000, Event::Vcc(false)),
    ];
    check(console, Ok(&events));
}

#[test]
fn reads_the_pwm_as_the_wire_shows_it() {
    let console = "\
[ 0.000001] pwm_apply: pwmchip0.1: period=100 duty_cycle=30 polarity=0 enabled=1 err=0
[ 0.000002] pwm_apply: pwmchip0.1: period=100 duty_cycle=30 polarity=1 enabled=1 err=0
[ 0.000003] pwm_apply: pwmchip0.1: period=100 duty_cycle=40 polarity=0 enabled=1 err=-5
[ 0.000004] pwm_apply: pwmchip1.0: period=100 duty_cycle=40 polarity=0 enabled=1 err=0
[ 0.000005] pwm_apply: pwmchip0.1: period=100 duty_cycle=30 polarity=0 enabled=0 err=0";
    let period_ns = 100;
    let pwm = |high_ns| Event::Pwm(Some(Waveform { period_ns, high_ns }));
    let events = [(1, pwm(30)), (2, pwm(70)), (5, Event::Pwm(None))];
    check(console, Ok(&events));
}

#[test]
fn a_failure_cancels_only_the_same_tasks_last_write() {
    let trace = "\
a-1 [000] ..... 0.000001: gpio_value: 512 set 1
a-1 [000] ..... 0.000002: gpio_value: 513 set 1
b-2 [001] ..... 0.000003: gpio_value: 515 set 1
a-1 [000] d.... 0.000004: gpio_failed: (f+0x10/0x20 [panel] <- gpiod_set_value_cansleep) ret=-22
a-1 [000] d.... 0.000005: gpio_failed: (f+0x10/0x20 <- gpiod_set_value_cansleep) ret=-22
b-2 [001] d.... 0.000006: gpio_failed: (f+0x10/0x20 <- gpiod_set_value_cansleep) ret=0
b-2 [001] ..... 0.000007: gpio_value: 600 set 1
b-2 [001] d.... 0.000008: gpio_failed: (f+0x10/0x20 <- gpiod_set_value_cansleep) ret=-22
[ 0.000009] gpio_value: 513 set 1
[ 0.000010] gpio_failed: (f+0x10/0x20 <- gpiod_set_value_cansleep) ret=-5";
    let events = [
        (1, Event::Video(true)),
        (3, Event::Pin(Pin::LocalDimming, true)),
    ];
    check(trace, Ok(&events));
}

#[test]
fn refuses_an_incomplete_trace() {
    for line in [
        "CPU:1 [LOST 12 EVENTS]",
        "CPU:1 [LOST EVENTS]",
        "# entries-in-buffer/entries-written: 9/10   #P:2",
        "** 3 printk messages dropped **",
    ] {
        check(&format!("#\n{line}"), Err((2, ErrorKind::LostEvents)));
    }
}

#[test]
fn refuses_a_malformed_event() {
    for line in [
        "[ 1.000000] gpio_value:",
        "[ 1.000000] gpio_value: 512 set",
        "[ 1.000000] gpio_value: 512 put 1",
        "[ 1.000000] gpio_failed: (f <- g) ret=0xffffffea",
        "[ 1.000000] regulator_enable_complete: panel-vcc",
        "[ 1.000000] pwm_apply: pwmchip0.1: period=100 duty_cycle=30",
        "[ 1.000000] i2c_write: i2c-3 #x a=061 f=0000 l=1 [01]",
        "[ 1.00x000] gpio_value: 512 set 1",
        "a-1 [000] ..... 123456: gpio_value: 512 set 1",
    ] {
        check(&format!("#\n{line}"), Err((2, ErrorKind::Malformed)));
    }
}

#[test]
fn damaged_text_does_not_panic() {
    let mut rng = fastrand::Rng::with_seed(0);
    let noise: Vec<_> = "[]()-:. 9#é\n".chars().collect();
    for _ in 0..2000 {
        let mut text: Vec<_> = TRACE.chars().collect();
        for _ in 0..10 {
            let at = rng.usize(..text.len());
            text[at] = noise[rng.usize(..noise.len())];
        }
        if let Err(error) = ftrace::parse(&String::from_iter(text), &wiring()) {
            let place = format!("line {}: ", error.line);
            assert!(error.to_string().starts_with(&place));
        }
    }
}

/// Asserts the events and their times in microseconds, or the error and its line.
#[track_caller]
fn check(text: &str, expected: Result<&[(u64, Event)], (usize, ErrorKind)>) {
    let timed = |&(us, event)| (Duration::from_micros(us), event);
    let expected = expected.map(|events| events.iter().map(timed).collect());
    let found = ftrace::parse(text, &wiring()).map_err(|error| (error.line, error.kind));
    assert_eq!(found, expected, "{text}");
}

fn wiring() -> Wiring {
    Wiring {
        gpios: vec![
            (512, Channel::Video),
            (513, Channel::Light),
            (514, Channel::Pin(Pin::Lock)),
            (515, Channel::Pin(Pin::LocalDimming)),
        ],
        vcc: "panel-vcc".to_owned(),
        vbl: "panel-vbl".to_owned(),
        pwm: Some((0, 1)),
        i2c_adapter: Some(3),
        ..Wiring::default()
    }
}
