# SPDX-License-Identifier: MIT OR GPL-2.0
# shellcheck shell=bash disable=SC2034
# What the host's scripts can use in the guest.

PANEL=/sys/devices/platform/panel
DRIVERS=/sys/bus/platform/drivers
JUDGE=/sys/kernel/tracing/instances/judge

# Repeats a command until it works, for up to two minutes, or for $PATIENCE seconds.
eventually() {
	local deadline=$((SECONDS + ${PATIENCE:-120}))
	until "$@" 2>/dev/null; do
		if ((SECONDS > deadline)); then
			echo "gave up waiting for: $*" >&2
			"$@" && return
			if has_systemd; then journalctl --no-pager --lines=30; else dmesg | tail -30; fi >&2
			return 1
		fi
		sleep 0.05
	done
}

has_systemd() {
	[ -e /run/systemd/system ]
}

# has_card [DISPLAY]: whether that display controller has probed, and a client can open it.
has_card() {
	local card=("/sys/devices/platform/${1:-display}"/drm/card*)
	# With nullglob there is no element, and reading one would end a script that has `set -u`.
	((${#card[@]})) && [ -e "/dev/dri/${card[0]##*/}" ]
}

# Succeeds if the command runs and fails. `! COMMAND` is no check, as `set -e` ignores its result.
fails() {
	local status=0
	"$@" || status=$?
	case $status in
	0 | 126 | 127)
		echo "should have run and failed: $*" >&2
		return 1
		;;
	esac
}

# put TEXT FILE: a write as one command, for `fails`.
put() {
	echo "$1" >"$2"
}

# holds FILE TEXT
holds() {
	[ "$(<"$1")" = "$2" ]
}

# prints TEXT COMMAND...
prints() {
	[ "$("${@:2}")" = "$1" ]
}

# The folder of the first panel's backlight.
backlight() {
	echo "/sys/class/backlight/$(<$PANEL/backlight_name)"
}

# bus VERB INTERFACE ARGUMENT...: busctl on the first panel, or on the one in $OBJECT.
bus() {
	busctl -- "$1" org.paneld.Paneld1 "/org/paneld/Paneld1/${OBJECT:-panel0}" "org.paneld.$2" "${@:3}"
}

# The number of the first panel's gated I2C adapter.
gate() {
	cat $PANEL/i2c_bus
}

# The numbers by which tracepoints know a panel's first GPIO, its PWM chip and its I2C adapter.
# Then the names that an older kernel may have for its PWM.
trace_numbers() {
	local platform=/sys/devices/platform line_pwm_run=4 gpio i2c pwm address
	case $1 in
	0) i2c=a003c00 pwm=pwm ;;
	1) i2c=a003800 pwm=pwm2 ;;
	esac
	gpio=$(($(<"$platform/$pwm/running_gpio") - line_pwm_run))
	address=$(<"$platform/$pwm/address")
	pwm=$(echo "$platform/$pwm"/pwm/pwmchip*)
	i2c=$(echo "$platform/$i2c".virtio_mmio/virtio*/i2c-*)
	echo "$gpio ${pwm##*pwmchip} ${i2c##*i2c-} $address"
}

# Prints tracepoints on the console from now on.
trace_to_console() {
	echo 8 >/proc/sys/kernel/printk
	echo 1 >/proc/sys/kernel/tracepoint_printk
}

# The value of one of the connector's DRM properties.
connector_property() {
	modetest -M virtual-display -c | awk -v name=" $1:\$" '$0 ~ name { found = 1 } found && $1 == "value:" { print $2; found = 0 }'
}

# Suspends every device and resumes at once, so that no wake-up can be missed.
suspend_briefly() {
	echo 0 >/sys/module/suspend/parameters/pm_test_delay
	echo platform >/sys/power/pm_test
	echo freeze >/sys/power/state
}

# Starts a fresh record of the timers that fire and the work that runs.
watch_timers() {
	mkdir -p /sys/kernel/tracing/instances/timers
	echo hrtimer_expire_entry timer_expire_entry workqueue_execute_start \
		>/sys/kernel/tracing/instances/timers/set_event
	: >/sys/kernel/tracing/instances/timers/trace
}

count_driver_timers() {
	grep -c panel_innolux_tv /sys/kernel/tracing/instances/timers/trace || true
}

# The kernel's stack of a blocked process. On 32-bit ARM, /proc shows only the reader's own, so this
# goes through the kernel's log and empties it. Warnings stay on the console.
stack_of() {
	if [ "$(uname -m)" = aarch64 ]; then
		cat "/proc/$1/stack"
		return
	fi
	dmesg --clear
	echo w >/proc/sysrq-trigger
	dmesg --notime --read-clear | awk -v pid=" pid: *$1 " '/^task:/ { is_it = $0 ~ pid } is_it'
}

# Ends modetest, and waits until it has given up the display.
stop_modetest() {
	pkill modetest || true
	eventually fails pgrep modetest >/dev/null
}

# as USER COMMAND...: with no session. `viewer` is in no group, and `technician` is in `video`.
as() {
	setpriv --reuid="$1" --regid="$1" --init-groups "${@:2}"
}

# on_console NUMBER COMMAND...: as `viewer`, logged in on that virtual terminal. 1 is the active one.
on_console() {
	systemd-run --quiet --wait --pipe --collect --uid=viewer --property=PAMName=console-session \
		--setenv=XDG_SEAT=seat0 --setenv=XDG_VTNR="$1" --setenv=XDG_SESSION_TYPE=tty \
		--setenv=XDG_SESSION_CLASS=user "${@:2}" </dev/null
}

# configure TEXT: restarts paneld with this configuration.
configure() {
	echo "$1" >/etc/paneld.toml
	systemctl reset-failed paneld
	systemctl restart paneld
}

# status_of UNIT FIELD: a figure from the status of the unit's main process, summed over its threads
# if it is a count of context switches.
status_of() {
	local process
	process=/proc/$(systemctl show --property=MainPID --value "$1")
	case $2 in
	*ctxt_switches) awk -v field="$2:" '$1 == field { sum += $2 } END { print sum }' "$process"/task/*/status ;;
	*) awk -v field="$2:" '$1 == field { print $2 }' "$process/status" ;;
	esac
}

# How often paneld wakes in this many seconds, once it has saved its state.
count_wakeups() {
	local before
	sleep 6
	before=$(status_of paneld voluntary_ctxt_switches)
	sleep "$1"
	echo $(($(status_of paneld voluntary_ctxt_switches) - before))
}
