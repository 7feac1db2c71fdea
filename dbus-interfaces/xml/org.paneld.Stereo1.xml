<?xml version="1.0"?>
<!-- SPDX-License-Identifier: MIT OR GPL-2.0 -->
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    The left/right sync of a 3D mode. A panel has it if its board wires 2D/3D and L/R_I. Changes take
    the permission to dim, and are saved. The counters run from when paneld found the panel.
  -->
  <interface name="org.paneld.Stereo1">
    <!--
      Says that the frame with this vblank sequence number is the left eye's, as is every second one
      before and after. The number is the one in a page flip's event. Until a player says otherwise,
      even frames are left.
    -->
    <method name="SetLeftFrame">
      <arg name="sequence" type="t" direction="in"/>
    </method>

    <!-- Whether a 3D mode is set, and paneld is driving L/R_I. -->
    <property name="Active" type="b" access="read"/>

    <!-- Inverts L/R_I. -->
    <property name="SwapEyes" type="b" access="readwrite"/>

    <!-- Frames that got an edge. -->
    <property name="Frames" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!-- Edges that came after the vertical blanking. -->
    <property name="LateEdges" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!-- Frames that got no edge. -->
    <property name="MissedFrames" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!-- Times that L/R_O showed the wrong eye. Where it is wired, one frame in 15 is checked. -->
    <property name="GlassesErrors" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
  </interface>
</node>
