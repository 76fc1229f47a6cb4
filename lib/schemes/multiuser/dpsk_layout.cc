// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/multiuser/dpsk_layout.h"
#include "support/generator.h"

#include <algorithm>
#include <complex>
#include <span>
#include <utility>
#include <vector>

namespace gr::noncoherent {

dpsk_layout::dpsk_layout(const chain_shape& shape,
                         joint_constellation constellation,
                         int link_id)
    : d_shape(shape),
      d_constellation(std::move(constellation)),
      d_patches(std::max<size_t>(1, shape.chains / shape.per_patch)),
      d_known(users(), size())
{
    // Counting references too staggers the pilots from one chain to the next.
    for (size_t i = 0; i < size(); ++i) {
        const bool pilot = shape.pilot_spacing > 0 && i % shape.pilot_spacing == 0;
        if (i % shape.length != 0)
            (pilot ? d_pilots : d_data).push_back(i);
    }
    for (size_t user = 0; user < users(); ++user) {
        generator random =
            format_generator(sequence::known_symbols, user_link_id(link_id, user));
        constexpr cfloat quarter_turns[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
        for (size_t i = 0; i < size(); ++i)
            d_known[user][i] = quarter_turns[random.below(4)];
        for (const int32_t i : d_data)
            d_known[user][i] = 0;
    }
}

std::vector<int32_t> dpsk_layout::bit_slots(size_t pitch) const
{
    std::vector<int32_t> slots;
    for (const int32_t i : d_data)
        for (int bit = 0; bit < d_constellation.bits(); ++bit)
            slots.push_back(bit * pitch + i);
    return slots;
}

std::vector<cfloat> dpsk_layout::steps(size_t user, std::span<const uint8_t> bits) const
{
    const auto& choices = d_constellation.steps(user);
    std::vector<cfloat> result(known(user), known(user) + size());
    auto bit = bits.begin();
    for (const int32_t i : d_data) {
        unsigned label = 0;
        for (int b = 0; b < d_constellation.bits(); ++b)
            label = 2 * label + *bit++;
        result[i] = cfloat(choices[label]);
    }
    return result;
}

std::vector<cfloat> dpsk_layout::symbols(size_t user, std::span<const uint8_t> bits) const
{
    std::vector<cfloat> result = steps(user, bits);
    for (size_t first = 0; first < size(); first += d_shape.length)
        for (size_t i = first + 1; i < first + d_shape.length; ++i)
            result[i] *= result[i - 1];
    return result;
}

void dpsk_layout::insert_known(plane_buffer& soft) const
{
    for (const int32_t i : d_pilots)
        for (size_t k = 0, product = users(); k < users(); ++k) {
            soft[k][i] = known(k)[i];
            for (size_t j = 0; j < k && product < soft.planes(); ++j)
                soft[product++][i] = std::conj(known(j)[i]) * known(k)[i];
        }
    for (cfloat* plane : soft.out())
        for (size_t i = 0; i < size(); i += d_shape.length)
            plane[i] = 0;
}

} // namespace gr::noncoherent
