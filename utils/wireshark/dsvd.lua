-- SPDX-License-Identifier: GPL-2.0-only
-- Wireshark's dissector for dsvd's frames: tshark -X lua_script:dsvd.lua -r capture.pcap
-- model/link/dsvd-frame-codec.h gives their layout.

local is_first, dsvd = pcall(Proto, "dsvd", "Decentralized SVD")
if not is_first then
    return -- An installed copy has been loaded already
end

-- In the order of FrameKind. A test compares the two.
local KINDS = {
    [0] = "hello", "offer", "join", "alarm", "report", "commit", "up", "down", "item", "poll",
    "wait", "gossip", "exchange", "vote", "decision", "user", "pass", "shout", "sync", "call",
    "answer", "beacon", "keepAlive",
}

local ETHER_TYPE, FCS_BYTES = 0x88b5, 4
local DISPATCH, SCALED, STAMPED = 0x2d, 0x02, 0x10
local KIND, LAST, CHANGED, NARROW = 0x1f, 0x20, 0x40, 0x80
local WORDS_AT, CRC_BYTES = 9, 2

local fields = {
    scaled = ProtoField.bool("dsvd.scaled", "Values take about 16 bits", 8, nil, SCALED),
    stamped = ProtoField.bool("dsvd.stamped", "Shows its sender's time", 8, nil, STAMPED),
    kind = ProtoField.string("dsvd.kind", "Kind"),
    last = ProtoField.bool("dsvd.last", "Last", 8, nil, LAST),
    changed = ProtoField.bool("dsvd.changed", "Changed", 8, nil, CHANGED),
    narrow = ProtoField.bool("dsvd.narrow", "Values are 32-bit floats", 8, nil, NARROW),
    sender = ProtoField.uint16("dsvd.sender", "Sender's index"),
    step = ProtoField.uint16("dsvd.step", "Step"),
    round = ProtoField.uint16("dsvd.round", "Round, or the tree's epoch"),
    word = ProtoField.uint16("dsvd.word", "Word"),
    stamp = ProtoField.uint32("dsvd.stamp", "Sender's time, in 1/32768 s"),
    value = ProtoField.double("dsvd.value", "Value"),
    crc = ProtoField.uint16("dsvd.crc", "CRC", base.HEX),
}
dsvd.fields = fields

local function has(byte, flag)
    return bit.band(byte, flag) ~= 0
end

-- CRC-16 with the polynomial 0x1021, from 0xffff, a byte at a time.
local CRC_TABLE = {}
for byte = 0, 255 do
    local crc = byte * 256
    for _ = 1, 8 do
        crc = bit.band(bit.bxor(crc * 2, has(crc, 0x8000) and 0x1021 or 0), 0xffff)
    end
    CRC_TABLE[byte] = crc
end

local function checksum(bytes)
    local crc = 0xffff
    for i = 1, #bytes do
        local index = bit.bxor(bit.rshift(crc, 8), bytes:byte(i))
        crc = bit.bxor(bit.band(crc * 256, 0xffff), CRC_TABLE[index])
    end
    return crc
end

-- Where the parts of a frame lie, or nil if the bytes are no whole frame.
local function measure(tvb)
    local crc_at = tvb:len() - CRC_BYTES
    if crc_at < WORDS_AT or bit.band(tvb(0, 1):uint(), 0xff - SCALED - STAMPED) ~= DISPATCH then
        return nil
    end
    local dispatch = tvb(0, 1):uint()
    local frame = { scaled = has(dispatch, SCALED), stamped = has(dispatch, STAMPED), crc_at = crc_at }
    frame.width = has(tvb(1, 1):uint(), NARROW) and 4 or 8
    frame.stamp_at = WORDS_AT + 2 * tvb(WORDS_AT - 1, 1):uint()
    frame.values_at = frame.stamp_at + (frame.stamped and 4 or 0)
    if frame.values_at > crc_at
        or not frame.scaled and (crc_at - frame.values_at) % frame.width ~= 0
        or checksum(tvb:raw(0, crc_at)) ~= tvb(crc_at, CRC_BYTES):le_uint() then
        return nil
    end
    return frame
end

