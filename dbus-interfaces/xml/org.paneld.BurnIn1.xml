<?xml version="1.0"?>
<!-- SPDX-License-Identifier: MIT OR GPL-2.0 -->
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    The T-con's burn-in mode. A panel has it if its board wires TST_AGE. Each method needs an
    administrator.
  -->
  <interface name="org.paneld.BurnIn1">
    <!--
      Starts it, for 1 to 86400 seconds from now. The driver ends it then, or when video ends, with
      or without paneld. With no video it fails with org.paneld.Error.PanelOff.
    -->
    <method name="Start">
      <arg name="seconds" type="u" direction="in"/>
    </method>

    <!-- Ends it now. -->
    <method name="Stop"/>

    <!-- Whether TST_AGE is high. -->
    <property name="Active" type="b" access="read"/>
  </interface>
</node>
