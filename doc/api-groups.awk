# Doxygen's filter: drops the internal headers, and puts all that a public one declares in the group
# of its folder, such as model_link.
# It adds no line, so that warnings name the right ones.

FNR == 1 {
    count = split(FILENAME, parts, "/")
    while ((getline name < "cmake/public-headers.txt") > 0)
        public[name] = 1
    if (!(parts[count] in public))
        exit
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
