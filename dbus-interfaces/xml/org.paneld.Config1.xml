<?xml version="1.0"?>
<!-- SPDX-License-Identifier: MIT OR GPL-2.0 -->
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node name="/org/paneld/Paneld1">
  <!-- The daemon's configuration, which is the same for all panels. -->
  <interface name="org.paneld.Config1">
    <!--
      Reads the file again, and returns once it is in force. It needs an administrator. If the file
      is bad, the call fails with a message that names the line, the old configuration stays, and
      each panel's Warnings say so until a reload works.
    -->
    <method name="Reload"/>
  </interface>
</node>
