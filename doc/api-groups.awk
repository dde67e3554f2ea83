# Doxygen's filter: puts all that a header declares in the group of its folder, such as model_link.
# It adds no line, so that warnings name the right ones.

FNR == 1 {
    count = split(FILENAME, parts, "/")
    group = parts[count - 1]
    if (group != "helper")
        group = parts[count - 2] "_" group
}

previous ~ /^namespace ns3(::dsvd)?$/ { $0 = $0 " /** @addtogroup " group " */ /** @{ */" }
/^} \/\/ namespace ns3(::dsvd)?$/ { $0 = "/** @} */ " $0 }

# Doxygen would take Column<S> in a comment for HTML.
/^ *(\/\/\/|\*)/ { gsub(/<S>/, "\\<S\\>") }

{
    previous = $0
    print
}
