# SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note
#
# The description of each variable ends with "Default VALUE.", "Required." or "Read-only.".
# selftests/netlink holds that, and the rest of this file, against the headers and the kernel.

name: fieldbus
protocol: genetlink-legacy
uapi-header: linux/fieldbus_netlink.h
doc: >-
  Management of IEC 61158 data-link entities: DLM-Get, DLM-Set, DLM-Action and DLM-Event. A link is
  one entity, and also a network device. Anyone may read its state. Changing it takes CAP_NET_ADMIN
  in the initial user namespace. Every variable that can be set can be set while the link is up. A
  refused request changes nothing, and its extended ack says why. The errno is ERANGE for a value
  outside its range, EROFS for a read-only variable, and EINVAL for one that is unknown or conflicts
  with another.

definitions:
  -
    name: unset
    type: const
    value: 0xffffffff
    doc: As owner or group, nobody. As a CPU, any.
  -
    name: protocol
    type: enum
    enum-name: fieldbus-protocol-id
    name-prefix: fieldbus-
    doc: The type number in IEC 61158. Only P-NET has a module.
    entries:
      -
        name: h1
        value: 1
        doc: Type 1, FOUNDATION Fieldbus H1.
      -
        name: pnet
        value: 4
        doc: Type 4, P-NET.
      -
        name: epa
        value: 14
        doc: Type 14, EPA.
      -
        name: vnet
        value: 17
        doc: Type 17, Vnet/IP.
  -
    name: action
    type: enum
    value-start: 1
    doc: DLM-Action.
    entries:
      -
        name: clear-counters
        doc: Zeroes the counters of the protocol and the port, and the typical and worst times.
      -
        name: restart
        doc: >-
          Joins the bus anew. A request that is on the wire fails. Those that are queued stay on a
          Type 4 link; on a Type 1 link they fail, and connections end. Like all that follow, it
          gives ENETDOWN if the link is down.
      -
        name: take-las
        doc: A Type 1 link master asks the LAS for its role. An event tells the outcome.
      -
        name: send-idle
        doc: A Type 1 node sends an IDLE frame, as a mark for an analyser.
      -
        name: wake
        doc: A Type 1 LAS sends a WK frame to the node that is the value.
      -
        name: switch-over
        doc: A Type 17 end node takes the vnet-role that is the value, or with none its other role.
  -
    name: event
    type: enum
    value-start: 1
    doc: DLM-Event. A link reports at most 50 a second, but always reports port-gone.
    entries:
      -
        name: synchronised
        doc: A master has joined the bus, and may now take its turns.
      -
        name: sync-lost
        doc: >-
          A master has lost track of who holds the token, and only answers meanwhile. The value is
          the address that it heard, or 0 after a collision or damage.
      -
        name: duplicate-address
        doc: >-
          Another node sent a frame with this link's address, which is the value. A master stops
          taking turns while that goes on.
      -
        name: adjacent-master
        doc: >-
          With sense none, a master was heard on the address just before ours, which is the value.
          The link now starts as late in its slot as it may. Move one of the two, or use sense dcd.
      -
        name: master-out-of-range
        doc: >-
          A frame named a token holder, the value, that is beyond masters. The link stops taking
          turns until the settings agree.
      -
        name: short-circuit
        doc: The line was held active, or a line that echoes stayed silent.
      -
        name: port-gone
        doc: >-
          The tty was hung up or given another discipline, or the last device under the link has
          gone. The link is deleted next.
      -
        name: online
        doc: A Type 1 node has joined its link. The value is its address.
      -
        name: offline
        doc: It has left it, and its requests and connections have ended.
      -
        name: cannot-join
        doc: It has found a new obstacle to joining, which is the value.
      -
        name: las-gained
        doc: It has become the LAS.
      -
        name: las-lost
        doc: It is no longer the LAS. The value is the node that it handed the role to, or 0.
      -
        name: transfer-failed
        doc: The LAS role could not be passed to the node that is the value.
      -
        name: node-joined
        doc: The value has entered the live list.
      -
        name: node-left
        doc: The value has left the live list.
      -
        name: node-refused
        doc: The value answered a probe, but needs more time than the link's settings give.
      -
        name: slow-rotation
        doc: >-
          Circulations have begun to take longer than their target. The value is in milliseconds.
      -
        name: schedule-changed
        doc: This link master runs or holds another schedule. The value is its version.
      -
        name: time-step
        doc: DL-time, or CLOCK_TAI, was set rather than steered.
      -
        name: channel-failed
        doc: >-
          A Type 17 channel to an end node failed, or lost its carrier. The value's octets, from the
          highest, are channel, node, domain and station; for a carrier the last three are 0.
      -
        name: channel-restored
        doc: That channel works again.
      -
        name: on-service
        doc: This Type 17 end node went on service.
      -
        name: standby
        doc: It now stands by.
      -
        name: peer-switched
        doc: >-
          Another end node of a Type 17 station is on service. The value is as for channel-failed.
      -
        name: sequence-abandoned
        doc: An ASS sequence to that station was given up.
      -
        name: overrun
        doc: A Type 14 frame did not fit in its phase or slot. The value is its priority.
      -
        name: intrusion
        doc: >-
          Another node was heard in this Type 14 node's slot. The value is its IPv4 address as a
          number, or 0. At most once in a macrocycle.
      -
        name: node-asleep
        doc: The LAS now stands in for a Type 1 node that sleeps. The value is the node.
      -
        name: node-awake
        doc: That node has woken.
      -
        name: duplicate-relay-port
        doc: >-
          Another link of the same relay has this relay-port, which is the value. Nothing is
          forwarded to either.
      -
        name: port-state
        doc: A bridge's port has entered the h1-port-state that is the value.
  -
    name: coding
    type: enum
    doc: >-
      How frames cross the tty. The first three carry the ninth bit that marks a frame's first
      octet, and are for Type 4. The others carry delimited frames, and are for Type 1.
    entries:
      -
        name: mark-space
        doc: As sticky parity (CMSPAR). This is the real wire.
      -
        name: escaped
        doc: In the data, on an 8N1 path. A first octet X is FF 00 X, and a data octet FF is FF FF.
      -
        name: odd-even
        doc: >-
          As odd or even parity, chosen for each octet. This is the real wire, for a UART without
          sticky parity.
      -
        name: chips
        doc: >-
          The Manchester signal, a half bit to each data bit and the most significant first, at 8N1
          and 2.5 times the bit rate.
      -
        name: dac874x
        doc: Through a TI DAC8740H or DAC8742H modem, at 8N1 and 57,600 baud.
  -
    name: sense
    type: enum
    doc: How the link learns that another node has begun to send.
    entries:
      -
        name: none
        doc: When the first character is complete. The master address before ours must be unused.
      -
        name: dcd
        doc: At the start bit, since the receive line is also wired to DCD.
  -
    name: h1-element-type
    type: enum
    enum-name: fieldbus-h1-element-type
    name-prefix: fieldbus-h1-element-
    doc: What the LAS sends for an element of a schedule.
    entries:
      -
        name: compel
        value: 1
        doc: A CD, to a publisher or a peer.
      -
        name: execute
        doc: An ES, to a DLSEP.
      -
        name: wake
        doc: A WK, to a node.
  -
    name: h1-part
    type: enum
    enum-name: fieldbus-h1-part
    name-prefix: fieldbus-h1-part-
    doc: Which of the ES frames for one run of a sequence this is.
    entries:
      -
        name: whole
        doc: The only one.
      -
        name: first
        doc: It restarts the sequence.
      -
        name: middle
        doc: It continues the sequence.
      -
        name: last
        doc: It continues the sequence, for the last time.
  -
    name: h1-class
    type: enum
    doc: The classes of Type 1 node.
    entries:
      -
        name: basic
        doc: Sends when it is passed the token, and answers.
      -
        name: link-master
        doc: Can also be the link active scheduler (LAS).
      -
        name: bridge
        doc: Can also forward between the links of its relay.
  -
    name: h1-state
    type: enum
    doc: Where a Type 1 node stands with its link.
    entries:
      -
        name: offline
        doc: The link is down.
      -
        name: listening
        doc: It is listen-only.
      -
        name: awaiting-probe
        doc: It waits for the LAS to probe its address.
      -
        name: awaiting-activation
        doc: It has answered a probe.
      -
        name: online
        doc: It takes part.
  -
    name: h1-obstacle
    type: enum
    doc: Why a Type 1 node has not joined under its own address.
    entries:
      -
        name: none
        doc: Nothing is known to be wrong.
      -
        name: no-las
        doc: No LAS has been heard.
      -
        name: unpolled
        doc: The address is in the range that the LAS does not probe.
      -
        name: address-in-use
        doc: Another node has the address.
      -
        name: response-delay
        doc: The link's response delay is shorter than this port needs.
      -
        name: slot-time
        doc: The link's slot-time is shorter than this port needs.
      -
        name: overhead
        doc: The link's physical overhead is less than our preamble and delimiters take.
      -
        name: version
        doc: The LAS speaks another version of the protocol.
      -
        name: not-activated
        doc: The LAS probes the address, and does not activate the node that answers.
  -
    name: h1-port-state
    type: enum
    name-prefix: fieldbus-h1-port-
    doc: What a port of a Type 1 bridge does.
    entries:
      -
        name: disabled
        doc: It is in no relay, offline, alone on its link, or its link has no number.
      -
        name: blocking
        doc: It hears BPDUs only, since forwarding would make a loop.
      -
        name: listening
        doc: It waits to hear whether it should block.
      -
        name: learning
        doc: It learns addresses, and does not forward yet.
      -
        name: forwarding
        doc: It learns and forwards.
  -
    name: h1-port-role
    type: enum
    doc: A port's place in the spanning tree.
    entries:
      -
        name: none
        doc: It is disabled.
      -
        name: root
        doc: It leads towards the root bridge.
      -
        name: designated
        doc: It is its link's way to the root bridge.
      -
        name: alternate
        doc: It stands by.
  -
    name: h1-route-kind
    type: enum
    name-prefix: fieldbus-h1-route-
    value-start: 1
    doc: What an entry of the filtering database says is behind a port.
    entries:
      -
        name: link
        doc: A link. The entry's address is its number.
      -
        name: address
        doc: A long address, or members of a group.
      -
        name: subscribers
        doc: Subscribers of the publisher that has the entry's address.
  -
    name: h1-sleep-class
    type: enum
    doc: What wakes a Type 1 node, besides its sleep-time and having something to send.
    entries:
      -
        name: none
        doc: It does not sleep.
      -
        name: a
        doc: Nothing.
      -
        name: b
        doc: A WK.
      -
        name: c
        doc: Any frame to its node address, and so each token.
  -
    name: h1-time-class
    type: enum
    doc: How closely nodes keep DL-time.
    entries:
      -
        name: none
        doc: Not at all.
      -
        name: 1s
        doc: To a second.
      -
        name: 100ms
        doc: To 100 milliseconds.
      -
        name: 10ms
        doc: To 10 milliseconds.
      -
        name: 1ms
        doc: To a millisecond.
      -
        name: 100us
        doc: To 100 microseconds.
      -
        name: 10us
        doc: To 10 microseconds.
      -
        name: 1us
        doc: To a microsecond.
  -
    name: pnet-class
    type: enum
    doc: The two classes of P-NET node.
    entries:
      -
        name: normal
        doc: >-
          A master: it takes turns with the token, asks and answers.
      -
        name: simple
        doc: >-
          A slave: it only answers.
  -
    name: pnet-fcs
    type: enum
    doc: The frame check methods.
    entries:
      -
        name: normal
        doc: Two octets, FCA and FCB.
      -
        name: reduced
        doc: One octet, which makes the sum of the frame zero.
      -
        name: none
        doc: No check sequence, and routes in the IP format. On UDP, and only there.
  -
    name: pnet-duplex
    type: enum
    doc: The kinds of physical link.
    entries:
      -
        name: half
        doc: One shared line, with the virtual token.
      -
        name: full
        doc: A line each way, or UDP. There is no token and there are no acknowledges.
  -
    name: pnet-net-kind
    type: enum
    name-prefix: fieldbus-pnet-net-
    doc: How the nodes of a net in the IPNetTable are reached.
    entries:
      -
        name: ip-range
        doc: Node n has the net's address plus n, and its port.
      -
        name: udp-range
        doc: Node n has the net's address, that of a NAT router, and its port plus n.
  -
    name: vnet-role
    type: enum
    doc: Which end node of a Type 17 station.
    entries:
      -
        name: any
        doc: Not stated, or not known.
      -
        name: on-service
        doc: The one on service.
      -
        name: standby
        doc: The one that stands by.
      -
        name: both
        doc: Both; for groups only.
  -
    name: vnet-health
    type: enum
    doc: What is known of the way to an end node by one channel.
    entries:
      -
        name: unknown
        doc: Nothing.
      -
        name: good
        doc: It brought a response.
      -
        name: failed
        doc: It did not, and is avoided.
  -
    name: vnet-key-use
    name-prefix: fieldbus-vnet-key-
    type: enum
    doc: What a key is for.
    entries:
      -
        name: none
        doc: Nothing; setting this deletes it.
      -
        name: receive
        doc: Checking frames.
      -
        name: send
        doc: That, and sending. An end node has at most one such key.
  -
    name: vnet-key
    type: struct
    doc: All of a key but its secret.
    members:
      -
        name: domain
        type: u8
        doc: The domain of the end node that it is shared with.
      -
        name: station
        type: u8
        doc: Its station.
      -
        name: node
        type: u8
        doc: Which of the station's two.
      -
        name: use
        type: u8
        enum: vnet-key-use
        doc: What it is for.
      -
        name: level
        type: u8
        doc: 1, 2 or 3, for a secret of 64, 128 or 256 bits.
      -
        name: tag-len
        type: u8
        doc: The octets of authentication data, 2 or 4.
      -
        name: pad
        type: u16
        doc: Zero.
      -
        name: id
        type: u32
        doc: Tells that end node's keys apart. It is not sent.
      -
        name: accepted
        type: u32
        doc: How many frames it has borne out. Ignored when set.
  -
    name: vnet-peer
    type: struct
    doc: An end node in the network status table.
    members:
      -
        name: domain
        type: u8
        doc: Its domain.
      -
        name: station
        type: u8
        doc: Its station.
      -
        name: node
        type: u8
        doc: Which of the station's two.
      -
        name: role
        type: u8
        enum: vnet-role
        doc: Its role.
      -
        name: health-a
        type: u8
        enum: vnet-health
        doc: Channel A.
      -
        name: health-b
        type: u8
        enum: vnet-health
        doc: Channel B.
      -
        name: fixed
        type: u8
        doc: Only management changes the entry, and it does not age.
      -
        name: pad
        type: u8
        doc: Zero.
  -
    name: epa-state
    type: enum
    doc: The state of a Type 14 scheduler.
    entries:
      -
        name: standby
        doc: It has no macrocycle, and frames pass at once.
      -
        name: ready
        doc: It queues frames.
      -
        name: periodic
        doc: It sends periodic data.
      -
        name: non-periodic
        doc: It has its turn in the non-periodic phase.

