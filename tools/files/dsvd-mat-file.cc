// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/dsvd-array-file.h"
#include "ns3/dsvd-error.h"

#include <boost/algorithm/string/predicate.hpp>
#include <boost/endian/conversion.hpp>
#include <matio.h>
#include <zlib.h>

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

/// matio stops before a packed variable's checksum. Some that MATLAB saves have none.
bool
PassesChecksum(std::string_view packed)
{
    z_stream stream{};
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
    stream.avail_in = packed.size();
    std::vector<Bytef> sink(65536);
    int state = inflateInit(&stream);
    for (; state == Z_OK && stream.total_out <= UINT32_MAX; state = inflate(&stream, Z_NO_FLUSH))
    {
        std::tie(stream.next_out, stream.avail_out) = std::pair(sink.data(), sink.size());
    }
    inflateEnd(&stream);
    return state == Z_STREAM_END || state == Z_BUF_ERROR;
}

/// Adds the variable, or the fields of a single struct as "NAME.FIELD".
void
AddArrays(const std::shared_ptr<matvar_t>& variable,
          const std::string& prefix,
          const std::function<void(matvar_t*, size_t bytes)>& read,
          std::vector<StoredArray>& arrays)
{
    static const auto types = Words("f8 f4 i1 u1 i2 u2 i4 u4 i8 u8"); // From MAT_C_DOUBLE on
    // What MATLAB keeps of objects such as tables is a variable of bytes that has no name.
    if (!variable || !variable->name || *variable->name == 0)
    {
        return;
    }
    const auto type = static_cast<size_t>(variable->class_type - MAT_C_DOUBLE);
    const char* other = variable->class_type == MAT_C_EMPTY ? "?" : "";
    StoredArray array{prefix + variable->name,
                      {variable->dims, variable->dims + (variable->dims ? variable->rank : 0)},
                      type < types.size() ? types[type] : other,
                      variable->isComplex != 0};
    if (variable->class_type == MAT_C_STRUCT && variable->data &&
        array.shape == std::vector<size_t>{1, 1})
    {
        for (unsigned i = 0; i < Mat_VarGetNumberOfFields(variable.get()); ++i)
        {
            matvar_t* field = Mat_VarGetStructFieldByIndex(variable.get(), i, 0);
            AddArrays({variable, field}, array.name + ".", read, arrays);
        }
        return;
    }
    array.unpack = [=] {
        const size_t stride = std::stoul(array.type.substr(1));
        read(variable.get(), array.shape[0] * array.shape.back() * stride);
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
    // In version 5 each variable states its size. matio fills one that is cut short with zeros.
    size_t end = bytes[7] == '5' ? 128 : bytes.size();
    const auto take = [&] {
        const auto* word =
            reinterpret_cast<const unsigned char*>(&bytes[std::exchange(end, end + 4)]);
        return bytes[126] == 'I' ? load_little_u32(word) : load_big_u32(word);
    };
    while (matvar_t* variable = Mat_VarReadNextInfo(file.get()))
    {
        const bool isTagged = end + 8 <= bytes.size();
        const bool isPacked = isTagged && take() == MAT_T_COMPRESSED;
        const size_t size = isTagged ? take() : 0;
        const auto packed = bytes.substr(isPacked ? end : 0, isPacked ? size : 0);
        end += size;
        const auto read = [=](matvar_t* own, size_t needed) {
            const bool intact = isPacked ? PassesChecksum(packed) : !isTagged || needed <= 8 * size;
            RequireSound(intact && Mat_VarReadDataAll(file.get(), own) == 0, path);
            RequireSound(own->data && own->nbytes == needed, path);
        };
        // A variable of version 7.3 holds parts of its file open, so it must go first.
        AddArrays({variable, [file](matvar_t* own) { Mat_VarFree(own); }}, "", read, arrays);
    }
    RequireSound(end == bytes.size(), path);
    if (arrays.empty())
    {
        Refuse(path, " holds no matrix; save one, such as table2array(T) of a table");
    }
    return arrays;
}

} // namespace ns3::dsvd
