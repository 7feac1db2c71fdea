// SPDX-License-Identifier: GPL-2.0

// This stands in for the abstractions' own bindings. They are all in `kernel::bindings` here.