-- Each value comes with the range of bytes that holds it.
local function read_floats(tvb, frame)
    local values = {}
    for at = frame.values_at, frame.crc_at - 1, frame.width do
        local range = tvb(at, frame.width)
        values[#values + 1] = { value = range:le_float(), range = range }
    end
    return values
end

-- model/link/dsvd-scaled-values.h gives the layout of these bits.
local function read_scaled(tvb, frame)
    local bytes, at, stop = tvb:raw(0, frame.crc_at), 8 * frame.values_at, 8 * frame.crc_at
    local function take(count)
        local field = 0
        for i = 0, count - 1 do
            local byte = bytes:byte(math.floor(at / 8) + 1) or 0
            field = field + bit.band(bit.rshift(byte, at % 8), 1) * 2 ^ i
            at = at + 1
        end
        return field
    end
    local top = take(11)
    local rice = take(4)
    local length = take(5)
    local signs = take(1)
    local zeros = take(1)
    local values = {}
    while true do
        local start = at
        repeat
            if at >= stop then
                return values -- Only the last byte's padding was left
            end
        until take(1) == 1
        local first, high = math.floor(start / 8), at - start - 1
        local distance, value = high * 2 ^ rice + take(rice), 0
        if distance > 0 or zeros == 0 then
            local exponent, sign = top + zeros - distance, 1 - 2 * take(signs)
            local fraction = take(length) / 2 ^ length
            if exponent == 2047 then
                value = fraction == 0 and sign * math.huge or 0 / 0
            else
                local leading = exponent > 0 and 1 or 0
                value = sign * (leading + fraction) * 2 ^ (exponent - leading - 1022)
            end
        end
        local last = math.min(math.ceil(at / 8), frame.crc_at)
        values[#values + 1] = { value = value, range = tvb(first, last - first) }
    end
end

local function dissect(tvb, pinfo, root)
    local frame = measure(tvb)
    if not frame then
        return false
    end
    local number = bit.band(tvb(1, 1):uint(), KIND)
    local kind = KINDS[number] or tostring(number)
    local tree = root:add(dsvd, tvb())
    tree:add(fields.kind, tvb(1, 1), kind)
    tree:add_le(fields.sender, tvb(2, 2))
    tree:add_le(fields.step, tvb(4, 2))
    tree:add_le(fields.round, tvb(6, 2))
    for _, name in ipairs({ "last", "changed", "narrow" }) do
        tree:add(fields[name], tvb(1, 1))
    end
    tree:add(fields.scaled, tvb(0, 1))
    tree:add(fields.stamped, tvb(0, 1))
    for at = WORDS_AT, frame.stamp_at - 1, 2 do
        tree:add_le(fields.word, tvb(at, 2))
    end
    if frame.stamped then
        tree:add_le(fields.stamp, tvb(frame.stamp_at, 4))
    end
    local shown = {}
    for i, each in ipairs((frame.scaled and read_scaled or read_floats)(tvb, frame)) do
        local value = each.value
        tree:add(fields.value, each.range, value)
        if i <= 4 then
            shown[i] = i < 4 and string.format("%.6g", value) or "..."
        end
    end
    tree:add_le(fields.crc, tvb(frame.crc_at, CRC_BYTES))

    local line = string.format("%s from %d, step %d, round %d", kind, tvb(2, 2):le_uint(),
        tvb(4, 2):le_uint(), tvb(6, 2):le_uint())
    tree:append_text(", " .. line)
    pinfo.cols.protocol = "dsvd"
    pinfo.cols.info = line .. (#shown > 0 and ": " .. table.concat(shown, " ") or "")
    return true
end

-- ns-3's Wi-Fi captures keep the frame check sequence, which Wireshark then takes for payload.
function dsvd.dissector(tvb, pinfo, root)
    local length = tvb:len()
    local found = dissect(tvb, pinfo, root)
        or length > FCS_BYTES and dissect(tvb(0, length - FCS_BYTES):tvb(), pinfo, root)
    return found and length or 0
end

DissectorTable.get("ethertype"):add(ETHER_TYPE, dsvd)
dsvd:register_heuristic("wpan", dissect)
dsvd:register_heuristic("udp", dissect)
