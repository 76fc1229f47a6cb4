// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/mat_file.h"

#include "recording/formats.h"
#include "recording/header_fields.h"

#include <bit>
#include <string_view>
#include <type_traits>

namespace gr::noncoherent {
namespace {

double mat_number(const mat_array& array, std::string_view bytes, std::size_t at)
{
    constexpr bool order = std::endian::native == std::endian::big;
    const auto integer = [&]<typename Signed>(Signed) {
        const auto value = stored_number<Signed>(bytes, at, order);
        return array.kind == 'i' ? static_cast<double>(value)
                                 : static_cast<double>(
                                       static_cast<std::make_unsigned_t<Signed>>(value));
    };
    if (array.kind == 'f')
        return array.width == 4 ? stored_number<float>(bytes, at, order)
                                : stored_number<double>(bytes, at, order);
    return array.width == 1   ? integer(std::int8_t{})
           : array.width == 2 ? integer(std::int16_t{})
           : array.width == 4 ? integer(std::int32_t{})
                              : integer(std::int64_t{});
}

} // namespace

bool is_mat(std::string_view head) { return head.starts_with("MATLAB"); }

double mat_array::size() const
{
    double product = 1;
    for (const std::uint64_t length : shape)
        product *= static_cast<double>(length);
    return product;
}

std::vector<std::complex<double>> mat_array::values() const
{
    const std::size_t step = is_complex ? 2 * width : width;
    std::string bytes(static_cast<std::size_t>(size()) * step, '\0');
    if (!read(shape.size() - 1, 0, shape.back(), bytes))
        return {};
    std::vector<std::complex<double>> all;
    for (std::size_t at = 0; at < bytes.size(); at += step)
        all.emplace_back(mat_number(*this, bytes, at),
                         is_complex ? mat_number(*this, bytes, at + width) : 0);
    return all;
}

std::vector<mat_array> mat_arrays(const file_range& file)
{
    // The version is in the byte order of the two letters after it.
    const std::string head = file.head();
    const bool is_hdf5 =
        head.starts_with("MATLAB 7.3") ||
        stored_number<std::uint16_t>(head, 124, file.bytes(126, 1) == "M") == 0x0200;
    auto arrays = is_hdf5 ? mat_73_arrays(file) : mat_5_arrays(file);
    std::erase_if(arrays, [](const mat_array& each) { return !(each.size() > 0); });
    return arrays;
}

} // namespace gr::noncoherent
