# SPDX-License-Identifier: GPL-2.0
# make KDIR=/path/to/headers [ARCH=arm64 CROSS_COMPILE=... LLVM=1] [modules_install]

KDIR ?= /lib/modules/$(shell uname -r)/build

modules modules_install clean:
	@test -e $(KDIR)/include/config/auto.conf || { \
		echo "$(KDIR) has no headers of a configured kernel. Install them, or set KDIR." >&2; \
		exit 1; }
	$(MAKE) -C $(KDIR) M=$(CURDIR) $@

.PHONY: modules modules_install clean
