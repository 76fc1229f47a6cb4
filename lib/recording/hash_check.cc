// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/hash_check.h"

#include <boost/algorithm/hex.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <utility>

namespace gr::noncoherent {

hash_check::hash_check(file_range data, std::string expected)
    : d_data(std::move(data)),
      d_expected(std::move(expected)),
      d_state(EVP_MD_CTX_new(), EVP_MD_CTX_free)
{
    if (!d_state || EVP_DigestInit(d_state.get(), EVP_sha512()) != 1)
        refuse_file(d_data.name, "OpenSSL offers no SHA-512 to check it with");
}

void hash_check::follow(std::uint64_t end, std::vector<std::string>& warnings)
{
    end = std::min(end, d_data.size);
    if (end <= d_hashed || end - d_hashed > reach)
        return;
    while (d_hashed < end) {
        const std::string bytes =
            d_data.bytes(d_hashed, std::min<std::uint64_t>(end - d_hashed, 1 << 16));
        EVP_DigestUpdate(d_state.get(), bytes.data(), bytes.size());
        d_hashed += bytes.size();
    }
    if (d_hashed < d_data.size)
        return;
    std::array<unsigned char, 64> digest{};
    EVP_DigestFinal(d_state.get(), digest.data(), nullptr);
    std::string found;
    boost::algorithm::hex(digest, std::back_inserter(found));
    if (!boost::algorithm::iequals(found, d_expected))
        warnings.push_back(d_data.name + ": does not match its core:sha512, so it has "
                                         "been changed, cut short or damaged");
}

} // namespace gr::noncoherent
