# SPDX-License-Identifier: MIT OR GPL-2.0
panelctl completions fish | source