attribute-sets:
  -
    name: link
    doc: A link. Requests name it by either ifindex or name.
    attributes:
      -
        name: ifindex
        type: s32
        checks: {min: 1}
        doc: The index of its network device.
      -
        name: name
        type: string
        checks: {max-len: 15}
        doc: The name of its network device. It has no space, slash, colon or percent sign.
      -
        name: protocol
        type: u32
        enum: protocol
        doc: What it speaks. The module is loaded if need be.
      -
        name: up
        type: u32
        checks: {min: 0, max: 1}
        doc: 1 if it takes part in the bus, as with IFF_UP. Default 0.
      -
        name: owner
        type: u32
        doc: The user who may bind, connect and send without CAP_NET_RAW. Default unset.
      -
        name: group
        type: u32
        doc: The group whose members may do so too. Default unset.
      -
        name: params
        type: nest
        nested-attributes: params
        doc: The protocol's variables.
      -
        name: counters
        type: nest
        nested-attributes: counters
        doc: The protocol's counters.
      -
        name: port
        type: nest
        nested-attributes: port
        doc: The port's variables.
      -
        name: port-counters
        type: nest
        nested-attributes: port-counters
        doc: The port's counters.
      -
        name: port-fd
        type: s32
        checks: {min: 0}
        doc: >-
          An open tty, which the link keeps until it is deleted. ENOTTY for any other file, EBUSY
          for a tty that is in use.
      -
        name: port-name
        type: string
        doc: The name of the tty.
      -
        name: action
        type: u32
        enum: action
        checks: {min: 1, max: 6}
        doc: What to do.
      -
        name: event
        type: u32
        enum: event
        doc: What has happened.
      -
        name: event-value
        type: u32
        doc: What goes with the event, or 0.
      -
        name: action-value
        type: u32
        doc: What goes with the action.
      -
        name: tables
        type: nest
        nested-attributes: tables
        doc: The protocol's tables.
  -
    name: params
    name-prefix: fieldbus-
    doc: One nest, of the link's protocol.
    attributes:
      -
        name: h1
        type: nest
        nested-attributes: h1
        doc: Type 1.
      -
        name: pnet
        type: nest
        value: 4
        nested-attributes: pnet
        doc: P-NET.
      -
        name: epa
        type: nest
        value: 14
        nested-attributes: epa
        doc: Type 14.
      -
        name: vnet
        type: nest
        value: 17
        nested-attributes: vnet
        doc: Type 17.
  -
    name: counters
    name-prefix: fieldbus-
    doc: One nest, of the link's protocol.
    attributes:
      -
        name: h1
        type: nest
        nested-attributes: h1-cnt
        doc: Type 1.
      -
        name: pnet
        type: nest
        value: 4
        nested-attributes: pnet-cnt
        doc: P-NET.
      -
        name: epa
        type: nest
        value: 14
        nested-attributes: epa-cnt
        doc: Type 14.
      -
        name: vnet
        type: nest
        value: 17
        nested-attributes: vnet-cnt
        doc: Type 17.
  -
    name: tables
    name-prefix: fieldbus-
    doc: One nest, of the link's protocol.
    attributes:
      -
        name: h1
        type: nest
        nested-attributes: h1-table
        doc: Type 1.
      -
        name: pnet
        type: nest
        value: 4
        nested-attributes: pnet-table
        doc: P-NET.
      -
        name: vnet
        type: nest
        value: 17
        nested-attributes: vnet-table
        doc: Type 17.
  -
    name: port
    name-prefix: fieldbus-port-
    doc: One nest, of the link's kind of port.
    attributes:
      -
        name: serial
        type: nest
        value: 1
        nested-attributes: serial
        doc: A tty.
      -
        name: udp
        type: nest
        nested-attributes: udp
        doc: UDP sockets.
      -
        name: ethernet
        type: nest
        value: 3
        nested-attributes: ethernet
        doc: An Ethernet device that the link is stacked on.
  -
    name: port-counters
    name-prefix: fieldbus-port-
    doc: One nest, of the link's kind of port.
    attributes:
      -
        name: serial
        type: nest
        value: 1
        nested-attributes: serial-cnt
        doc: A tty.
      -
        name: udp
        type: nest
        nested-attributes: udp-cnt
        doc: UDP sockets.
      -
        name: ethernet
        type: nest
        value: 3
        nested-attributes: ethernet-cnt
        doc: An Ethernet device that the link is stacked on.
  -
    name: h1-table
    name-prefix: fieldbus-a-h1-table-
    doc: The tables of a Type 1 link master.
    attributes:
      -
        name: schedule
        type: nest
        nested-attributes: h1-sched
        doc: Read, the schedule in force, if any. Set, what is to wait; with no entry it clears.
      -
        name: waiting
        type: nest
        nested-attributes: h1-sched
        doc: What was set, until this node as LAS reaches a macrocycle's boundary. Read-only.
      -
        name: fdb
        type: nest
        nested-attributes: h1-fdb
        doc: >-
          Read, what lies behind this port of a bridge, if anything. Set, its static entries, at
          most 32; with none it clears.
  -
    name: h1-fdb
    name-prefix: fieldbus-a-h1-fdb-
    doc: A port's part of its bridge's filtering database.
    attributes:
      -
        name: route
        type: nest
        multi-attr: true
        nested-attributes: h1-route
        doc: One entry.
  -
    name: h1-route
    name-prefix: fieldbus-a-h1-route-
    doc: An entry of a filtering database.
    attributes:
      -
        name: kind
        type: u32
        enum: h1-route-kind
        doc: What lies behind the port.
      -
        name: address
        type: u32
        doc: A link's number, or a long address.
      -
        name: learned
        type: u32
        doc: 1 if it is not static. Read-only.
  -
    name: h1-sched
    name-prefix: fieldbus-a-h1-sched-
    doc: A schedule. Its unit of time is 1/32 ms.
    attributes:
      -
        name: entry
        type: nest
        multi-attr: true
        nested-attributes: h1-entry
        doc: At most 256. They may not overlap, and must leave a gap in which the token can pass.
      -
        name: version
        type: u32
        doc: Chosen by the LAS when the schedule comes into force. Read-only.
      -
        name: pad
        type: pad
        doc: Aligns start-ns.
      -
        name: start-ns
        type: s64
        doc: The DL-time at which a macrocycle starts, where that is known. Read-only.
  -
    name: h1-entry
    name-prefix: fieldbus-a-h1-entry-
    doc: Transactions that run together, once a period.
    attributes:
      -
        name: period
        type: u32
        doc: In 1/32 ms. All periods have a common multiple of at most an hour.
      -
        name: offset
        type: u32
        doc: In 1/32 ms, from the start of the period. The entry ends within the period.
      -
        name: duration
        type: u32
        doc: In octets of link time, up to 65535.
      -
        name: element
        type: nest
        multi-attr: true
        nested-attributes: h1-element
        doc: From 1 to 32, in order, and at most 512 in the schedule.
  -
    name: h1-element
    name-prefix: fieldbus-a-h1-element-
    doc: One transaction.
    attributes:
      -
        name: type
        type: u32
        enum: h1-element-type
        doc: What is sent.
      -
        name: address
        type: u32
        doc: A DLCEP, a DLSEP, or a node with selector 0.
      -
        name: priority
        type: u32
        doc: Of a compel, from 1 (urgent, the default) to 3.
      -
        name: token-time
        type: u32
        doc: Of an execute, in octets, up to 65000.
      -
        name: part
        type: u32
        enum: h1-part
        doc: Of an execute; by default, whole.
  -
    name: h1
    doc: >-
      The variables of a Type 1 link. Changing address, class, listen-only or needs-token makes it
      join anew. A node that is not the LAS takes the link-wide ones from the LAS, in place of its
      own.
    attributes:
      -
        name: address
        type: u32
        checks: {min: 16, max: 255}
        doc: >-
          V(TN), the node address. From 0xf8 up, the node picks the low two bits itself. A
          listen-only link needs none. Required.
      -
        name: class
        type: u32
        enum: h1-class
        checks: {min: 0, max: 2}
        doc: The functional class. Default basic.
      -
        name: listen-only
        type: u32
        checks: {min: 0, max: 1}
        doc: >-
          Sends nothing, and learns the link's live list and parameters from what it hears. Default
          0.
      -
        name: needs-token
        type: u32
        checks: {min: 0, max: 1}
        doc: Asks the LAS for token time. Without it, the node only answers. Default 1.
      -
        name: primary
        type: u32
        checks: {min: 0, max: 1}
        doc: A link master asks for the LAS role whenever it has joined. Default 0.
      -
        name: slot-time
        type: u32
        checks: {min: 1, max: 4095}
        doc: V(ST), in octets. Default 8.
      -
        name: max-response-delay
        type: u32
        checks: {min: 1, max: 11}
        doc: V(MRD), in slot-times. Default 10.
      -
        name: min-gap
        type: u32
        checks: {min: 0, max: 120}
        doc: >-
          V(MID), the least silence between frames, in octets. At most slot-time times one less than
          max-response-delay. Default 16.
      -
        name: physical-overhead
        type: u32
        checks: {min: 2, max: 63}
        doc: V(PhLO), what a frame takes beyond its own length, in octets. Default 4.
      -
        name: retries
        type: u32
        checks: {min: 0, max: 7}
        doc: V(MRC), immediate retries of a transaction. Default 0.
      -
        name: network-repeats
        type: u32
        checks: {min: 0, max: 7}
        doc: V(NRC), later repetitions of a request that is not answered. Default 1.
      -
        name: frame-lifetime-ms
        type: u32
        checks: {min: 1, max: 60000}
        doc: V(NDL), the longest that a frame is under way, in milliseconds. Default 30000.
      -
        name: this-link
        type: u32
        checks: {min: 0, max: 65279}
        doc: >-
          V(TL), the link's number in long addresses: 0, or from 0x1000. Default 0.
      -
        name: mac-prefix
        type: u32
        checks: {min: 0, max: 16383}
        doc: V(MEP), which embeds DL-addresses in MAC addresses. Default 0.
      -
        name: time-class
        type: u32
        enum: h1-time-class
        checks: {min: 0, max: 7}
        doc: V(TSC), the time synchronisation class. Default 1ms.
      -
        name: time-period-ms
        type: u32
        checks: {min: 5, max: 55000}
        doc: V(TDP), between the LAS's time distributions, in milliseconds. Default 5000.
      -
        name: min-token-time
        type: u32
        checks: {min: 32, max: 32767}
        doc: V(DMDT), the shortest delegation, in octets. Default 88.
      -
        name: token-hold-time
        type: u32
        checks: {min: 276, max: 65000}
        doc: V(DTHT), each node's share of a circulation, in octets. Default 640.
      -
        name: token-hold-times
        type: binary
        doc: >-
          V(MTHA), a u16 for each of the 256 node addresses: its share in octets, from 276 to 65000,
          or 0 for token-hold-time. Default unset.
      -
        name: maintenance-time
        type: u32
        checks: {min: 292, max: 65000}
        doc: V(LTHT), the LAS's own share of a circulation, in octets. Default 400.
      -
        name: target-rotation-ms
        type: u32
        checks: {min: 1, max: 60000}
        doc: >-
          V(TTRT), in milliseconds. A slower circulation makes the next token more urgent. Default
          60000.
      -
        name: first-unpolled
        type: u32
        checks: {min: 20, max: 247}
        doc: V(FUN), the first address that the LAS does not probe. Default 41.
      -
        name: unpolled-count
        type: u32
        checks: {min: 0, max: 228}
        doc: V(NUN), how many it does not probe. Default 196.
      -
        name: token-recovery-delay
        type: u32
        checks: {min: 4, max: 14}
        doc: >-
          P(TRD), the silence after which the LAS takes a token back, in slot-times. At least 3 more
          than max-response-delay. Default 14.
      -
        name: claim-delay-bits
        type: u32
        checks: {min: 1, max: 4095}
        doc: >-
          V(MICD), the longest that a link master may lag in claiming the LAS role, in bit periods.
          Default 48.
      -
        name: database-period-ms
        type: u32
        checks: {min: 100, max: 55000}
        doc: >-
          V(LDDP), between the LAS's reports to other link masters, in milliseconds. Default 5000.
      -
        name: max-scheduled
        type: u32
        checks: {min: 0, max: 191}
        doc: >-
          V(MST), the share of the link that sequences requested at run time may bring the schedule
          to, in 256ths. Default 64.
      -
        name: scheduling-overhead
        type: u32
        checks: {min: 0, max: 63}
        doc: >-
          V(MSO), how late the LAS may start an entry of a schedule, in octets, if that is over 100
          microseconds. It lengthens every entry. Default 0.
      -
        name: state
        type: u32
        enum: h1-state
        doc: Where the node stands. Read-only.
      -
        name: obstacle
        type: u32
        enum: h1-obstacle
        doc: Why it has not joined. Read-only.
      -
        name: active-address
        type: u32
        doc: The address in use, which is a default one if address was taken. Read-only.
      -
        name: las
        type: u32
        doc: 1 if this node is the LAS. Read-only.
      -
        name: las-address
        type: u32
        doc: V(LN), the address of the LAS, or 0 if that is unknown. Read-only.
      -
        name: live-list
        type: binary
        doc: >-
          V(LL), as a bitmap: address N is bit N % 8 of octet N / 8. Read-only.
      -
        name: token-list
        type: binary
        doc: V(TCL), those of the live list that get token time, likewise. Read-only.
      -
        name: rotation-us
        type: u32
        doc: V(ATRT), the last circulation of the token, in microseconds. Read-only.
      -
        name: needed-response-delay
        type: u32
        doc: The response delay that this port needs, in octets. Read-only.
      -
        name: pending-requests
        type: u32
        doc: How many requests have no outcome yet. Read-only.
      -
        name: connections
        type: u32
        doc: How many DLCEPs are open. Read-only.
      -
        name: time-synchronised
        type: u32
        doc: 1 if DL-time follows the LAS, or this node is the LAS. Read-only.
      -
        name: measured-delay-ns
        type: u32
        doc: V(MD), the round trip to the LAS, in nanoseconds. Read-only.
      -
        name: schedule-version
        type: u32
        doc: The version of the schedule that this link master holds, or 0 for none. Read-only.
      -
        name: schedule-current
        type: u32
        doc: 1 if this link master could take over with the schedule that the LAS runs. Read-only.
      -
        name: last-timeouts
        type: binary
        doc: >-
          The last frame before each of the last four time-outs, newest first. Each takes 16 octets:
          a length, two of padding, and the control and address octets. Read-only.
      -
        name: turnaround-typical-ns
        type: u32
        doc: >-
          The running median, in nanoseconds, from the end of a request to the start of our reply. 0
          before the first. Read-only.
      -
        name: turnaround-worst-ns
        type: u32
        doc: The longest such time, in nanoseconds. Read-only.
      -
        name: ptp-index
        type: u32
        doc: N, where /dev/ptpN is DL-time, or 0xffffffff if there is none. Read-only.
      -
        name: sleep-class
        type: u32
        enum: h1-sleep-class
        checks: {min: 0, max: 3}
        doc: >-
          The class of fractional duty cycle. Any but none needs the class basic and needs-token.
          Default none.
      -
        name: awake-time-ms
        type: u32
        checks: {min: 0, max: 86400000}
        doc: >-
          How long it is without traffic before it sleeps, in milliseconds; 0 keeps it awake.
          Default 1000.
      -
        name: sleep-time-ms
        type: u32
        checks: {min: 0, max: 86400000}
        doc: The longest that it sleeps, in milliseconds; 0 is until woken. Default 10000.
      -
        name: wake-threshold
        type: u32
        checks: {min: 0, max: 16}
        doc: The LAS sends a WK once it holds so many frames for a node; 0 is never. Default 1.
      -
        name: sleep-limit-ms
        type: u32
        checks: {min: 0, max: 86400000}
        doc: >-
          The LAS wakes a node that has slept for so many milliseconds, or else removes it; 0 is
          never. Default 60000.
      -
        name: asleep
        type: u32
        doc: This node is asleep. Read-only.
      -
        name: sleeper-list
        type: binary
        doc: Those of the live list that may sleep, as a bitmap. Read-only.
      -
        name: asleep-list
        type: binary
        doc: V(ENRL), those that are asleep, likewise. Read-only.
      -
        name: relay
        type: u32
        checks: {min: 0, max: 65535}
        doc: >-
          Links of one namespace that are up with the same number are the ports of one bridge. It
          needs the class bridge; 0 is none. Default 0.
      -
        name: bridge-priority
        type: u32
        checks: {min: 0, max: 65535}
        doc: >-
          A bridge has the lowest of its ports', and the bridge with the lowest is the root. Default
          32768.
      -
        name: path-cost
        type: u32
        checks: {min: 1, max: 65535}
        doc: What this link adds to the cost of a way to the root. Default 32000.
      -
        name: hello-time-ms
        type: u32
        checks: {min: 1000, max: 600000}
        doc: Between the root's BPDUs, in milliseconds. Default 120000.
      -
        name: max-age-ms
        type: u32
        checks: {min: 6000, max: 2400000}
        doc: >-
          How long the root's BPDUs hold, in milliseconds; at least three times hello-time-ms.
          Default 1200000.
      -
        name: forward-delay-ms
        type: u32
        checks: {min: 0, max: 1800000}
        doc: >-
          How long a port listens, and how long it then learns, in milliseconds. The root's counts
          if it is longer. Default 2000.
      -
        name: port-state
        type: u32
        enum: h1-port-state
        doc: What it does as a bridge's port. Read-only.
      -
        name: port-role
        type: u32
        enum: h1-port-role
        doc: Its place in the spanning tree. Read-only.
      -
        name: bridge-address
        type: u32
        doc: The long address that its bridge is known by, or 0. Read-only.
      -
        name: root-address
        type: u32
        doc: That of the root bridge. Read-only.
      -
        name: root-cost
        type: u32
        doc: Of its bridge's way to the root. Read-only.
  -
    name: h1-cnt
    doc: The counters of a Type 1 link.
    attributes:
      -
        name: pad
        type: pad
        doc: Aligns the counters.
      -
        name: tx-frames
        type: u64
        doc: Frames sent, without retries.
      -
        name: tx-retries
        type: u64
        doc: Requests and replies sent again as immediate retries.
      -
        name: rx-frames
        type: u64
        doc: Intact frames heard from other nodes.
      -
        name: duplicates
        type: u64
        doc: Immediate retries that were answered as before.
      -
        name: fcs-errors
        type: u64
        doc: Frames with a wrong check sequence.
      -
        name: broken-frames
        type: u64
        doc: Bursts of noise, and frames that broke off.
      -
        name: malformed-frames
        type: u64
        doc: Frames that the protocol does not have.
      -
        name: unexpected-replies
        type: u64
        doc: Frames that were not the reply to what was asked.
      -
        name: timeouts
        type: u64
        doc: >-
          Replies, tokens and transfers that were waited for in vain, and silences that led to a
          claim.
      -
        name: missed-replies
        type: u64
        doc: Replies that were withheld, being too late.
      -
        name: rx-tokens
        type: u64
        doc: Tokens passed to this node.
      -
        name: missed-tokens
        type: u64
        doc: Tokens that were not used or returned, as this node was too late.
      -
        name: dropped-tokens
        type: u64
        doc: Tokens given up because another node sent.
      -
        name: short-tokens
        type: u64
        doc: Tokens too short for any transaction that was waiting.
      -
        name: tx-tokens
        type: u64
        doc: Tokens passed as the LAS.
      -
        name: lost-tokens
        type: u64
        doc: Those that did not come back.
      -
        name: probes
        type: u64
        doc: Addresses probed as the LAS.
      -
        name: claims
        type: u64
        doc: Claims of the LAS role.
      -
        name: slow-rotations
        type: u64
        doc: Circulations that took longer than target-rotation.
      -
        name: malformed-spdus
        type: u64
        doc: Support messages that could not be read.
      -
        name: dropped-spdus
        type: u64
        doc: Support messages that found their queue full.
      -
        name: tx-unitdata
        type: u64
        doc: Connectionless DLSDUs sent.
      -
        name: rx-unitdata
        type: u64
        doc: Connectionless DLSDUs delivered.
      -
        name: no-server
        type: u64
        doc: Frames for an address of this node that nothing is bound to.
      -
        name: overflows
        type: u64
        doc: DLSDUs that found a receive queue full.
      -
        name: failed-no-response
        type: u64
        doc: Requests that nothing answered.
      -
        name: failed-time-limit
        type: u64
        doc: Requests that ran out of time.
      -
        name: failed-refused
        type: u64
        doc: Requests that the other node refused.
      -
        name: established
        type: u64
        doc: Connections established.
      -
        name: resets
        type: u64
        doc: Resets of connections.
      -
        name: disconnects
        type: u64
        doc: Connections that ended.
      -
        name: tx-segments
        type: u64
        doc: Segments sent on connections, publications included.
      -
        name: rx-segments
        type: u64
        doc: Segments received on connections.
      -
        name: retransmissions
        type: u64
        doc: Segments sent again.
      -
        name: connection-errors
        type: u64
        doc: Frames that did not fit their connection's parameters or state.
      -
        name: time-steps
        type: u64
        doc: Times that DL-time was set rather than steered.
      -
        name: scheduled
        type: u64
        doc: Scheduled transactions begun as the LAS.
      -
        name: missed-scheduled
        type: u64
        doc: Those that could not begin in time, and were left out.
      -
        name: sleeps
        type: u64
        doc: Times that this node went to sleep.
      -
        name: held-frames
        type: u64
        doc: Frames that the LAS took for nodes that were asleep.
      -
        name: dropped-held-frames
        type: u64
        doc: Frames for such nodes that it had no room for, or could not deliver.
      -
        name: forwarded-frames
        type: u64
        doc: Frames from this port's link that were queued at other ports (D.3.1.3).
      -
        name: forwarded-octets
        type: u64
        doc: Their octets, without check sequences.
      -
        name: forward-overflows
        type: u64
        doc: Frames from this port's link for which another port had no room.
      -
        name: forward-discards
        type: u64
        doc: Frames that waited at this port for too long, or until it stopped forwarding.
      -
        name: unroutable-frames
        type: u64
        doc: CA, CD and ED frames for an address that the bridge could not place.
      -
        name: looped-frames
        type: u64
        doc: Frames that came in here from a link that another forwarding port is on.
      -
        name: fdb-overflows
        type: u64
        doc: Entries that the filtering database had no room for.
  -
    name: pnet
    doc: >-
      The variables of a P-NET link. Changing address, class, masters, fcs or duplex makes it join
      the bus anew. On UDP, fcs is none and duplex is full.
    attributes:
      -
        name: address
        type: u32
        checks: {min: 1, max: 125}
        doc: V(NA), the node address. On half duplex a Normal node's is at most masters. Required.
      -
        name: class
        type: u32
        enum: pnet-class
        checks: {min: 0, max: 1}
        doc: V(DC), the device class. Default normal.
      -
        name: masters
        type: u32
        checks: {min: 1, max: 32}
        doc: >-
          V(NDLE), how many addresses the token goes round. It must be the same in every master.
          Default 32.
      -
        name: fcs
        type: u32
        enum: pnet-fcs
        checks: {min: 0, max: 2}
        doc: V(FCM), the frame check method. It must be the same in every node. Default normal.
      -
        name: duplex
        type: u32
        enum: pnet-duplex
        checks: {min: 0, max: 1}
        doc: The kind of physical link. Default half.
      -
        name: retries
        type: u32
        checks: {min: 0, max: 255}
        doc: V(PNR), how often a frame that gets no answer is sent again. Default 2.
      -
        name: time-limit-ms
        type: u32
        checks: {min: 1, max: 60000}
        doc: >-
          V(DMRT), in milliseconds: the time limit of a request that sets none, and how long a
          server has to reply and its reply to leave. Default 2000.
      -
        name: ack-confirmed
        type: u32
        checks: {min: 0, max: 1}
        doc: >-
          V(ACPDU): 1 if Confirmed frames are answered in their reply window. It must be the same in
          every node. Default 1.
      -
        name: ack-unconfirmed
        type: u32
        checks: {min: 0, max: 1}
        doc: >-
          V(AUPDU): 1 if Unconfirmed frames, other than broadcasts, are acknowledged. It must be the
          same in every node. Default 1.
      -
        name: indication-delay-bits
        type: u32
        checks: {min: 11, max: 30}
        doc: >-
          V(MID), in bit periods from the end of a request: how long its server has before the
          kernel sends Wait or RCL/ACK. Default 20.
      -
        name: synchronised
        type: u32
        doc: 1 if this is a master that knows who holds the token. Read-only.
      -
        name: access-count
        type: u32
        doc: C(LAC), the address that holds the token, or 0 if that is unknown. Read-only.
      -
        name: idle-count
        type: u32
        doc: C(LIC), how often the token has passed since the line fell idle. Read-only.
      -
        name: masters-heard
        type: u32
        doc: The other masters that are active, as a mask whose lowest bit is address 1. Read-only.
      -
        name: pending-requests
        type: u32
        doc: How many requests have no outcome yet, late replies in the queue included. Read-only.
      -
        name: turnaround-typical-ns
        type: u32
        doc: >-
          The running median, in nanoseconds, from the end of a request to the start of our answer.
          0 before the first. Read-only.
      -
        name: turnaround-worst-ns
        type: u32
        doc: The longest such time, in nanoseconds. Read-only.
      -
        name: relay
        type: u32
        checks: {min: 0, max: 65535}
        doc: >-
          The gateway that the link is part of, or 0. Links of one namespace that are up and have
          the same number forward to each other. Default 0.
      -
        name: relay-port
        type: u32
        checks: {min: 0, max: 125}
        doc: >-
          The element of a route that picks this link in its gateway. A relay needs one from 1.
          Default 0.
      -
        name: own-net
        type: u32
        checks: {min: 1, max: 125}
        doc: On UDP, the IPNetID of the net that the link is on. Default 1.
      -
        name: udp-port
        type: u32
        checks: {min: 1, max: 65535}
        doc: >-
          On UDP, the port that the link listens on and sends its requests from. Default 34378.
      -
        name: second-port
        type: u32
        checks: {min: 0, max: 65535}
        doc: >-
          On UDP, another port to listen on, usually 34379, or 0. It takes no password. Default 0.
  -
    name: pnet-table
    doc: The IPNetTable of a P-NET link on UDP.
    attributes:
      -
        name: net
        type: nest
        multi-attr: true
        nested-attributes: pnet-net
        doc: A net. Setting changes the nets that are named, all or none, and leaves the others.
  -
    name: pnet-net
    doc: An entry of the IPNetTable. Only its nodes may send to the link.
    attributes:
      -
        name: id
        type: u32
        checks: {min: 1, max: 125}
        doc: Its IPNetID. It must be given.
      -
        name: kind
        type: u32
        enum: pnet-net-kind
        doc: An IP range if it is not given.
      -
        name: address
        type: u32
        byte-order: big-endian
        display-hint: ipv4
        doc: A unicast IPv4 address. It must be given, except with delete.
      -
        name: port
        type: u32
        checks: {min: 1, max: 65535}
        doc: A UDP port, 34378 if it is not given. A UDP range needs 126 more above it.
      -
        name: router
        type: u32
        checks: {min: 0, max: 125}
        doc: >-
          The node of the link's own net that is the next hop, or 0 to go by the host's routes.
      -
        name: implicit
        type: flag
        doc: >-
          In a reply only: this is the link's own net, as worked out from its addresses.
      -
        name: delete
        type: flag
        doc: >-
          In a request only: remove the net. Only its id goes with this.
  -
    name: pnet-cnt
    doc: The counters of a P-NET link. They count frames unless they say otherwise.
    attributes:
      -
        name: pad
        type: pad
        doc: Aligns the counters.
      -
        name: tx-requests
        type: u64
        doc: Requests sent, each time anew after a Wait.
      -
        name: tx-retries
        type: u64
        doc: Frames sent again for want of an intact answer.
      -
        name: tx-replies
        type: u64
        doc: Replies sent, in the reply window or later.
      -
        name: tx-waits
        type: u64
        doc: Wait acknowledges sent.
      -
        name: tx-acks
        type: u64
        doc: RCL/ACK acknowledges sent.
      -
        name: tx-syncs
        type: u64
        doc: Syncs sent.
      -
        name: rx-requests
        type: u64
        doc: Requests delivered to a program.
      -
        name: rx-repeats
        type: u64
        doc: >-
          Requests that came again while their reply was due or held, and were not delivered again.
      -
        name: rx-replies
        type: u64
        doc: Replies received, those that report a failure included.
      -
        name: rx-waits
        type: u64
        doc: Wait acknowledges received.
      -
        name: rx-acks
        type: u64
        doc: RCL/ACK acknowledges received.
      -
        name: rx-syncs
        type: u64
        doc: Syncs heard.
      -
        name: standing-replies
        type: u64
        doc: Requests answered with a standing reply.
      -
        name: duplicates
        type: u64
        doc: Immediate retries of a request that had arrived, given the same answer again.
      -
        name: fcs-errors
        type: u64
        doc: Frames heard whose check sequence was wrong.
      -
        name: character-errors
        type: u64
        doc: Frames heard with a framing error, an overrun or a break.
      -
        name: truncated-frames
        type: u64
        doc: Frames heard that stopped before their end.
      -
        name: malformed-frames
        type: u64
        doc: Frames heard that the protocol does not have.
      -
        name: stray-octets
        type: u64
        doc: Octets heard outside any frame.
      -
        name: unexpected-replies
        type: u64
        doc: Answers to this node that no request was waiting for.
      -
        name: no-server
        type: u64
        doc: Requests that no socket was bound to, or that its filter refused.
      -
        name: overflows
        type: u64
        doc: >-
          Requests not delivered because the server's queue was full, or 64 were already unanswered.
      -
        name: expired-exchanges
        type: u64
        doc: Requests delivered whose reply had not left within time-limit-ms.
      -
        name: missed-replies
        type: u64
        doc: Reply windows in which the node stayed silent because it was late.
      -
        name: missed-tokens
        type: u64
        doc: Turns in which the master stayed silent because it was late.
      -
        name: sync-losses
        type: u64
        doc: Times that the master lost track of the token.
      -
        name: failed-no-response
        type: u64
        doc: Requests that failed with status 0x00, no response (EHOSTUNREACH).
      -
        name: failed-wait-too-long
        type: u64
        doc: Requests that failed with status 0x18, wait too long (ETIMEDOUT).
      -
        name: failed-route
        type: u64
        doc: Requests that failed with status 0x38, route error (ECONNREFUSED).
      -
        name: failed-frame-check
        type: u64
        doc: Requests that failed with status 0x80, frame check error (EBADMSG).
      -
        name: failed-framing
        type: u64
        doc: Requests that failed with status 0x88, overrun or framing error (EILSEQ).
      -
        name: failed-short-circuit
        type: u64
        doc: Requests that failed with status 0x90, short circuit (ECOMM).
      -
        name: failed-simple-class
        type: u64
        doc: Requests that failed with status 0x98, since a Simple node cannot ask (EOPNOTSUPP).
      -
        name: failed-out-of-sync
        type: u64
        doc: Requests that failed with status 0xa0, out of synchronisation (ENOLINK).
      -
        name: forwarded-frames
        type: u64
        doc: Requests that came in here and were handed to a link of the gateway.
      -
        name: unroutable-frames
        type: u64
        doc: >-
          Frames for a port that the gateway lacks, or whose route or data does not fit the way on
          or the way back.
      -
        name: unknown-senders
        type: u64
        doc: Datagrams from where the IPNetTable does not have the node that they name.
      -
        name: misaddressed
        type: u64
        doc: Datagrams for another node.
  -
    name: vnet
    doc: >-
      The variables of a Type 17 link. Those up to udp-port, but for standby, change only while it
      is down.
    attributes:
      -
        name: domain
        type: u32
        checks: {min: 1, max: 254}
        doc: V(TD), this domain. Required.
      -
        name: station
        type: u32
        checks: {min: 1, max: 127}
        doc: V(TS), this station. Required.
      -
        name: node
        type: u32
        checks: {min: 0, max: 1}
        doc: V(RID), which of its station's two end nodes this is. Default 0.
      -
        name: standby
        type: u32
        checks: {min: 0, max: 1}
        doc: This end node stands by. Default 0.
      -
        name: base-a
        type: u32
        byte-order: big-endian
        display-hint: ipv4
        checks: {min: 0, max: 4294967295}
        doc: P(ABDA), the base address of channel A. Required.
      -
        name: base-b
        type: u32
        byte-order: big-endian
        display-hint: ipv4
        checks: {min: 0, max: 4294967295}
        doc: P(ABDB), the base address of channel B, if there is one. Default unset.
      -
        name: domain-group-a
        type: u32
        byte-order: big-endian
        display-hint: ipv4
        checks: {min: 0, max: 4294967295}
        doc: P(GA1A), the group of this domain on channel A. Default 239.192.24.0.
      -
        name: domain-group-b
        type: u32
        byte-order: big-endian
        display-hint: ipv4
        checks: {min: 0, max: 4294967295}
        doc: P(GA1B), the same on channel B. Default 239.192.24.1.
      -
        name: network-group-a
        type: u32
        byte-order: big-endian
        display-hint: ipv4
        checks: {min: 0, max: 4294967295}
        doc: P(GA2A), the group of the whole network on channel A. Default 239.192.24.2.
      -
        name: network-group-b
        type: u32
        byte-order: big-endian
        display-hint: ipv4
        checks: {min: 0, max: 4294967295}
        doc: P(GA2B), the same on channel B. Default 239.192.24.3.
      -
        name: udp-port
        type: u32
        checks: {min: 1, max: 65535}
        doc: The UDP port of every station. Default 5313.
      -
        name: max-domains
        type: u32
        checks: {min: 1, max: 254}
        doc: P(ND), the last domain. Default 254.
      -
        name: max-stations
        type: u32
        checks: {min: 1, max: 127}
        doc: P(NS), the last station of a domain. Default 127.
      -
        name: max-hops
        type: u32
        checks: {min: 1, max: 16}
        doc: P(HC), how many routers a frame to another domain may cross. Default 16.
      -
        name: dscp-urgent
        type: u32
        checks: {min: 0, max: 63}
        doc: The DSCP of urgent frames. Default 46.
      -
        name: dscp-high
        type: u32
        checks: {min: 0, max: 63}
        doc: The DSCP of frames of high priority. Default 34.
      -
        name: dscp-normal
        type: u32
        checks: {min: 0, max: 63}
        doc: The DSCP of frames of normal priority. Default 0.
      -
        name: dscp-time-available
        type: u32
        checks: {min: 0, max: 63}
        doc: The DSCP of time-available frames. Default 8.
      -
        name: time-limit-ms
        type: u32
        checks: {min: 1, max: 60000}
        doc: The maximum confirm delay of a socket that sets none. Default 5000.
      -
        name: aus-retries
        type: u32
        checks: {min: 0, max: 15}
        doc: >-
          P(MRC) of AUS: 0, or odd. Default 5.
      -
        name: aus-response-time-ms
        type: u32
        checks: {min: 1, max: 255}
        doc: P(TNR) of AUS, the wait for a response. Default 20.
      -
        name: aus-wait-time-ms
        type: u32
        checks: {min: 1, max: 255}
        doc: P(TWT) of AUS, the wait after buffer busy. Default 20.
      -
        name: ass-retries
        type: u32
        checks: {min: 0, max: 15}
        doc: >-
          P(MRC) of ASS: 0, or odd. Default 15.
      -
        name: ass-response-time-ms
        type: u32
        checks: {min: 1, max: 255}
        doc: P(TNR) of ASS, the wait for a response. Default 20.
      -
        name: ass-wait-time-ms
        type: u32
        checks: {min: 1, max: 255}
        doc: P(TWT) of ASS, the wait after buffer busy. Default 20.
      -
        name: ass-idle-time-ms
        type: u32
        checks: {min: 10, max: 2047}
        doc: P(TID), from the last data to the enquiry. Default 10.
      -
        name: ass-outstanding
        type: u32
        checks: {min: 1, max: 255}
        doc: P(MOS), the most frames before an enquiry. Above 64 it acts as 64. Default 32.
      -
        name: frame-lifetime-ms
        type: u32
        checks: {min: 1, max: 10000}
        doc: The longest that the network delays a frame. Default 50.
      -
        name: sequence-lifetime-ms
        type: u32
        checks: {min: 4, max: 60000}
        doc: >-
          How long a sequence number is remembered: at least four frame lifetimes, and the same in
          all stations. Default 1000.
      -
        name: quiet-time
        type: u32
        checks: {min: 0, max: 1}
        doc: Send no data for a sequence lifetime and a frame lifetime after starting. Default 1.
      -
        name: peer-timeout-ms
        type: u32
        checks: {min: 8, max: 3600000}
        doc: >-
          How long an idle peer is kept: at least two sequence lifetimes. Default 60000.
      -
        name: max-peers
        type: u32
        checks: {min: 0, max: 32258}
        doc: >-
          How many stations the table may hold before it takes no more from the wire. Default 4096.
      -
        name: diagnostic-period-ms
        type: u32
        checks: {min: 0, max: 60000}
        doc: Between probes of a station that is being sent to, or 0 for none. Default 30.
      -
        name: recovery-time-ms
        type: u32
        checks: {min: 1, max: 3600000}
        doc: How long a channel counts as failed with no further sign of it. Default 10000.
      -
        name: macrocycle-us
        type: u32
        checks: {min: 10000, max: 1000000}
        doc: P(MC), the macrocycle, a whole number of milliseconds. Default 100000.
      -
        name: guard-us
        type: u32
        checks: {min: 0, max: 100000}
        doc: The end of each slot that is left for the layers below. Default 200.
      -
        name: line-rate-mbps
        type: u32
        checks: {min: 1, max: 100000}
        doc: The rate at which a slot is reckoned to fill. Default 1000.
      -
        name: uus-slots
        type: binary
        doc: >-
          When UUS data is sent; with no slots, at once. A struct fieldbus_vnet_slots: count,
          duration, offset, divisor and 16 starts, each a u16, with times in ms. Default unset.
      -
        name: aus-slots
        type: binary
        doc: >-
          When AUS data is sent; with no slots, at once. A struct fieldbus_vnet_slots: count,
          duration, offset, divisor and 16 starts, each a u16, with times in ms. Default unset.
      -
        name: ass-slots
        type: binary
        doc: >-
          When ASS data is sent; with no slots, at once. A struct fieldbus_vnet_slots: count,
          duration, offset, divisor and 16 starts, each a u16, with times in ms. Default unset.
      -
        name: mus-slots
        type: binary
        doc: >-
          When MUS data is sent; with no slots, at once. A struct fieldbus_vnet_slots: count,
          duration, offset, divisor and 16 starts, each a u16, with times in ms. Default unset.
      -
        name: mss-slots
        type: binary
        doc: >-
          When MSS data is sent; with no slots, at once. A struct fieldbus_vnet_slots: count,
          duration, offset, divisor and 16 starts, each a u16, with times in ms. Default unset.
      -
        name: quiet
        type: u32
        doc: The quiet time is running. Read-only.
      -
        name: peers
        type: u32
        doc: Stations in the network status table. Read-only.
      -
        name: pending-requests
        type: u32
        doc: Requests that have no outcome yet. Read-only.
      -
        name: error-rate-a
        type: u32
        doc: >-
          Channel A's residual error rate is at most one frame in ten to this power; 30 with no
          damage seen. Read-only.
      -
        name: error-rate-b
        type: u32
        doc: The same for channel B. Read-only.
  -
    name: vnet-cnt
    doc: The counters of a Type 17 link.
    attributes:
      -
        name: pad
        type: pad
        doc: Aligns the counters.
      -
        name: tx-unitdata
        type: u64
        doc: Requests sent for the first time.
      -
        name: tx-retries
        type: u64
        doc: Data frames and enquiries sent again.
      -
        name: tx-errors
        type: u64
        doc: Frames that the port could not send.
      -
        name: rx-unitdata
        type: u64
        doc: Indications.
      -
        name: duplicates
        type: u64
        doc: Data frames that had been heard before, or came too late.
      -
        name: out-of-sequence
        type: u64
        doc: ASS frames that were not the next, and gaps in MSS.
      -
        name: malformed-frames
        type: u64
        doc: Datagrams that are no DLPDU.
      -
        name: misaddressed
        type: u64
        doc: Frames from no station's address, or for another role, group or SAP.
      -
        name: unexpected-replies
        type: u64
        doc: Responses that nothing awaited, such as the second copy of one of ASS.
      -
        name: no-server
        type: u64
        doc: Data for a DLSAP that is not bound, or that does not take it.
      -
        name: overflows
        type: u64
        doc: Data for a socket with no room.
      -
        name: peers-refused
        type: u64
        doc: Frames from new stations while the table was full.
      -
        name: timeouts
        type: u64
        doc: Responses that did not come in time.
      -
        name: rx-busy
        type: u64
        doc: Responses that said buffer busy.
      -
        name: failed-no-response
        type: u64
        doc: Requests that failed for want of a response.
      -
        name: failed-time-limit
        type: u64
        doc: Requests that outlasted their time limit.
      -
        name: failed-refused
        type: u64
        doc: Requests that failed on buffer busy or a sequence error.
      -
        name: failed-locally
        type: u64
        doc: Requests that failed for any other reason.
      -
        name: sequences-abandoned
        type: u64
        doc: ASS sequences that were given up.
      -
        name: channel-failures
        type: u64
        doc: Times that a channel to an end node was marked as failed.
      -
        name: probes
        type: u64
        doc: Diagnostic enquiries sent.
      -
        name: authentication-failures
        type: u64
        doc: Frames whose authentication data no key bore out.
  -
    name: vnet-table
    name-prefix: fieldbus-a-vnet-table-
    doc: The tables of a Type 17 link.
    attributes:
      -
        name: peer
        type: binary
        struct: vnet-peer
        multi-attr: true
        doc: >-
          An entry of the network status table. Read, at most 2048: those that are fixed or have a
          failed channel come first. Set, it replaces that end node's entry and leaves the others.
      -
        name: peers-omitted
        type: u32
        doc: How many entries did not fit. Read-only.
      -
        name: key
        type: binary
        struct: vnet-key
        multi-attr: true
        doc: >-
          A key. Read, all of them, and each end node's newest first. Set, exactly one and no peer:
          with a secret it is added, and without one only its use changes. An end node has at most
          4, and a link 1024.
      -
        name: secret
        type: binary
        doc: The 8, 16 or 32 octets of a new key. It is never read back.
  -
    name: udp
    doc: The variables of the UDP sockets that carry a link, on one or two channels.
    attributes:
      -
        name: device-a
        type: u32
        checks: {min: 0, max: 2147483647}
        doc: >-
          The ifindex, in the namespace where the link was made, of the only device that channel A
          uses. With 0 the routes decide. Default 0.
      -
        name: device-b
        type: u32
        checks: {min: 0, max: 2147483647}
        doc: The same for channel B. Default 0.
      -
        name: address-a
        type: u32
        byte-order: big-endian
        doc: >-
          The local IPv4 address of channel A. EADDRNOTAVAIL unless it is assigned, and EADDRINUSE
          if its UDP port is taken. Type 17 sets it itself. Default unset.
      -
        name: address-b
        type: u32
        byte-order: big-endian
        doc: The same for channel B, or 0 if there is none. Default unset.
      -
        name: carrier-a
        type: u32
        doc: 1 while the device of channel A is up and has a carrier. Read-only.
      -
        name: carrier-b
        type: u32
        doc: The same for channel B. Read-only.
  -
    name: udp-cnt
    doc: The counters of the UDP sockets that carry a link.
    attributes:
      -
        name: pad
        type: pad
        doc: Aligns the counters.
      -
        name: rx-datagrams-a
        type: u64
        doc: Datagrams received on channel A.
      -
        name: rx-datagrams-b
        type: u64
        doc: Datagrams received on channel B.
      -
        name: tx-datagrams-a
        type: u64
        doc: Datagrams that IP took for channel A.
      -
        name: tx-datagrams-b
        type: u64
        doc: Datagrams that IP took for channel B.
      -
        name: carrier-losses-a
        type: u64
        doc: Times that channel A lost its carrier while the link was up.
      -
        name: carrier-losses-b
        type: u64
        doc: Times that channel B lost its carrier while the link was up.
      -
        name: rx-too-long
        type: u64
        doc: Datagrams longer than any DLPDU of the protocol.
      -
        name: rx-dropped
        type: u64
        doc: Datagrams lost for want of memory, or of room to wait in.
      -
        name: tx-unreachable
        type: u64
        doc: Datagrams not sent for want of a device, a carrier or a route.
      -
        name: tx-dropped
        type: u64
        doc: Datagrams refused by a full queue or a packet filter, or for want of memory.
  -
    name: epa
    doc: >-
      The variables of a Type 14 link. Offsets count from the start of the macrocycle. After a
      change of macrocycle or offset the link sits out the rest of that macrocycle.
    attributes:
      -
        name: macrocycle-us
        type: u32
        checks: {min: 0, max: 1000000}
        doc: T, in microseconds. With 0 the link is in standby. Default 0.
      -
        name: offset-us
        type: u32
        checks: {min: 0, max: 1000000}
        doc: SendingTimeOffset, in microseconds. Less than non-periodic-offset. Default 0.
      -
        name: non-periodic-offset-us
        type: u32
        checks: {min: 0, max: 1000000}
        doc: NonPeriodicDataTransferOffset, in microseconds. The same in every node. Default 0.
      -
        name: slot-us
        type: u32
        checks: {min: 0, max: 1000000}
        doc: >-
          How many microseconds from offset are this node's. With 0 it may use all of the periodic
          phase. Default 0.
      -
        name: guard-us
        type: u32
        checks: {min: 0, max: 1000000}
        doc: How many microseconds at the end of the macrocycle stay idle. Default 100.
      -
        name: line-rate-mbps
        type: u32
        checks: {min: 0, max: 1000000}
        doc: Of the wire, in Mbit/s. With 0 it is the device's. Default 0.
      -
        name: queue-limit
        type: u32
        checks: {min: 1, max: 65535}
        doc: How many frames of the network stack may wait at each priority. Default 1024.
      -
        name: scheduling-port
        type: u32
        checks: {min: 1, max: 65535}
        doc: The UDP port of the scheduling PDUs. Default 35004.
      -
        name: spin-us
        type: u32
        checks: {min: 0, max: 500}
        doc: >-
          How many microseconds before periodic data are due the CPU is held for them. Default 100.
      -
        name: state
        type: u32
        enum: epa-state
        doc: That of the scheduler. Read-only.
      -
        name: actual-line-rate-mbps
        type: u32
        doc: The line rate that is reckoned with, in Mbit/s. Read-only.
      -
        name: queued-frames
        type: u32
        doc: How many frames wait, at all priorities. Read-only.
      -
        name: periodic-values
        type: u32
        doc: How many sockets hold a periodic value. Read-only.
      -
        name: lateness-typical-ns
        type: u32
        doc: >-
          The running median, in nanoseconds, from an offset until its first periodic frame is ready
          for the device. Read-only.
      -
        name: lateness-worst-ns
        type: u32
        doc: The longest such time, in nanoseconds. Read-only.
  -
    name: epa-cnt
    doc: The counters of a Type 14 link.
    attributes:
      -
        name: pad
        type: pad
        doc: Aligns the counters.
      -
        name: tx-periodic
        type: u64
        doc: Frames that had their place in the periodic phase.
      -
        name: tx-non-periodic
        type: u64
        doc: Frames that had their place in the non-periodic phase.
      -
        name: tx-annunciations
        type: u64
        doc: NonPeriodicDataAnnunciation PDUs sent.
      -
        name: tx-ends
        type: u64
        doc: EndofNonPeriodicDataSending PDUs sent.
      -
        name: rx-annunciations
        type: u64
        doc: NonPeriodicDataAnnunciation PDUs heard.
      -
        name: rx-ends
        type: u64
        doc: EndofNonPeriodicDataSending PDUs heard.
      -
        name: rx-unitdata
        type: u64
        doc: Datagrams for a socket.
      -
        name: late-frames
        type: u64
        doc: Periodic values and annunciations that were left out because the host was late.
      -
        name: overruns
        type: u64
        doc: Times that a frame did not fit in its phase or slot.
      -
        name: intrusions
        type: u64
        doc: Frames heard in this node's slot.
      -
        name: queue-drops
        type: u64
        doc: Frames of the network stack that found their queue full.
      -
        name: expired-values
        type: u64
        doc: Periodic values whose lifetime ran out.
      -
        name: failed-time-limit
        type: u64
        doc: Datagrams whose time limit ran out before their turn.
      -
        name: unresolved
        type: u64
        doc: Datagrams and periodic frames not sent for want of an answer to ARP.
      -
        name: malformed-frames
        type: u64
        doc: Frames of EtherType 0x88CB with a wrong header, checksum or priority.
      -
        name: overflows
        type: u64
        doc: Datagrams that found their socket full.
      -
        name: peer-overflows
        type: u64
        doc: Announcements beyond 256 waiting nodes, which were ignored.
      -
        name: time-steps
        type: u64
        doc: Times that CLOCK_TAI was found to have been set.
  -
    name: ethernet
    doc: The variables of an Ethernet port.
    attributes:
      -
        name: device
        type: u32
        checks: {min: 1, max: 2147483647}
        doc: >-
          Its interface index, in the namespace where the link is made. It cannot be changed.
          Required.
  -
    name: ethernet-cnt
    doc: The counters of an Ethernet port.
    attributes:
      -
        name: pad
        type: pad
        doc: Aligns the counters.
      -
        name: tx-refused
        type: u64
        doc: Frames that the device would not take.
  -
    name: serial
    doc: The variables of a tty that carries a link.
    attributes:
      -
        name: bitrate
        type: u32
        checks: {min: 300, max: 4000000}
        doc: >-
          V(BR), in bit/s. ERANGE also if the port's true rate would be more than 2 % off. Type 1
          starts with 31250, which is the only rate of the dac874x coding. Default 76800.
      -
        name: coding
        type: u32
        enum: coding
        checks: {min: 0, max: 4}
        doc: >-
          The line coding. EOPNOTSUPP if it is not one of the protocol's, or needs parity and the
          port has none, as with a pty. Type 1 starts with chips. Default mark-space.
      -
        name: sense
        type: u32
        enum: sense
        checks: {min: 0, max: 1}
        doc: >-
          How activity on the line is noticed. EOPNOTSUPP for dcd on a pty, or with chips or
          dac874x. Default none.
      -
        name: latency-us
        type: u32
        checks: {min: 0, max: 1000000}
        doc: >-
          How long the port may sit on its input, in microseconds. It lengthens the wait for a reply
          and for an echo, so it suits only a sole master on a slow port. Default 0.
      -
        name: thread-priority
        type: u32
        checks: {min: 0, max: 99}
        doc: >-
          The SCHED_FIFO priority of the link's thread, fieldbus/TTY, or 0 for ordinary scheduling.
          Default 49.
      -
        name: thread-cpu
        type: u32
        doc: The CPU that the thread runs on. EINVAL unless it is online. Default unset.
      -
        name: actual-bitrate
        type: u32
        doc: >-
          The port's true rate in baud, from its clock and divisor. With chips and dac874x that is
          not the rate of the bus. Read-only.
      -
        name: echo
        type: u32
        doc: >-
          1 once a whole frame has come back as its own echo. From then on a wrong echo is a
          collision, and a missing one a short circuit. Read-only.
      -
        name: address-gap-typical-ns
        type: u32
        doc: >-
          The running median, in nanoseconds, of the pause after the first octet of a frame, in
          which the parity is changed. Read-only.
      -
        name: address-gap-worst-ns
        type: u32
        doc: The longest such pause, in nanoseconds. Read-only.
      -
        name: preamble-octets
        type: u32
        checks: {min: 1, max: 8}
        doc: >-
          The preamble of each frame sent. EOPNOTSUPP for more than 1 unless the coding is chips or
          dac874x. Default 1.
      -
        name: inverted
        type: u32
        checks: {min: 0, max: 1}
        doc: >-
          1 sends the inverted signal; both polarities are received anyway. EOPNOTSUPP unless the
          coding is chips or dac874x. Default 0.
  -
    name: serial-cnt
    doc: The counters of a tty that carries a link.
    attributes:
      -
        name: pad
        type: pad
        doc: Aligns the counters.
      -
        name: rx-octets
        type: u64
        doc: Octets received.
      -
        name: tx-octets
        type: u64
        doc: Octets sent.
      -
        name: framing-errors
        type: u64
        doc: Characters received with no stop bit.
      -
        name: overruns
        type: u64
        doc: Times that the port lost characters.
      -
        name: breaks
        type: u64
        doc: Breaks received.
      -
        name: coding-errors
        type: u64
        doc: >-
          Sequences that the escaped coding does not have, and delimited frames with a Manchester
          violation, a damaged character or no end delimiter.
      -
        name: collisions
        type: u64
        doc: Frames sent whose echo was wrong.
      -
        name: missing-echoes
        type: u64
        doc: Frames sent whose echo did not come, on a line that echoes.
      -
        name: short-writes
        type: u64
        doc: Writes of which the tty took only a part.
      -
        name: cut-frames
        type: u64
        doc: Frames given up part way, because the port or the thread stalled.
      -
        name: noise-bursts
        type: u64
        doc: Periods of activity with no start delimiter.
      -
        name: jabbers
        type: u64
        doc: Frames of more than 300 octets, and each 320 octet times of unbroken activity.

