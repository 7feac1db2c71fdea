<?xml version="1.0"?>
<!-- SPDX-License-Identifier: MIT OR GPL-2.0 -->
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    The common electrode's voltage. A panel has it if its board names the chip. Each method needs an
    administrator, and can fail with org.paneld.Error.PanelOff or org.paneld.Error.Transfer. A bank
    that is not in Banks is InvalidArgs. After a power-up, no call acts until paneld has read the
    chip's own codes, and none sees a code that a kept one is about to replace.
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
      The code that the chip's memory holds, the first code that paneld saw there, and the kept
      code. Each is -1 if there is none, or it is not known.
    -->
    <method name="GetCodes">
      <arg name="bank" type="s" direction="in"/>
      <arg name="stored" type="i" direction="out"/>
      <arg name="first" type="i" direction="out"/>
      <arg name="kept" type="i" direction="out"/>
    </method>

    <!--
      Burns the live code into the chip, unless the chip holds it already, and drops any kept code.
      With no burn left it fails with org.paneld.Error.BudgetSpent. It fails with
      org.paneld.Error.Storage unless Record is "agrees" and the burn can be recorded first. A
      failure has used no burn, unless it leaves Record at "burn-in-doubt".
    -->
    <method name="Store">
      <arg name="bank" type="s" direction="in"/>
    </method>

    <!-- As Store, and says whether it took a burn. If code is not the live one, it is InvalidArgs. -->
    <method name="StoreCode">
      <arg name="bank" type="s" direction="in"/>
      <arg name="code" type="q" direction="in"/>
      <arg name="burnt" type="b" direction="out"/>
    </method>

    <!--
      Keeps the live code on disk, and sets it at each power-on. Nothing is burnt. It fails with
      org.paneld.Error.Storage unless Record is "agrees" or "unchecked".
    -->
    <method name="Keep">
      <arg name="bank" type="s" direction="in"/>
    </method>

    <!-- Drops the kept code. The live one stays until the next power cycle. -->
    <method name="Forget">
      <arg name="bank" type="s" direction="in"/>
    </method>

    <!--
      Starts a fresh record with no kept codes, after the panel was replaced. burns is how many the
      panel has had already, which is 0 for a new one. The panel may be off.
    -->
    <method name="NewPanel">
      <arg name="burns" type="u" direction="in"/>
    </method>

    <!--
      The burns left for both banks together. It is 0 while Record is "contradicted" or
      "unreadable". A burn in doubt counts as made.
    -->
    <property name="StoresLeft" type="u" access="read"/>

    <!--
      How the record stands to the chip, as of the last power-up: "agrees", "unchecked",
      "burn-in-doubt", "contradicted" or "unreadable". Then a sentence that says what keeps a burn
      from being made and what to do, which is empty for "agrees".
    -->
    <property name="Record" type="(ss)" access="read"/>

    <!-- "2d", and on a 3D panel "3d". -->
    <property name="Banks" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
  </interface>
</node>
