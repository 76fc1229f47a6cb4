// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

namespace gr::noncoherent {

/// A temporary folder that goes, with its files, when this object does.
class scratch_folder
{
public:
    scratch_folder()
        : d_path(std::filesystem::temp_directory_path() / "noncoherent-XXXXXX")
    {
        if (!::mkdtemp(d_path.data()))
            throw std::runtime_error("cannot create " + d_path);
    }

    ~scratch_folder()
    {
        std::error_code ignored;
        std::filesystem::remove_all(d_path, ignored);
    }

    scratch_folder(const scratch_folder&) = delete;
    scratch_folder& operator=(const scratch_folder&) = delete;

    std::string path(const std::string& name) const { return d_path + "/" + name; }

    /// Writes a file, and returns its path.
    std::string save(const std::string& name, std::string_view bytes) const
    {
        std::ofstream(path(name), std::ios::binary) << bytes;
        return path(name);
    }

private:
    std::string d_path;
};

} // namespace gr::noncoherent
