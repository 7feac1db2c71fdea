# SPDX-License-Identifier: MIT OR GPL-2.0
# shellcheck shell=sh
# refresh_initramfs RELEASE... Some boards boot whichever was made last, so that is the newest's.
refresh_initramfs() {
	[ $# -gt 0 ] && [ -z "$DPKG_ROOT" ] && command -v update-initramfs >/dev/null || return 0
	last='' status=0
	for each in $(linux-version sort "$@"); do
		[ -e "/boot/initrd.img-$each" ] || continue
		last=$each
		update-initramfs -u -k "$each" || status=$?
	done
	newest=$(linux-version list | linux-version sort | tail -1)
	[ "${last:-$newest}" = "$newest" ] || update-initramfs -u || status=$?
	return $status
}
