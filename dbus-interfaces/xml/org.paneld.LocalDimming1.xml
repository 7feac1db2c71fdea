<?xml version="1.0"?>
<!-- SPDX-License-Identifier: MIT OR GPL-2.0 -->
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    The T-con's local dimming. A panel has it unless it lacks LD_EN or its board ties that low.
    Writing takes the permission to dim. Both values are kept while the panel is off, and saved.
  -->
  <interface name="org.paneld.LocalDimming1">
    <!--
      LD_EN. A lit panel goes dark for a moment; the write returns once the pin has moved. Where the
      board leaves LD_EN open it is always true, and false is NotSupported.
    -->
    <property name="Enabled" type="b" access="readwrite"/>

    <!--
      The demo on the right half of the screen. True is NotSupported on a panel that has none. A
      failed transfer is IOError.
    -->
    <property name="Demo" type="b" access="readwrite"/>
  </interface>
</node>