operations:
  list:
    -
      name: link-new
      attribute-set: link
      flags: [admin-perm]
      doc: >-
        Creates a link on a tty. It needs name, protocol, port-fd and an address. EEXIST if the name
        is taken, EPROTONOSUPPORT if no module has the protocol.
      do:
        request:
          attributes: [name, protocol, port-fd, up, owner, group, params, port]
    -
      name: link-del
      attribute-set: link
      flags: [admin-perm]
      doc: Deletes a link, and restores the tty's discipline and termios. Its sockets get ENODEV.
      do:
        request:
          attributes: [ifindex, name]
    -
      name: link-get
      attribute-set: link
      doc: >-
        DLM-Get: all of one link, or of each link in the caller's network namespace.
      do:
        request:
          attributes: [ifindex, name]
        reply: &link-state
          attributes: [ifindex, name, protocol, up, owner, group, params, counters, port,
                       port-counters, port-name]
      dump:
        reply: *link-state
    -
      name: link-set
      attribute-set: link
      flags: [admin-perm]
      doc: >-
        DLM-Set: changes all that it is given, or nothing.
      do:
        request:
          attributes: [ifindex, name, up, owner, group, params, port]
    -
      name: link-action
      attribute-set: link
      flags: [admin-perm]
      doc: DLM-Action.
      do:
        request:
          attributes: [ifindex, name, action, action-value]
    -
      name: link-new-ntf
      notify: link-get
      mcgrp: monitor
      doc: A link was created, or moved into this namespace.
    -
      name: link-change-ntf
      notify: link-get
      mcgrp: monitor
      doc: A link was set, renamed, or brought up or down.
    -
      name: link-del-ntf
      notify: link-get
      mcgrp: monitor
      doc: A link was deleted, or moved out of this namespace.
    -
      name: link-event-ntf
      attribute-set: link
      mcgrp: monitor
      doc: DLM-Event.
      event:
        attributes: [ifindex, name, protocol, event, event-value]
    -
      name: link-tables-get
      attribute-set: link
      doc: What is too large for a variable, such as a schedule.
      do:
        request:
          attributes: [ifindex, name]
        reply:
          attributes: [ifindex, name, protocol, tables]
    -
      name: link-tables-set
      attribute-set: link
      flags: [admin-perm]
      doc: Replaces each table that it is given, or none. EOPNOTSUPP if the protocol has none.
      do:
        request:
          attributes: [ifindex, name, tables]

mcast-groups:
  list:
    -
      name: monitor
