// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>
#include <list>
#include <utility>

namespace gr::noncoherent {

/// Keeps the few values that were asked for last, since each takes long to make.
template <typename Key, typename Value>
class recently_used
{
public:
    explicit recently_used(size_t capacity) : d_capacity(capacity) {}

    /// The value of `key`, from `make()` if need be. It lives until `capacity` others
    /// have been asked for.
    template <typename Maker>
    Value& get(const Key& key, const Maker& make)
    {
        const auto known =
            std::ranges::find(d_entries, key, &std::pair<Key, Value>::first);
        if (known != d_entries.end())
            d_entries.splice(d_entries.begin(), d_entries, known);
        else
            d_entries.emplace_front(key, make());
        if (d_entries.size() > d_capacity)
            d_entries.pop_back();
        return d_entries.front().second;
    }

private:
    size_t d_capacity;
    std::list<std::pair<Key, Value>> d_entries; ///< the latest first
};

} // namespace gr::noncoherent
