// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_PROVENANCE_H
#define DSVD_PROVENANCE_H

#include "ns3/attribute.h"

#include <string>

namespace ns3::dsvd
{

// What a run was really made with, read from the objects and libraries themselves.

/// The text of an attribute's value, with every digit of a real number.
std::string Serialize(const AttributeValue& value, const Ptr<const AttributeChecker>& checker);

/**
 * Throws InputError if the user gave an attribute a default, and an object of the installed network
 * has another value.
 */
void RequireDefaultsObeyed();

/// The BLAS, with the kernel that it picked for this processor. The last bits depend on both.
std::string DescribeBlas();

} // namespace ns3::dsvd

#endif // DSVD_PROVENANCE_H
