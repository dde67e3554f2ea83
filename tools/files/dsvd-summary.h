// SPDX-License-Identifier: GPL-2.0-only

#ifndef DSVD_SUMMARY_H
#define DSVD_SUMMARY_H

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

namespace ns3::dsvd
{

/// The content of summary.json. A key such as "cost.sums" is nested at its first dot.
class Summary
{
  public:
    Summary();
    ~Summary();

    /// A number, a flag, a text or a list of texts. An empty optional or a NaN is null.
    template <class T>
    void Set(const std::string& key, const T& value)
    {
        if constexpr (std::is_same_v<T, bool>)
        {
            SetFlag(key, value);
        }
        else if constexpr (std::is_integral_v<T>)
        {
            SetInteger(key, value);
        }
        else if constexpr (std::is_floating_point_v<T>)
        {
            SetReal(key, value);
        }
        else if constexpr (std::is_convertible_v<T, std::string>)
        {
            SetText(key, value);
        }
        else
        {
            SetList(key, value);
        }
    }

    template <class T>
    void Set(const std::string& key, const std::optional<T>& value)
    {
        value ? Set(key, *value) : SetNull(key);
    }

    void SetNull(const std::string& key);

    /// Throws std::runtime_error if the file cannot be written.
    void Write(const std::string& path) const;

  private:
    struct Json;

    void SetFlag(const std::string& key, bool value);
    void SetInteger(const std::string& key, int64_t value);
    void SetReal(const std::string& key, double value);
    void SetText(const std::string& key, const std::string& value);
    void SetList(const std::string& key, const std::vector<std::string>& value);

    std::unique_ptr<Json> m_json;
};

} // namespace ns3::dsvd

#endif // DSVD_SUMMARY_H
