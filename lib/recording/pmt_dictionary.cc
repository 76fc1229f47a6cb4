// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/pmt_dictionary.h"

#include <pmt/pmt_serial_tags.h>

#include <array>
#include <bit>

namespace gr::noncoherent {
namespace {

/// Walks a serialised PMT. After any fault it only gives zeros, and ok() is false.
class pmt_cursor
{
public:
    explicit pmt_cursor(std::string_view& bytes) : d_bytes(bytes) {}

    bool ok() const { return d_ok; }

    std::string_view take(std::uint64_t count)
    {
        d_ok = d_ok && count <= d_bytes.size();
        const auto taken = d_bytes.substr(0, d_ok ? count : 0);
        d_bytes.remove_prefix(taken.size());
        return taken;
    }

    /// A big-endian integer of `width` bytes.
    std::uint64_t integer(int width)
    {
        std::uint64_t result = 0;
        for (const unsigned char byte : take(width))
            result = result << 8 | byte;
        return result;
    }

    /// Steps over one value, and appends the numbers in it.
    void value(std::vector<double>& numbers, int depth)
    {
        d_ok = d_ok && depth < max_depth;
        auto tag = integer(1);
        // Lists nest to the right, and may be long.
        for (; d_ok && (tag == PST_PAIR || tag == PST_DICT); tag = integer(1))
            value(numbers, depth + 1);
        if (!d_ok)
            return;
        switch (tag) {
        case PST_TRUE:
        case PST_FALSE:
            return numbers.push_back(tag == PST_TRUE);
        case PST_INT32:
            return numbers.push_back(static_cast<std::int32_t>(integer(4)));
        case PST_INT64:
            return numbers.push_back(static_cast<std::int64_t>(integer(8)));
        case PST_UINT64:
            return numbers.push_back(integer(8));
        case PST_DOUBLE:
            return numbers.push_back(std::bit_cast<double>(integer(8)));
        case PST_VECTOR:
        case PST_TUPLE:
            for (auto left = integer(4); d_ok && left > 0; left--)
                value(numbers, depth + 1);
            return;
        case PST_SYMBOL:
            take(integer(2));
            return;
        case PST_COMPLEX:
            take(16);
            return;
        case PST_UNIFORM_VECTOR:
            return skip_uniform_vector();
        default:
            d_ok = tag == PST_NULL;
        }
    }

private:
    static constexpr int max_depth = 64;

    void skip_uniform_vector()
    {
        // Bytes per element, from UVI_U8 to UVI_C64.
        static constexpr std::array widths{1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16};
        const auto type = integer(1) & UVI_SUBTYPE_MASK;
        const auto count = integer(4);
        take(integer(1)); // padding
        d_ok = d_ok && type < widths.size();
        take(d_ok ? count * widths[type] : 0);
    }

    std::string_view& d_bytes;
    bool d_ok = true;
};

} // namespace

std::optional<pmt_numbers> take_pmt_dictionary(std::string_view& bytes)
{
    pmt_cursor cursor(bytes);
    pmt_numbers entries;
    // A dictionary is a list of (key . value) pairs. Its links are PST_PAIR up to GNU
    // Radio 3.8, and PST_DICT since.
    auto link = cursor.integer(1);
    for (; link == PST_DICT || link == PST_PAIR; link = cursor.integer(1)) {
        if (cursor.integer(1) != PST_PAIR || cursor.integer(1) != PST_SYMBOL)
            return {};
        const std::string key(cursor.take(cursor.integer(2)));
        cursor.value(entries[key], 0);
    }
    if (link != PST_NULL)
        return {};
    return entries;
}

} // namespace gr::noncoherent
