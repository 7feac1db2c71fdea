<?xml version="1.0"?>
<!-- SPDX-License-Identifier: MIT OR GPL-2.0 -->
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    The common electrode's voltage. A panel has it if its board names the chip. Each method needs an
    administrator, and can fail with org.paneld.Error.PanelOff or org.paneld.Error.Transfer. A bank
    that is not in Banks is InvalidArgs.
  -->
  <interface name="org.paneld.Vcom1">
    <!-- Reads the live register. -->
    <method name="Get">
      <arg name="bank" type="s" direction="in"/>
      <arg name="code" type="q" direction="out"/>
    </method>

    <!--
      Writes the live register and reads it back. The next power cycle resets it. A code outside the
      chip's limits is InvalidArgs.
    -->
    <method name="Set">
      <arg name="bank" type="s" direction="in"/>
      <arg name="code" type="q" direction="in"/>
    </method>

    <!-- The chip's limits. Both ends are legal. -->
    <method name="GetLimits">
      <arg name="bank" type="s" direction="in"/>
      <arg name="min" type="q" direction="out"/>
      <arg name="max" type="q" direction="out"/>
    </method>

    <!--
      Burns the live code into the chip, unless it is the one that was stored last, and drops any
      kept code. With no burn left it fails with org.paneld.Error.BudgetSpent, and if the burn cannot
      be recorded first, with org.paneld.Error.Storage.
    -->
    <method name="Store">
      <arg name="bank" type="s" direction="in"/>
    </method>

    <!-- Keeps the live code on disk, and sets it at each power-on. Nothing is burnt. -->
    <method name="Keep">
      <arg name="bank" type="s" direction="in"/>
    </method>

    <!-- Drops the kept code. The live one stays until the next power cycle. -->
    <method name="Forget">
      <arg name="bank" type="s" direction="in"/>
    </method>

    <!-- The burns left for both banks together. It is 0 while the record of them is unreadable. -->
    <property name="StoresLeft" type="u" access="read"/>

    <!-- "2d", and on a 3D panel "3d". -->
    <property name="Banks" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
  </interface>
</node>
