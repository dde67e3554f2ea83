// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-array-file.h"
#include "ns3/dsvd-error.h"

#include <boost/algorithm/string/predicate.hpp>
#include <boost/endian/conversion.hpp>
#include <matio.h>

namespace ns3::dsvd
{

namespace
{

using namespace boost::endian;

/// matio tells of most faults only through its log.
thread_local bool g_faulty = false;

void
RequireSound(bool sound, const std::string& path)
{
    if (!sound || g_faulty)
    {
        Refuse(path, " is a MATLAB file that is damaged, cut short or zipped; save it again");
    }
}

/// Adds the variable, or the fields of a single struct as "NAME.FIELD".
void
AddArrays(const std::shared_ptr<mat_t>& file,
          const std::shared_ptr<matvar_t>& variable,
          const std::string& prefix,
          const std::string& path,
          std::vector<StoredArray>& arrays)
{
    static const auto types = Words("f8 f4 i1 u1 i2 u2 i4 u4 i8 u8"); // From MAT_C_DOUBLE on
    // What MATLAB keeps of objects such as tables is a variable of bytes that has no name.
    if (!variable || !variable->name || *variable->name == 0)
    {
        return;
    }
    const auto type = static_cast<size_t>(variable->class_type - MAT_C_DOUBLE);
    const bool isKnown = variable->class_type != MAT_C_EMPTY;
    StoredArray array{prefix + variable->name,
                      {variable->dims, variable->dims + (variable->dims ? variable->rank : 0)},
                      type < types.size() ? types[type]
                      : isKnown           ? ""
                                          : "?",
                      variable->isComplex != 0};
    if (variable->class_type == MAT_C_STRUCT && variable->data &&
        array.shape == std::vector<size_t>{1, 1})
    {
        for (unsigned i = 0; i < Mat_VarGetNumberOfFields(variable.get()); ++i)
        {
            matvar_t* field = Mat_VarGetStructFieldByIndex(variable.get(), i, 0);
            AddArrays(file, {variable, field}, array.name + ".", path, arrays);
        }
        return;
    }
    array.unpack = [=] {
        const bool read = Mat_VarReadDataAll(file.get(), variable.get()) == 0 && variable->data;
        const size_t stride = std::stoul(array.type.substr(1));
        RequireSound(read && array.shape.size() == 2 &&
                         variable->nbytes == array.shape[0] * array.shape[1] * stride,
                     path);
        const auto parts = array.isComplex ? *static_cast<mat_complex_split_t*>(variable->data)
                                           : mat_complex_split_t{variable->data, nullptr};
        return StoredArray::Values{variable, parts.Re, parts.Im, stride};
    };
    arrays.push_back(std::move(array));
}

} // namespace

std::vector<StoredArray>
ListMatlabArrays(std::string_view bytes, const std::string& path)
{
    if (!boost::starts_with(bytes, "MATLAB 5.0") && !boost::starts_with(bytes, "MATLAB 7."))
    {
        return {};
    }
    g_faulty = false;
    Mat_LogInitFunc("dsvd", [](int level, char*) {
        g_faulty = g_faulty || level == MATIO_LOG_LEVEL_ERROR || level == MATIO_LOG_LEVEL_CRITICAL;
    });
    const std::shared_ptr<mat_t> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY), Mat_Close);
    RequireSound(file != nullptr, path);
    std::vector<StoredArray> arrays;
    while (matvar_t* variable = Mat_VarReadNextInfo(file.get()))
    {
        // A variable of version 7.3 holds parts of its file open, so it must go first.
        AddArrays(file, {variable, [file](matvar_t* own) { Mat_VarFree(own); }}, "", path, arrays);
    }
    // matio fills a file of version 5 that is cut short with zeros. Each variable states its size.
    size_t end = bytes[7] == '5' ? 128 : bytes.size();
    while (end + 8 <= bytes.size())
    {
        const auto* size = reinterpret_cast<const unsigned char*>(&bytes[end + 4]);
        end += 8UL + (bytes[126] == 'I' ? load_little_u32(size) : load_big_u32(size));
    }
    RequireSound(end == bytes.size(), path);
    if (arrays.empty())
    {
        Refuse(path, " holds no matrix; save one, such as table2array(T) of a table");
    }
    return arrays;
}

} // namespace ns3::dsvd
