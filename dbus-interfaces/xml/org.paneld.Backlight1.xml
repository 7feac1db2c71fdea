<?xml version="1.0"?>
<!-- SPDX-License-Identifier: MIT OR GPL-2.0 -->
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    A panel's backlight. Brightness is perceived percent, from 0, the dimmest lit level, to 100.
    Anyone may read it. Each change needs the polkit action org.paneld.dim, unless it says otherwise.

    The errors are org.freedesktop.DBus.Error.InvalidArgs, AccessDenied,
    InteractiveAuthorizationRequired, LimitsExceeded, NotSupported and IOError. A call that fails
    changes nothing.
  -->
  <interface name="org.paneld.Backlight1">
    <!--
      Fades from the present level to target in ms, which is at most an hour. It returns after the
      first write, or after 100 ms. If a later write fails, Brightness stays where the fade was.
    -->
    <method name="Fade">
      <arg name="target" type="d" direction="in"/>
      <arg name="ms" type="u" direction="in"/>
    </method>

    <!--
      Moves the light by delta, from -100 to 100, and stops at 0 or 100. It starts from where a fade has
      got to. A step down starts from any cap, unless the light is off or dimmed for idleness.
    -->
    <method name="Step">
      <arg name="delta" type="d" direction="in"/>
    </method>

    <!-- As Step, with a fade. Steps that fade for up to 500 ms still add up. -->
    <method name="FadeBy">
      <arg name="delta" type="d" direction="in"/>
      <arg name="ms" type="u" direction="in"/>
    </method>

    <!-- While it is paused, the room's light has no effect. A restart of the daemon ends the pause. -->
    <method name="PauseAmbient">
      <arg name="paused" type="b" direction="in"/>
    </method>

    <!-- Sets Hours to 0, after a panel has been replaced. It needs org.paneld.service. -->
    <method name="ResetHours"/>

    <!--
      What was asked for, here or through sysfs. During a fade it is the target. Neither a cap nor
      ambient dimming changes it. Writing it does not fade, and works while the panel is off.
    -->
    <property name="Brightness" type="d" access="readwrite"/>

    <!--
      Whether the light is on whenever the panel is. The schedule, idleness and heat switch it too.
      Writing true ends idleness and standby, and fails with NotSupported while it is too hot.
    -->
    <property name="Enabled" type="b" access="readwrite"/>

    <!--
      The duty on the wire in percent, and 0 while dark. For a board's own backlight, it is the share
      of max_brightness. During a fade it is announced 10 times a second.
    -->
    <property name="Duty" type="d" access="read"/>

    <!-- The thermal cap on the brightness, or 100. -->
    <property name="Limit" type="d" access="read"/>

    <!--
      Why the light is not what was asked for: any of heat, ambient, idle, 3d, schedule, standby and
      local-dimming.
    -->
    <property name="Reasons" type="as" access="read"/>

    <!-- Whether PauseAmbient is in force. -->
    <property name="AmbientPaused" type="b" access="read"/>

    <!-- How long the backlight has been lit in the last 24 hours. -->
    <property name="HoursLastDay" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!-- How long the backlight has been lit. -->
    <property name="Hours" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!-- The rated hours until half brightness, or 0 for a board's own backlight. -->
    <property name="LifeHours" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
  </interface>
</node>
