<?xml version="1.0"?>
<!-- SPDX-License-Identifier: MIT OR GPL-2.0 -->
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- A panel, as its driver sees it. Anyone may read it. -->
  <interface name="org.paneld.Panel1">
    <!--
      Ends the wait after a fault, so that the driver tries again now. With no wait, it does nothing.
      On request lines it fails with NotSupported, and says why, if no try can follow. It needs
      org.paneld.service.
    -->
    <method name="Retry"/>

    <!-- The model, in lower case. -->
    <property name="Model" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>

    <!-- The panel's folder in sysfs. It is empty for a simulated panel. -->
    <property name="Device" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>

    <!--
      The modes that the board can drive. Each is the clock in kHz; hdisplay, hsync_start, hsync_end
      and htotal; the same four for lines; the lanes in use; whether it is 3D; and whether it is
      preferred.
    -->
    <property name="Modes" type="a(uqqqqqqqqybb)" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>

    <!-- The mode in use. It is all zeroes while off, and on a bare panel, which is not told it. -->
    <property name="CurrentMode" type="(uqqqqqqqqybb)" access="read"/>

    <!-- "off", "starting", "on", "stopping" or "fault". -->
    <property name="State" type="s" access="read"/>

    <!--
      "none", or the cause of the last fault, as in the driver's "fault" attribute. The cause stays
      until a retry has worked.
    -->
    <property name="Fault" type="s" access="read"/>

    <!-- How long the wait after a fault still lasts, or 0 if there is none. -->
    <property name="RetrySeconds" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!--
      In standby Vcc is off, and the connector is reported as disconnected. A write returns at once,
      and State then follows. Writing false also switches the light on. A write holds until the
      schedule's next edge, and needs org.paneld.dim.
    -->
    <property name="Standby" type="b" access="readwrite"/>

    <!-- Standby cannot switch Vcc off: it is always on, or the panel is on request lines. -->
    <property name="StandbyKeepsVcc" type="b" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>

    <!-- The rules that the board cannot keep, as in the driver's "unkept_rules" attribute. -->
    <property name="UnkeptRules" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>

    <!-- "down", "absent", "unlocked", "locked", or "unknown" where LOCKN is not wired. -->
    <property name="Link" type="s" access="read"/>
  </interface>
</node>
