<?xml version="1.0"?>
<!-- SPDX-License-Identifier: MIT OR GPL-2.0 -->
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node name="/org/paneld/Paneld1">
  <!--
    Holds idleness off for all panels, as a player does during a film. The schedule and the thermal
    limits still apply.
  -->
  <interface name="org.paneld.Idle1">
    <!--
      Ends any idleness, and holds it off until the caller's connection ends or calls Release. A
      second call replaces the first. A restart of the daemon ends it, so call it again when the
      name org.paneld.Paneld1 gets a new owner.

      why is one line of up to 200 bytes. It needs org.paneld.dim. The 33rd connection gets
      LimitsExceeded.
    -->
    <method name="Inhibit">
      <arg name="why" type="s" direction="in"/>
    </method>

    <!-- Ends the caller's inhibitor, if it has one. The idle time counts afresh from the last. -->
    <method name="Release"/>

    <!-- The reason that each inhibitor gave. -->
    <property name="Inhibitors" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
  </interface>
</node>
