<?xml version="1.0"?>
<!-- SPDX-License-Identifier: MIT OR GPL-2.0 -->
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- How a sign is doing. Anyone may read it. Times are seconds since 1970. -->
  <interface name="org.paneld.Health1">
    <!-- In degrees Celsius. It is NaN unless TemperatureSensor is "ok". -->
    <property name="Temperature" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!-- "ok", "failed", or "none" if the configuration has no [thermal] table. -->
    <property name="TemperatureSensor" type="s" access="read"/>

    <!-- The light in the room, without passing shadows. It is NaN unless LightSensor is "ok". -->
    <property name="Lux" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!-- "ok", "failed", or "none" if the configuration has no [ambient] table. -->
    <property name="LightSensor" type="s" access="read"/>

    <!-- How often Vcc has come on since the driver was bound, which is normally since the boot. -->
    <property name="PowerUps" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!-- How many power-ups have ended in a fault in that time. Each retry that fails counts. -->
    <property name="FaultCount" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!-- The cause and the time of the last fault, even if it has passed; or "none" and 0. -->
    <property name="LastFault" type="(sx)" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!-- "on" or "off"; "clock-unset" while the clock has not been set; "none" without a schedule. -->
    <property name="Schedule" type="s" access="read"/>

    <!-- When the schedule next switches the light or changes its cap, or 0 if it never does. -->
    <property name="NextEdge" type="x" access="read"/>

    <!-- A sentence for each thing that needs attention, such as a sensor that cannot be read. -->
    <property name="Warnings" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
  </interface>
</node>
